/** Finds the rows of Parquet files that a scan has to read, by the statistics of row groups and of pages. */
import type { Bounds } from "../../columns/vector/bounds";
import type { Footer, RowGroup } from "../../formats/parquet/footer";
import { chunkBounds, pageBounds } from "../../formats/parquet/statistics";
import type { ScanRequest } from "../table-source";

export interface ParquetFile {
  /** Its place among the files. */
  readonly number: number;
  readonly footer: Footer;
  /** The field of each of the table's columns, or -1 if the file lacks it. */
  readonly fields: readonly number[];
}

/** Some rows of one row group. */
export interface WantedRows {
  readonly file: ParquetFile;
  readonly group: RowGroup;
  readonly start: number;
  readonly end: number;
}

/** Those of the whole row group, for the table's column of some id. */
export function boundsIn({ file, group }: Pick<WantedRows, "file" | "group">, id: number): Bounds | undefined {
  const field = file.fields[id - 1];
  return field < 0
    ? { min: null, max: null, hasNulls: true }
    : chunkBounds(file.footer.columns[field], group.chunksOf(field)[0]);
}

/** `some` are of one row group, and in order. */
function passing(some: readonly WantedRows[], id: number, mayHold: (bounds: Bounds) => boolean): readonly WantedRows[] {
  if (some.length === 0) return some;
  const [{ file, group }, whole] = [some[0], boundsIn(some[0], id)];
  if (whole && !mayHold(whole)) return [];
  const [{ footer }, field] = [file, file.fields[id - 1]];
  const pages = pageBounds(footer.file, footer.columns[field], group.chunksOf(field)[0]);
  if (!pages) return some;
  const runs: { start: number; end: number }[] = [];
  for (const { start, end } of pages.filter(({ bounds }) => !bounds || mayHold(bounds))) {
    if (runs.at(-1)?.end === start) runs[runs.length - 1].end = end;
    else runs.push({ start, end });
  }
  return some
    .flatMap((rows) =>
      runs.map(({ start, end }) => ({ ...rows, start: Math.max(start, rows.start), end: Math.min(end, rows.end) })),
    )
    .filter(({ start, end }) => start < end);
}

export function wantedRows(
  files: readonly ParquetFile[],
  { columns, tests, limit = Infinity }: ScanRequest,
): WantedRows[] {
  let left = limit;
  return files.flatMap((file) =>
    file.footer.rowGroups.flatMap((group) => {
      const end = Math.min(group.rows, left);
      left -= end;
      const whole: readonly WantedRows[] = end > 0 ? [{ file, group, start: 0, end }] : [];
      return tests.reduce((some, { position, mayHold }) => passing(some, columns[position].id, mayHold), whole);
    }),
  );
}
