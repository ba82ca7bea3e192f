/** Reads one column chunk a page at a time. A page that holds no wanted row is passed over by its header alone. */
import { type Allocator, allocate, type NumberArray } from "../../columns/vector/arrays";
import { makeDictionary } from "../../columns/vector/dictionary";
import { copyOf, gather, gatherInto, lengthOf, repeated, type Vector } from "../../columns/vector/vector";
import { bitsFor } from "../../storage/encoding/bit-packing";
import type { ReadAt } from "../io/file-reference";
import { emptyWorkspace, type Workspace } from "../kernels/workspace";
import { decompress, type Stretch } from "./codecs";
import { prefixed, readBits, readPhysical, readRuns } from "./encodings";
import type { ColumnChunk } from "./footer";
import { ENCODING, type Leaf, PAGE, type SchemaNode } from "./schema";
import { CutShort, Damage, type Struct, ThriftReader } from "./thrift";
import { rowsOf, type Values, valuesFrom } from "./values";

const USUAL_HEADER_BYTES = 256;

interface PageHeader {
  readonly kind: number;
  /** The struct of its own kind. */
  readonly details: Struct;
  readonly values: number;
  readonly position: number;
  readonly size: number;
  readonly plainSize: number;
  readonly checksum?: number;
}

export interface Page {
  /** With a row for each level. */
  readonly values: Values;
  /** Only a nested column keeps these. */
  readonly definitions?: NumberArray;
  readonly repetitions?: NumberArray;
}

export class PageReader {
  /** The values of the current page, counted within the chunk. */
  start = 0;
  end = 0;
  private position: number;
  private header?: PageHeader;
  private dictionaryHeader?: PageHeader;
  private dictionary?: Vector;
  private readonly leaf: Leaf;

  constructor(
    private readonly read: ReadAt,
    private readonly node: SchemaNode,
    private readonly chunk: ColumnChunk,
  ) {
    [this.position, this.leaf] = [chunk.start, node.leaf as Leaf];
  }

  get isAtEnd(): boolean {
    return this.end === this.chunk.values;
  }

  /** Moves on to the page that has a value. */
  seek(value: number): void {
    while (value >= this.end) {
      const header = this.readHeader();
      if (header.kind === PAGE.dictionary) [this.dictionaryHeader, this.dictionary] = [header, undefined];
      else if (header.values > this.chunk.values - this.end) throw new Damage("a page has more values than its column");
      else [this.header, this.start, this.end] = [header, this.end, this.end + header.values];
    }
  }

  /** The current page, in memory from `allocator`. */
  decode(allocator: Allocator, keepsLevels = false): Page {
    const header = this.header as PageHeader;
    const { values: count, kind, details } = header;
    const encoding = details.count(kind === PAGE.data ? 2 : 4, "a page's encoding");
    const isPlain = encoding !== ENCODING.dictionary && encoding !== ENCODING.oldDictionary;
    if (!isPlain) this.dictionary ??= this.readDictionary();
    const workspace = emptyWorkspace();
    const { levels, body } =
      kind === PAGE.data ? this.openFirstKind(workspace, header) : this.openSecondKind(workspace, header);
    const [repetitions, definitions] = levels.map((at) =>
      keepsLevels && at > 0 ? workspace.view(Int32Array, at, count).slice() : undefined,
    );
    const nullsAt = workspace.take(count);
    const present =
      levels[1] > 0 ? workspace.kernels.markNulls(levels[1], count, this.node.definitionLevel, nullsAt) : count;
    const rows = { count, present, nullsAt };
    let values: Values;
    if (present === 0) values = repeated(this.leaf.type, null, count, allocator);
    else if (isPlain) values = this.plainValues(workspace, encoding, body, rows, allocator);
    else values = this.codedValues(workspace, body, rows, allocator);
    return { values, definitions, repetitions };
  }

  private plainValues(
    workspace: Workspace,
    encoding: number,
    body: Stretch,
    rows: Presence,
    allocator: Allocator,
  ): Values {
    const { count, present, nullsAt } = rows;
    const ranksAt = workspace.take(present < count ? count * 4 + 4 : 0);
    if (present < count) workspace.kernels.spreadOver(nullsAt, count, 0, ranksAt);
    const dense = valuesFrom(workspace, this.leaf, readPhysical(workspace, this.leaf, encoding, body, present));
    const ranks = present < count ? workspace.view(Int32Array, ranksAt, count + 1) : undefined;
    if (!("texts" in dense)) {
      // The NULLs at the end have no value to stand under them.
      const picks = ranks?.fill(0, ranks.indexOf(present)).subarray(0, count);
      return withNulls(picks ? gather(dense, picks, allocator) : copyOf(dense, allocator), workspace, rows, allocator);
    }
    const [offsets, bytes] = [allocator(Int32Array, count + 1), allocator(Uint8Array, dense.texts.bytes.length)];
    if (ranks) gatherInto(dense.texts.offsets, ranks, offsets);
    else offsets.set(dense.texts.offsets);
    bytes.set(dense.texts.bytes);
    return withNulls({ texts: makeDictionary(offsets, bytes, false), nulls: null }, workspace, rows, allocator);
  }

