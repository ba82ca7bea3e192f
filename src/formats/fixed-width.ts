/** Text in columns of given widths, counted in characters. The spaces around each field are padding. */
import { type Notice, quote } from "../errors";
import { type CellRow, openGrid, textCell, unreadableRow } from "./cell-file";
import { longRecord, MAX_RECORD_BYTES } from "./fields/faults";
import type { FormatOptions, Reader } from "./format";
import type { ByteSource } from "./io/byte-source";
import { textOf } from "./io/encoding";

/** The dashes that reports put under a header. */
const RULE = /^[ +|]*[-=]{2}[-= +|]*$/;
const RULE_NOTE: Notice = { message: "skipped the rows that are only dashes" };

function rowOf(line: string, place: number, widths: readonly number[]): CellRow {
  const total = widths.reduce((sum, width) => sum + width, 0);
  const characters = /[\ud800-\udbff]/.test(line) ? [...line.slice(0, total * 2)].slice(0, total) : undefined;
  const cut = (start: number, end: number): string =>
    (characters?.slice(start, end).join("") ?? line.slice(start, end)).trim();
  let at = 0;
  const cells = widths.map((width) => {
    at += width;
    const text = cut(at - width, at);
    return /[",]/.test(text) ? textCell(text) : text;
  });
  const rest = line.slice(characters?.join("").length ?? total).trim();
  return rest === "" ? { place, cells } : unreadableRow(place, `${quote(rest)} lies past the last of the widths`, line);
}

async function* rowsOf(
  source: ByteSource,
  { widths = [], encoding }: FormatOptions,
  notes: Notice[],
): AsyncGenerator<CellRow[]> {
  let [rest, place] = ["", 0];
  const convert = (line: string): CellRow => {
    if (!RULE.test(line)) return rowOf(line, ++place, widths);
    if (!notes.includes(RULE_NOTE)) notes.push(RULE_NOTE);
    return { place: ++place, cells: [] };
  };
  for await (const text of textOf(source, encoding !== undefined, notes)) {
    const lines = text.split(/\r\n?|\n/);
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    yield lines.map(convert);
    if (rest.length > MAX_RECORD_BYTES) throw longRecord(source.name, place + 1);
  }
  yield [convert(rest)];
}

export const readFixedWidth: Reader = (source, options) => {
  const notes: Notice[] = [];
  return openGrid(
    source,
    { unit: "line", notes, detected: [`widths ${options.widths}`] },
    rowsOf(source, options, notes),
    options,
  );
};
