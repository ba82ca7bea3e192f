/** Encodes one column of a row group: with a dictionary if that is smaller, in compressed pages, with its statistics. */

import { bitsFor } from "../../columns/kernels/packing";
import { isContinuationByte } from "../../columns/types/text";
import type { Emit } from "../io/output-file";
import type { Workspace } from "../kernels/workspace";
import { compress, type Stretch } from "./codecs";
import { type ColumnLayout, ORDER } from "./layout";
import { ENCODING, PAGE, PHYSICAL } from "./schema";
import { type Fields, thriftBytes } from "./thrift-writer";

/** Some rows of a column, in the workspace: the values plainly laid out, and the address of a level for each row, or 0. */
export interface PlainPiece extends Stretch {
  readonly rows: number;
  readonly present: number;
  readonly levels: number;
}

/** What the footer needs of a chunk. Plain data. */
export interface WrittenChunk {
  readonly dictionaryBytes: number;
  readonly sizeBytes: number;
  readonly plainBytes: number;
  readonly statistics: Fields;
}

const [PAGE_BYTES, PAGE_ROWS] = [2 ** 20, 2 ** 17];
/** The share of values that may be distinct. Numbers compress well even if they are, so theirs is smaller. */
const DISTINCT_SHARES = { text: 0.75, numbers: 0.3 };
/** Values that are all but unique this far in are not tried further. */
const [TRIAL_VALUES, TRIAL_SHARE] = [30_000, 0.9];
const STATISTIC_BYTES = 64;

function total(pieces: readonly PlainPiece[], measure: (piece: PlainPiece) => number): number {
  return pieces.reduce((sum, piece) => sum + measure(piece), 0);
}

interface Coded {
  readonly entries: Stretch;
  readonly count: number;
  readonly codes: number;
}

function dictionaryOf(
  workspace: Workspace,
  { width, physical }: ColumnLayout,
  pieces: readonly PlainPiece[],
): Coded | undefined {
  const values = total(pieces, ({ present }) => present);
  const most = Math.floor(values * (width === 0 ? DISTINCT_SHARES.text : DISTINCT_SHARES.numbers));
  if (physical === PHYSICAL.boolean || most === 0) return undefined;
  const slotBits = bitsFor(most * 1.5);
  const [slots, codes, state] = [workspace.take(8 << slotBits), workspace.take(values * 4), workspace.take(8)];
  const at = workspace.take(total(pieces, (piece) => piece.end - piece.at));
  const { words, kernels, bytes } = workspace;
  bytes.fill(0, slots, slots + (8 << slotBits));
  words.set([at, 0], state / 4);
  let done = 0;
  for (const piece of pieces) {
    if (!kernels.codeValues(piece.at, piece.end, width, codes + done * 4, slots, slotBits, most, state))
      return undefined;
    done += piece.present;
    if (done >= TRIAL_VALUES && words[state / 4 + 1] > done * TRIAL_SHARE) return undefined;
  }
  return { entries: { at, end: words[state / 4] }, count: words[state / 4 + 1], codes };
}

/** A bound need not be a value, so long text is cut short. The greatest then ends in a later letter. */
function shortened(text: Uint8Array, isGreatest: boolean): Uint8Array | undefined {
  if (text.length <= STATISTIC_BYTES) return text;
  const head = text.subarray(0, STATISTIC_BYTES);
  if (!isGreatest)
    return head.subarray(
      0,
      head.findLastIndex((byte) => !isContinuationByte(byte)),
    );
  const last = head.findLastIndex((byte) => byte < 0x7f);
  return last < 0 ? undefined : head.subarray(0, last + 1).with(last, head[last] + 1);
}

function extremesOf(workspace: Workspace, { width, order }: ColumnLayout, stretches: readonly Stretch[]): Fields {
  const first = stretches.find(({ at, end }) => end > at);
  if (!first) return {};
  const found = workspace.put(Int32Array.of(first.at, first.at), Int32Array);
  for (const { at, end } of stretches) workspace.kernels.findExtremes(at, end, width, order, found);
  const [least, greatest] = [0, 1].map((side) => {
    const [{ bytes, words }, isGreatest] = [workspace, side === 1];
    const at = words[found / 4 + side];
    if (width === 0)
      return shortened(bytes.slice(at + 4, at + 4 + new DataView(bytes.buffer).getUint32(at, true)), isGreatest);
    const value = bytes.slice(at, at + width);
    // Readers may tell the two zeros apart, so a bound of zero takes in both.
    const isZero =
      order === ORDER.floating && value.every((byte, index) => (index === width - 1 ? byte & 127 : byte) === 0);
    return isZero ? value.with(width - 1, isGreatest ? 0 : 128) : value;
  });
  return least && greatest ? { 5: greatest, 6: least } : {};
}

