/**
 * Makes blocks of CSV from a reader's rows. A cell is a CSV field: empty for NULL, in quotes for text, and otherwise a
 * value as we print it. Each record starts with its line or row in the file, so that errors name the right place and a
 * row of NULLs is not taken for an empty one. A negative place marks a row that could not be read.
 */

import { encodeTextInto } from "../columns/types/text";
import { type Notice, plural, SctError } from "../errors";
import { EXCERPT_BYTES, LONG_BYTES, mostFields, tooWide } from "./fields/faults";
import type { Block, BlockBuffers, FormatOptions, Header, InputFile } from "./format";
import type { ByteSource } from "./io/byte-source";
import { distinctNames, findShape, hasContent, SAMPLE_ROWS } from "./table-detection";
import { emptyInput } from "./text-file";

export interface CellRow {
  readonly place: number;
  /** Missing cells are NULL. */
  readonly cells: readonly (string | undefined)[];
}

/** Rows come a few thousand at a time, since awaiting each would cost more than reading it. */
export type CellRows = AsyncIterator<readonly CellRow[]>;
export type CellHeader = Omit<Header, "syntax" | "lines" | "rowBytes" | "sample">;

/** A block is strings until it is whole, which takes several times its size. */
const [MOST_BLOCK_BYTES, STRING_OVERHEAD] = [16 * 2 ** 20, 4];
const [COMMA, LINE_FEED] = [44, 10];

export function textCell(text: string): string {
  return `"${text.includes('"') ? text.replaceAll('"', '""') : text}"`;
}

/** For detection, so a long one is cut short. */
function cellText(cell = ""): string {
  const text = cell.startsWith('"')
    ? cell.slice(1, Math.min(cell.length - 1, EXCERPT_BYTES)).replaceAll('""', '"')
    : cell;
  // A part of a string would hold on to all of it.
  return cell.length > EXCERPT_BYTES ? Buffer.from(text.slice(0, EXCERPT_BYTES)).toString() : text;
}

export function unreadableRow(place: number, reason: string, text: string): CellRow {
  return { place: -place, cells: [textCell(reason), textCell(text)] };
}

export function emptyRowsNote(count: number): Notice {
  return { message: `skipped ${plural(count, "empty row")}`, hint: "keep_empty=true loads them as NULLs" };
}

async function firstRows(rows: CellRows): Promise<CellRow[]> {
  let [first, characters]: [CellRow[], number] = [[], 0];
  for (let next = await rows.next(); !next.done; next = await rows.next()) {
    first = first.concat(next.value);
    if (first.length >= SAMPLE_ROWS) break;
    for (const { cells } of next.value) characters += cells.reduce((sum, cell = "") => sum + cell.length, 0);
    if (characters > MOST_BLOCK_BYTES) break;
  }
  return first;
}

export class CellFile implements InputFile {
  private taken = 0;

  private constructor(
    readonly source: ByteSource,
    readonly header: Header,
    private pending: readonly CellRow[],
    private readonly rows: CellRows,
  ) {}

  static async open(source: ByteSource, header: CellHeader, rows: CellRows, marksText = true): Promise<CellFile> {
    const first = await firstRows(rows);
    const sample = first.slice(0, SAMPLE_ROWS).map(({ cells }) => Array.from(cells, cellText));
    const rowBytes = Math.max(8, sample.flat().join().length / Math.max(1, sample.length));
    const syntax = { separator: COMMA, isNumbered: true, marksText };
    return new CellFile(source, { ...header, syntax, lines: 0, rowBytes, sample }, first, rows);
  }

  async nextBlock(sizeBytes: number, buffers: BlockBuffers): Promise<Block | undefined> {
    const [records, widths]: [string[], number[]] = [[], []];
    let length = 0;
    while (
      length + records.length * this.header.names.length <
      Math.min(sizeBytes / STRING_OVERHEAD, MOST_BLOCK_BYTES)
    ) {
      if (this.taken === this.pending.length) {
        await this.source.pacer.giveWay();
        const next = await this.rows.next();
        [this.pending, this.taken] = [next.done ? [] : next.value, 0];
        if (next.done) break;
        continue;
      }
      const { place, cells } = this.pending[this.taken++];
      const record = cells.length > 0 ? `${place},${cells.join()}` : String(place);
      records.push(record);
      widths.push(cells.length);
      length += Buffer.byteLength(record) + 1;
    }
    if (records.length === 0) return undefined;
    // Only now is it known how many names these rows have brought.
    const width = this.header.names.length;
    const [size, isLong] = [length + records.length * width, length > Math.max(sizeBytes, LONG_BYTES)];
    const bytes = isLong ? buffers.takeOversized(size) : buffers.take(size);
    let at = 0;
    for (const [index, record] of records.entries()) {
      at += encodeTextInto(record, bytes, at);
      for (let field = widths[index]; field < width; field++) bytes[at++] = COMMA;
      bytes[at++] = LINE_FEED;
    }
    return { bytes: bytes.subarray(0, at), offset: null, isLong };
  }
}

