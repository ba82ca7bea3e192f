/** Tables for rows that cannot go back where they were: a log's after a lost commit, and segments that nothing names. */
import { BIGINT, DOUBLE, HUGEINT, TEXT, type Type, type Value } from "../../columns/types/types";
import type { Folder } from "../folder";
import { DamagedFile, NOT_OPEN, readBlock } from "../io/framing";
import type { Segment } from "../segment/segment";
import { LAYOUTS, readDirectory } from "../segment/segment-format";
import type { SegmentFile } from "../segment/segment-writer";
import { footerOf } from "../segment/stored-segment";
import { type ColumnDefinition, plainColumn, plainSchema, ROW_ID, ROW_POSITION, type Schema } from "../table/schema";
import { Table } from "../table/table";
import { orDamage, suits } from "./salvaged-segment";

/** Stored values do not say whether they are counts, dates or decimals, so this is a type for their stored form. */
function typeFor(values: Value[]): Type {
  return [BIGINT, HUGEINT, DOUBLE].find((type) => values.every((value) => suits(type, value))) ?? TEXT;
}

/** `schema` is the last that is known for the rows. A lost commit may have changed it, so it is used only if they suit it. */
export function tableOfRows(name: string, schema: Schema | undefined, rows: Value[][]): Table {
  const known = schema?.columns ?? [];
  const isSuited = rows.every((row) => row.every((value, at) => at < known.length && suits(known[at].type, value)));
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const columns = isSuited
    ? known
    : Array.from({ length: width }, (_, at) =>
        plainColumn(at + 1, `c${at + 1}`, typeFor(rows.map((row) => row[at] ?? null))),
      );
  const completed = (row: Value[]): Value[] =>
    columns.map(({ type, backfill }, at) => {
      const value = at < row.length ? row[at] : backfill;
      return suits(type, value) ? value : String(value);
    });
  const entries = rows.map((row, position) => ({ position, values: completed(row) }));
  return new Table(plainSchema(name, columns)).withEntries(entries);
}

/** Undefined for an index or a patch, which mean nothing alone. A column whose directory is damaged is still listed. */
export function tableOfSegment(
  folder: Folder,
  name: string,
  segmentOf: (file: SegmentFile) => Segment,
): Table | undefined {
  const [{ files }, opened] = [folder, { path: folder.pathOf(name), handle: NOT_OPEN }];
  const sizeBytes = files.infoAt(opened.path)?.sizeBytes ?? 0;
  const { rows, directories } = footerOf(files, opened, sizeBytes);
  if (directories.has(ROW_POSITION.id)) return undefined;
  const columns: ColumnDefinition[] = [];
  for (const [id, extent] of directories) {
    if (id === ROW_ID.id) continue;
    const directory = orDamage(() => readDirectory(readBlock(files, opened, extent)));
    const isFloat = !(directory instanceof DamagedFile) && directory.layout === LAYOUTS.floats;
    const bounds = directory instanceof DamagedFile ? [] : directory.chunks.flatMap(({ min, max }) => [min, max]);
    columns.push(plainColumn(id, `c${id}`, isFloat ? DOUBLE : typeFor(bounds)));
  }
  const nextColumnId = Math.max(...directories.keys()) + 1;
  const schema = { name: `lost_${name.replace(/\..*/, "")}`, columns, keys: [], nextColumnId };
  return new Table(schema, [{ segment: segmentOf({ name, rows, sizeBytes }), firstRowId: 1, patches: [] }], rows + 1);
}
