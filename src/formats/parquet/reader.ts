/** Reads Parquet with `hyparquet`, one row group at a time. */
import {
  type AsyncBuffer,
  type ColumnData,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { plural, SctError } from "../../errors";
import { CellFile, type CellRow } from "../cell-file";
import type { Reader } from "../format";
import type { ByteSource } from "../io/byte-source";
import { readAt } from "../io/streams";
import { distinctNames } from "../table-detection";
import { columnOf, PARSERS, type ParquetColumn } from "./columns";

const ROWS_AT_ONCE = 2048;

class Slices implements AsyncBuffer {
  readonly byteLength: number;
  /** When the library fails, it may leave reads behind whose own failures nobody would catch. Those never finish. */
  isAbandoned = false;

  constructor(private readonly source: ByteSource) {
    this.byteLength = source.sizeBytes ?? 0;
  }

  async slice(start: number, end = this.byteLength): Promise<ArrayBuffer> {
    const { buffer } = await readAt(this.source, start, end - start);
    await new Promise(setImmediate);
    return this.isAbandoned ? new Promise(() => {}) : buffer;
  }
}

function damaged({ name }: ByteSource, error: unknown): unknown {
  if (error instanceof SctError || !(error instanceof Error)) return error;
  return new SctError("file", `${name} cannot be read as Parquet: ${error.message}`, {
    hint: "it may be damaged, cut short or encrypted, so write it again",
  });
}

async function* rowsOf(
  source: ByteSource,
  file: Slices,
  metadata: FileMetaData,
  columns: readonly (ParquetColumn & { name: string })[],
): AsyncGenerator<CellRow[]> {
  try {
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const count = Number(group.num_rows);
      const pages: ColumnData[] = [];
      const onChunk = (page: ColumnData): void => void pages.push(page);
      await parquetRead({ file, metadata, compressors, parsers: PARSERS, rowStart, rowEnd: rowStart + count, onChunk });
      const values = columns.map(({ name }) =>
        valuesOf(
          pages.filter(({ columnName }) => columnName === name),
          count,
        ),
      );
      for (let start = 0; start < count; start += ROWS_AT_ONCE) {
        yield Array.from({ length: Math.min(ROWS_AT_ONCE, count - start) }, (_, index) => ({
          place: rowStart + start + index + 1,
          cells: columns.map(({ spell }, column) => {
            const value = values[column]();
            return value === null || value === undefined ? "" : spell(value as never);
          }),
        }));
      }
      rowStart += count;
    }
  } catch (error) {
    file.isAbandoned = true;
    throw damaged(source, error);
  }
}

/** Gives one column's values in turn. */
function valuesOf(pages: readonly ColumnData[], count: number): () => unknown {
  if (pages.reduce((sum, { columnData }) => sum + columnData.length, 0) !== count)
    throw new Error("a column does not have a value for each row");
  let [page, row] = [0, 0];
  return () => {
    while (row === pages[page].columnData.length) [page, row] = [page + 1, 0];
    return pages[page].columnData[row++];
  };
}

export const readParquet: Reader = async (source) => {
  const file = new Slices(source);
  try {
    const metadata = await parquetMetadataAsync(file, { geoparquet: false });
    const columns = parquetSchema(metadata).children.map((child) => {
      const column = { ...columnOf(child), name: child.element.name };
      if (column.isRaw) Object.assign(child.element, { converted_type: undefined, logical_type: undefined });
      return column;
    });
    const [names, types] = [distinctNames(columns.map(({ name }) => name)), columns.map(({ type }) => type)];
    const detected = [plural(metadata.row_groups.length, "row group")];
    const rows = rowsOf(source, file, metadata, columns);
    return await CellFile.open(source, { names, types, hasNames: true, unit: "row", notes: [], detected }, rows);
  } catch (error) {
    throw damaged(source, error);
  }
};