  private codedValues(workspace: Workspace, { at, end }: Stretch, rows: Presence, allocator: Allocator): Vector {
    const [{ count, present, nullsAt }, entries] = [rows, this.dictionary as Vector];
    let codesAt = readRuns(workspace, { at: at + 1, end }, workspace.bytes[at], present, lengthOf(entries));
    if (present < count) {
      const spreadAt = workspace.take(count * 4 + 4);
      workspace.kernels.spreadOver(nullsAt, count, codesAt, spreadAt);
      codesAt = spreadAt;
    }
    const codes = workspace.view(Int32Array, codesAt, count);
    const vector = entries.dictionary
      ? { ...copyOf({ limbs: [codes], nulls: null, dictionary: null }, allocator), dictionary: entries.dictionary }
      : gather(entries, codes, allocator);
    return withNulls(vector, workspace, rows, allocator);
  }

  private readDictionary(): Vector {
    const [header, workspace] = [this.dictionaryHeader, emptyWorkspace()];
    if (!header) return repeated(this.leaf.type, null, 0);
    const body = decompress(workspace, this.chunk.codec, this.load(workspace, header), header.plainSize);
    const entries = valuesFrom(
      workspace,
      this.leaf,
      readPhysical(workspace, this.leaf, ENCODING.plain, body, header.values),
    );
    return copyOf(rowsOf(entries, 0, header.values), allocate);
  }

  /** Gives the addresses of the repetition and the definition levels, or 0 for those that the column has no need of. */
  private openFirstKind(workspace: Workspace, header: PageHeader): { levels: number[]; body: Stretch } {
    let body = decompress(workspace, this.chunk.codec, this.load(workspace, header), header.plainSize);
    const levels = [this.node.repetitionLevel, this.node.definitionLevel].map((greatest, index) => {
      if (greatest === 0) return 0;
      const [width, whole] = [bitsFor(greatest), body];
      const isPacked = header.details.number(4 - index) === ENCODING.bitPacked;
      const own = isPacked
        ? { at: body.at, end: body.at + Math.ceil((header.values * width) / 8) }
        : prefixed(workspace, body);
      body = { at: own.end, end: body.end };
      return isPacked
        ? readBits(workspace, whole, width, header.values, 7)
        : readRuns(workspace, own, width, header.values, greatest + 1);
    });
    return { levels, body };
  }

  /** Its levels are not compressed. */
  private openSecondKind(workspace: Workspace, header: PageHeader): { levels: number[]; body: Stretch } {
    const [{ details, values, plainSize }, whole] = [header, this.load(workspace, header)];
    let { at } = whole;
    const levels = [this.node.repetitionLevel, this.node.definitionLevel].map((greatest, index) => {
      const own = { at, end: at + details.count(6 - index, "the length of a page's levels") };
      if (own.end > whole.end || own.end - whole.at > plainSize)
        throw new Damage("a page's levels are longer than it is");
      at = own.end;
      return greatest === 0 ? 0 : readRuns(workspace, own, bitsFor(greatest), values, greatest + 1);
    });
    const codec = details.flag(7) === false ? 0 : this.chunk.codec;
    return { levels, body: decompress(workspace, codec, { at, end: whole.end }, plainSize - (at - whole.at)) };
  }

  private load(workspace: Workspace, { position, size, checksum }: PageHeader): Stretch {
    const at = workspace.take(size);
    const bytes = workspace.bytes.subarray(at, at + size);
    this.read(bytes, position);
    if (checksum !== undefined && Bun.hash.crc32(bytes) !== checksum >>> 0)
      throw new Damage("a page fails its checksum");
    return { at, end: at + size };
  }

  private readHeader(): PageHeader {
    const left = this.chunk.limit - this.position;
    if (!(left > 0) || this.isAtEnd) throw new Damage("there is not a value for each row");
    for (let size = USUAL_HEADER_BYTES; ; size *= 16) {
      const bytes = new Uint8Array(Math.min(size, left));
      this.read(bytes, this.position);
      try {
        const reader = new ThriftReader(bytes);
        return this.headerOf(reader.struct(), this.position + reader.at);
      } catch (error) {
        if (!(error instanceof CutShort) || size >= Math.min(left, 2 ** 24)) throw error;
      }
    }
  }

  private headerOf(struct: Struct, position: number): PageHeader {
    const [kind, size] = [struct.count(1, "a page's kind"), struct.count(3, "a page's size")];
    const details = struct.struct(5 + kind);
    if (position + size > this.chunk.limit) throw new Damage("a page runs past the end");
    if (!details) throw new Damage("a page's header is wrong");
    this.position = position + size;
    // The kind between data and a dictionary is an index, which holds no values.
    const values = kind === 1 ? 0 : details.count(1, "a page's number of values");
    return {
      kind,
      details,
      values,
      position,
      size,
      plainSize: struct.count(2, "a page's size"),
      checksum: struct.number(4),
    };
  }
}

/** How many of a page's rows have values, and the address of the marks of those that do not. */
interface Presence {
  readonly count: number;
  readonly present: number;
  readonly nullsAt: number;
}

/** The vector's own NULLs are floats that were not numbers. */
function withNulls<Some extends Values>(
  vector: Some,
  workspace: Workspace,
  { count, present, nullsAt }: Presence,
  allocator: Allocator,
): Some {
  if (present === count) return vector;
  const nulls = allocator(Uint8Array, count);
  nulls.set(workspace.view(Uint8Array, nullsAt, count));
  if (vector.nulls) for (let row = 0; row < count; row++) nulls[row] |= vector.nulls[row];
  return { ...vector, nulls };
}
