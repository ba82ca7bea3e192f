/** Works out a file's separator and column names from its first bytes. */
import { checkEncoding } from "./block";
import { countLines, Fault, LINE_FEED, RETURN, type RecordScanner } from "./records";

export interface CsvOptions {
  /** One ASCII character; detected if absent. */
  readonly separator?: string;
  readonly header?: boolean;
  /** Lines to pass over before the header. */
  readonly skip?: number;
  readonly nullWord?: string;
  readonly keepEmpty?: boolean;
}

export interface Header {
  readonly separator: number;
  /** Distinct, and never empty. Without a header row they are `column1`, `column2` and so on. */
  readonly names: string[];
  /** Where the first row starts, and the lines before it. */
  readonly dataOffset: number;
  readonly lines: number;
  /** The usual size of a row. */
  readonly rowBytes: number;
}

const SEPARATORS = [",", "\t", ";", "|"].map((character) => character.charCodeAt(0));
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

function skipLines(bytes: Uint8Array, from: number, lines: number): number {
  let at = from;
  for (let left = lines; left > 0 && at < bytes.length; at++) {
    if (bytes[at] === LINE_FEED || (bytes[at] === RETURN && bytes[at + 1] !== LINE_FEED)) left--;
  }
  return at;
}

/** How well a separator explains the start of a file: first by rows as wide as the first, then by that width. */
function score(scanner: RecordScanner): number {
  try {
    scanner.advance();
  } catch (error) {
    if (error instanceof Fault) return -1;
    throw error;
  }
  const widths = Array.from({ length: scanner.count }, (_, record) => record)
    .filter((record) => !scanner.isEmpty(record))
    .map((record) => scanner.fieldCount(record));
  if (!(widths[0] > 1)) return 0;
  const agreement = widths.filter((width) => width === widths[0]).length / widths.length;
  return Math.round(agreement * 10) + 1 - 1 / widths[0];
}

function distinctNames(texts: string[]): string[] {
  const taken = new Set<string>();
  const wanted = texts.map((text, index) => text.trim() || `column${index + 1}`);
  const reserved = new Set(wanted);
  return wanted.map((name) => {
    let free = name;
    for (let copy = 2; taken.has(free) || (free !== name && reserved.has(free)); copy++) free = `${name}_${copy}`;
    taken.add(free);
    return free;
  });
}

/** Undefined if `bytes` holds no whole row: the file has none, or more of it is needed. */
export function readHeader(
  scanner: RecordScanner,
  bytes: Uint8Array,
  isComplete: boolean,
  options: CsvOptions,
): Header | undefined {
  const marked = BYTE_ORDER_MARK.every((byte, index) => bytes[index] === byte);
  const start = skipLines(bytes, marked ? BYTE_ORDER_MARK.length : 0, options.skip ?? 0);
  const candidates = options.separator ? [options.separator.charCodeAt(0)] : SEPARATORS;
  const scores = candidates.map((candidate) => score(scanner.start(bytes, candidate, isComplete, start)));
  const separator = candidates[scores.indexOf(Math.max(...scores))];
  for (scanner.start(bytes, separator, isComplete, start); scanner.advance(); ) {
    for (let record = 0; record < scanner.count; record++) {
      if (scanner.isEmpty(record)) continue;
      const hasNames = options.header ?? true;
      const dataOffset = Math.min(bytes.length, scanner.offsetOf(hasNames ? record + 1 : record));
      checkEncoding(bytes.subarray(0, dataOffset));
      return {
        separator,
        names: distinctNames(scanner.texts(record).map((text) => (hasNames ? text : ""))),
        dataOffset,
        lines: countLines(bytes.subarray(0, dataOffset)),
        rowBytes: (scanner.next - scanner.offsetOf(0)) / scanner.count,
      };
    }
  }
  return undefined;
}