/** Opens rows that are laid out as a sheet is: titles, a header and empty rows are among them, or missing from them. */
export async function openGrid(
  source: ByteSource,
  { unit, notes, detected }: Pick<Header, "unit" | "notes" | "detected">,
  rows: CellRows,
  options: FormatOptions,
): Promise<InputFile> {
  const isFilled = ({ cells }: CellRow): boolean => cells.some(Boolean);
  const wanted = (async function* () {
    for (let next = await rows.next(); !next.done; next = await rows.next())
      yield next.value.filter((row) => Math.abs(row.place) > (options.skip ?? 0) && isFilled(row));
  })();
  const first = await firstRows(wanted);
  const top = first.slice(0, SAMPLE_ROWS).filter(({ place }) => place > 0);
  const length = Math.max(...top.map(({ cells }) => cells.length));
  const grid = top.flatMap((row, index) =>
    index > 0 && row.place > top[index - 1].place + 1 ? [undefined, row] : [row],
  );
  const texts = grid.map((row) => Array.from({ length }, (_, column) => cellText(row?.cells[column])));
  const shape = findShape(texts, options);
  if (!shape) {
    const unreadable = first.find(({ place }) => place < 0);
    if (!unreadable) return emptyInput(source);
    throw new SctError("file", `${source.name}, ${unit} ${-unreadable.place}: ${cellText(unreadable.cells[0])}`, {
      hint: "none of the first rows can be read, so check the options",
    });
  }
  const { hasNames } = shape;
  const [start, table] = [grid[shape.first]?.place ?? 0, texts.slice(shape.first)];
  // A sheet's table need not start in its first column.
  const left = options.widths ? 0 : texts[0].findIndex((_, column) => hasContent(table.map((row) => row[column])));
  const columns = [...texts[0].keys()].slice(left, options.widths?.length ?? shape.width);
  const refusal = (place: number): Error => tooWide(`${source.name}, ${unit} ${place}`);
  if (columns.length > mostFields(options)) throw refusal(start);
  notes.push(...shape.notes);
  const names = distinctNames(
    columns.map((column) => (hasNames ? table[0][column] : "")),
    hasNames && !options.names ? notes : undefined,
  );
  const [taken, firstWidth] = [new Set(columns), columns.length];
  const placed = (row: CellRow): CellRow => {
    if (row.place < 0) return row;
    // Most rows have no cell outside the table.
    if (left === 0 && row.cells.length <= firstWidth && columns.length === firstWidth) return row;
    const known = columns.length;
    // This passes over the holes before a far cell.
    row.cells.forEach((cell, column) => {
      if (!cell || taken.has(column)) return;
      taken.add(column);
      columns.push(column);
    });
    if (columns.length > mostFields(options)) throw refusal(row.place);
    if (columns.length > known) {
      const unnamed = Array<string>(columns.length - known).fill("");
      names.push(...distinctNames([...names, ...unnamed], hasNames ? notes : undefined).slice(known));
    }
    return { place: row.place, cells: columns.map((column) => row.cells[column]) };
  };
  async function* data(): AsyncGenerator<CellRow[]> {
    let [last, emptyRows] = [hasNames ? start : start - 1, 0];
    for (let some: CellRow[] | undefined = first; some; some = (await wanted.next()).value ?? undefined) {
      const kept: CellRow[] = [];
      for (const row of some) {
        const place = Math.abs(row.place);
        if (place <= (hasNames ? start : start - 1)) continue;
        if (!options.keepEmpty) emptyRows += Math.max(0, place - last - 1);
        else while (++last < place) kept.push({ place: last, cells: [] });
        kept.push(placed(row));
        last = place;
      }
      yield kept;
    }
    if (emptyRows > 0) notes.push(emptyRowsNote(emptyRows));
  }
  detected.push(hasNames ? `header on ${unit} ${start}` : "no header");
  const settled = { ...(options.widths && { widths: options.widths.join() }), skip: start - 1, header: hasNames };
  return CellFile.open(source, { names, hasNames, unit, notes, detected, options: settled }, data(), !options.widths);
}