function pagesOf(pieces: readonly PlainPiece[], isCoded: boolean): PlainPiece[][] {
  const pages: PlainPiece[][] = [];
  let [rows, sizeBytes] = [Infinity, 0];
  for (const piece of pieces) {
    if (rows >= PAGE_ROWS || (sizeBytes >= PAGE_BYTES && !isCoded)) [pages[pages.length], rows, sizeBytes] = [[], 0, 0];
    pages[pages.length - 1].push(piece);
    [rows, sizeBytes] = [rows + piece.rows, sizeBytes + piece.end - piece.at];
  }
  return pages;
}

/** Its levels, and then its values or, given the address and the width of those, its codes. */
function pageBody(
  workspace: Workspace,
  layout: ColumnLayout,
  pieces: readonly PlainPiece[],
  codes?: { at: number; width: number },
): Stretch {
  const [rows, present] = [total(pieces, (piece) => piece.rows), total(pieces, (piece) => piece.present)];
  const [gathered, at] = [
    workspace.take(rows),
    workspace.take(rows * 5 + 64 + (codes ? 0 : total(pieces, (piece) => piece.end - piece.at))),
  ];
  const { bytes, words, kernels } = workspace;
  let out = gathered;
  for (const piece of pieces) {
    if (piece.levels === 0) bytes.fill(1, out, out + piece.rows);
    else bytes.copyWithin(out, piece.levels, piece.levels + piece.rows);
    out += piece.rows;
  }
  const valuesAt = kernels.writeRuns(gathered, 1, rows, 1, at + 4);
  words[at / 4] = valuesAt - at - 4;
  if (codes) {
    bytes[valuesAt] = codes.width;
    return { at, end: kernels.writeRuns(codes.at, 4, present, codes.width, valuesAt + 1) };
  }
  const isBits = layout.physical === PHYSICAL.boolean;
  out = isBits ? gathered : valuesAt;
  for (const piece of pieces) {
    bytes.copyWithin(out, piece.at, piece.end);
    out += piece.end - piece.at;
  }
  return { at, end: isBits ? kernels.packBits(gathered, 1, present, 1, valuesAt) : out };
}

export function writeChunk(
  workspace: Workspace,
  layout: ColumnLayout,
  pieces: readonly PlainPiece[],
  codec: number,
  emit: Emit,
): WrittenChunk {
  const [before, coded] = [workspace.used, dictionaryOf(workspace, layout, pieces)];
  let [sizeBytes, plainBytes] = [0, 0];
  const writePage = (kind: number, details: Fields, make: () => Stretch): void => {
    const [{ used }, body] = [workspace, make()];
    const packed = compress(workspace, codec, body);
    const header = thriftBytes({
      1: kind,
      2: body.end - body.at,
      3: packed.length,
      4: Bun.hash.crc32(packed) | 0,
      [5 + kind]: details,
    });
    emit(header);
    emit(packed);
    [sizeBytes, plainBytes, workspace.used] = [
      sizeBytes + header.length + packed.length,
      plainBytes + header.length + body.end - body.at,
      used,
    ];
  };
  if (coded) writePage(PAGE.dictionary, { 1: coded.count, 2: ENCODING.plain }, () => coded.entries);
  const dictionaryBytes = sizeBytes;
  let done = 0;
  for (const page of pagesOf(pieces, coded !== undefined)) {
    const details = {
      1: total(page, ({ rows }) => rows),
      2: coded ? ENCODING.dictionary : ENCODING.plain,
      3: ENCODING.runs,
      4: ENCODING.runs,
    };
    const codes = coded && { at: coded.codes + done * 4, width: Math.max(1, bitsFor(coded.count - 1)) };
    writePage(PAGE.data, details, () => pageBody(workspace, layout, page, codes));
    done += total(page, ({ present }) => present);
  }
  const statistics = {
    3: BigInt(total(pieces, ({ rows }) => rows) - done),
    ...extremesOf(workspace, layout, coded ? [coded.entries] : pieces),
  };
  workspace.used = before;
  return { dictionaryBytes, sizeBytes, plainBytes, statistics };
}
