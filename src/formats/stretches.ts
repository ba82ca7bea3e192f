/**
 * Lets each thread read its own part of a plain file. Only reading from the start can tell for sure where a record
 * starts, so the threads on both sides of a cut make the same guess. If the first block's start is sure, and each block
 * then ends as a record does, all the guesses were right.
 */
import { RecordScanner } from "./csv/records";
import type { BlockLayout } from "./fields/block";
import { DoubtfulCut, Fault, LINE_FEED, QUOTE, RETURN } from "./fields/faults";
import type { TextBlock } from "./format";
import { type FileReference, withFile } from "./io/file-reference";

export interface FileStretch extends Pick<TextBlock, "isInArray" | "isLast" | "isLong"> {
  readonly file: FileReference;
  readonly start: number;
  readonly end: number;
  /** For an end that is to be guessed: how many of the bytes after it may be searched for a record's start. */
  readonly afterStart?: number;
  readonly afterEnd?: number;
}

const OPEN_OBJECT = 123;
const [MOST_CANDIDATES, TELLING_RECORDS] = [200, 4];

function nextLine(bytes: Uint8Array, from: number): number {
  for (let at = from; at < bytes.length - 1; at++)
    if (bytes[at] === LINE_FEED || (bytes[at] === RETURN && bytes[at + 1] !== LINE_FEED)) return at + 1;
  return -1;
}

function startsRecords(bytes: Uint8Array, layout: BlockLayout): boolean {
  const [scanner, width] = [new RecordScanner(bytes, layout, false), layout.columns.length];
  try {
    scanner.advance();
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
  const fits = (record: number): boolean =>
    scanner.isEmpty(record) ||
    (scanner.fieldCount(record) < width ? !!layout.pads : scanner.isBlankFrom(record, width));
  for (let record = 0; record < Math.min(scanner.count, TELLING_RECORDS); record++) if (!fits(record)) return false;
  return scanner.count > 0;
}

/** The first line that seems to start a record. With `endsFile`, there need not be one. */
function guessStart(bytes: Uint8Array, layout: BlockLayout, endsFile: boolean): number {
  const first = nextLine(bytes, 0);
  if (first >= 0 && !layout.keys && !bytes.includes(layout.quote ?? QUOTE)) return first;
  for (
    let line = first, turn = 0;
    line >= 0 && (layout.keys || turn < MOST_CANDIDATES);
    line = nextLine(bytes, line), turn++
  )
    if (layout.keys ? bytes[line] === OPEN_OBJECT : startsRecords(bytes.subarray(line), layout)) return line;
  if (endsFile) return bytes.length;
  if (first < 0) throw new DoubtfulCut();
  return first;
}

let reused: Uint8Array = new Uint8Array(0);

/** The bytes are good until this thread's next stretch. */
export function readStretch(stretch: FileStretch, layout: BlockLayout): TextBlock {
  const { file, start, end, afterStart, afterEnd, isInArray, isLast } = stretch;
  const length = Math.max(end - start + (afterEnd ?? 0), afterStart ?? 0);
  if (length > reused.length || length < reused.length / 64)
    reused = Buffer.allocUnsafeSlow(Math.max(2 ** 16, Math.ceil(length * 1.25)));
  const bytes = reused.subarray(0, length);
  withFile(file, (read) => read(bytes, start));
  const guessAt = (cut: number, after: number): number =>
    cut + guessStart(bytes.subarray(cut, cut + after), layout, start + cut + after === file.sizeBytes);
  const [from, to] = [afterStart ? guessAt(0, afterStart) : 0, afterEnd ? guessAt(end - start, afterEnd) : end - start];
  if (from > to) throw new DoubtfulCut();
  const isGuessed = afterStart !== undefined || afterEnd !== undefined;
  return { bytes: bytes.subarray(from, to), offset: start + from, isInArray, isLast, isGuessed };
}
