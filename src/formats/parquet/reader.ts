/** Opens a Parquet file by its footer, and cuts its row groups into ranges of rows. */
import { plural } from "../../errors";
import { mostFields, tooWide } from "../fields/faults";
import type { Header, InputFile, Reader } from "../format";
import { referenceTo } from "../io/file-reference";
import { distinctNames } from "../table-detection";
import { type Footer, type RowGroup, readFooter } from "./footer";
import type { RowRange } from "./row-range";
import { typeOfNode } from "./schema";

/** A dictionary makes values far smaller in the file than they are once they are read. */
const LEAST_VALUE_BYTES = 8;

/** About what it takes to tell a thread of a column chunk, however few values that has. */
export const CHUNK_OVERHEAD_BYTES = 1024;

/** About what a row of some columns takes in memory. */
export function rowBytesOf({ rows, chunksOf }: RowGroup, fields: readonly number[]): number {
  const sizeOf = (field: number): number => chunksOf(field).reduce((sum, { plainBytes }) => sum + plainBytes, 0);
  return fields.reduce((sum, field) => sum + Math.max(LEAST_VALUE_BYTES, sizeOf(field) / Math.max(1, rows)), 0);
}

/** `fields` are the file's columns, in the order in which they are wanted. A negative one is not wanted. */
export function rowRange(
  footer: Footer,
  group: RowGroup,
  start: number,
  end: number,
  fields: readonly number[],
): RowRange {
  const stored = fields.map((field) =>
    field < 0 ? null : { node: footer.columns[field], chunks: group.chunksOf(field).map(({ chunk }) => chunk) },
  );
  return { file: footer.file, firstRow: group.firstRow, start, end, fields: stored };
}

export const readParquet: Reader = async (source, options) => {
  const footer = readFooter(referenceTo(source), source.sizeBytes ?? 0);
  const { columns, rowGroups } = footer;
  if (columns.length > mostFields(options)) throw tooWide(`${source.name}, its schema`);
  const fields = [...columns.keys()];
  const header: Header = {
    names: distinctNames(columns.map(({ name }) => name)),
    types: columns.map(typeOfNode),
    hasNames: true,
    syntax: { separator: 44, isNumbered: true, marksText: true },
    footer,
    unit: "row",
    lines: 0,
    rowBytes: Math.max(1, rowGroups.length > 0 ? rowBytesOf(rowGroups[0], fields) : 0),
    sample: [],
    notes: [],
    detected: [plural(rowGroups.length, "row group")],
  };
  let [next, start] = [0, 0];
  const nextBlock: InputFile["nextBlock"] = async (sizeBytes) => {
    const ranges: RowRange[] = [];
    for (let left = sizeBytes; left > 0 && next < rowGroups.length; ) {
      const [group, rowBytes] = [rowGroups[next], Math.max(1, rowBytesOf(rowGroups[next], fields))];
      // A row group is cut only if it is larger than a block, since both sides of a cut decode the page there.
      if (ranges.length > 0 && group.rows * rowBytes > left) break;
      const end = Math.min(group.rows, start + Math.ceil(left / rowBytes));
      if (end > start) ranges.push(rowRange(footer, group, start, end, fields));
      left -= Math.max((end - start) * rowBytes, fields.length * CHUNK_OVERHEAD_BYTES);
      [next, start] = end === group.rows ? [next + 1, 0] : [next, end];
    }
    return ranges.length > 0 ? { ranges } : undefined;
  };
  return { source, header, nextBlock };
};
