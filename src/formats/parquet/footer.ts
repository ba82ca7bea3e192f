/** What a Parquet file's footer says of its columns and row groups. */
import { viewOf } from "../../columns/vector/arrays";
import { quote, SctError } from "../../errors";
import type { Extent } from "../../storage/io/framing";
import { type FileReference, type ReadAt, withFile } from "../io/file-reference";
import { startsWith } from "../io/streams";
import { isFlat, leavesOf, readSchema, type SchemaNode } from "./schema";
import { Damage, Excess, type Struct, ThriftReader } from "./thrift";

export const MAGIC = "PAR1";
const TAIL_BYTES = 8;
/** A description is held whole. What has been read of a short one is kept, which takes some tens of times its size. */
const [MOST_DESCRIPTION_BYTES, MOST_CACHED_BYTES] = [256 * 2 ** 20, 2 * 2 ** 20];
/** That of a row group in a footer. Nearly all of a footer is their lists of chunks. */
const GROUP_DEPTH = 2;

/** One leaf's pages in one row group. Plain data. */
export interface ColumnChunk {
  readonly codec: number;
  readonly start: number;
  /** Some writers count a chunk's size wrongly, so this is where the footer starts. */
  readonly limit: number;
  readonly values: number;
}

export interface StoredChunk {
  readonly chunk: ColumnChunk;
  readonly plainBytes: number;
  readonly statistics?: Struct;
  /** The statistics of its pages, and the rows at which they start. */
  readonly columnIndex?: Extent;
  readonly offsetIndex?: Extent;
}

export interface RowGroup {
  readonly firstRow: number;
  readonly rows: number;
  /** The chunk of each leaf of one of the file's columns. Only those that are asked for are checked. */
  chunksOf(field: number): readonly StoredChunk[];
}

export interface Footer {
  readonly file: FileReference;
  readonly columns: readonly SchemaNode[];
  readonly rowGroups: readonly RowGroup[];
  readonly rows: number;
}

/** Puts the names of the file and the column to what `work` finds wrong. */
export function naming<Result>({ name }: FileReference, column: string | undefined, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Damage || error instanceof Excess || (error instanceof SctError && error.kind === "limit")))
      throw error;
    const place = column === undefined ? "" : `in the column ${quote(column)}, `;
    throw new SctError("file", `${name} cannot be read as Parquet: ${place}${error.message}`, {
      hint:
        (error instanceof Damage ? undefined : error.hint) ??
        "it may be damaged, cut short or encrypted, so write it again",
    });
  }
}

function extentOf(struct: Struct, field: number, limit: number): Extent | undefined {
  const [offset = 0, size = 0] = [struct.number(field), struct.number(field + 1)];
  return offset > 0 && size > 0 && offset + size <= limit ? { offset, size } : undefined;
}

function chunkOf(struct: Struct, node: SchemaNode, rows: number, limit: number): StoredChunk {
  const details = struct.struct(3);
  if (!details || struct.has(8)) throw new Damage("the description is missing or encrypted");
  if (struct.text(1) !== "") throw new Damage("the values are in another file");
  if (details.number(1) !== node.leaf?.physical) throw new Damage("the type is not the schema's");
  const values = details.count(5, "the number of values");
  if (node.repetitionLevel === 0 ? values !== rows : values < rows)
    throw new Damage("there is not a value for each row");
  // Writers say in several ways that there is no dictionary, or no other page.
  const starts = [details.count(9, "the first page's place"), details.number(11) ?? 0];
  const start = Math.min(...starts.filter((each) => each >= MAGIC.length));
  if (values > 0 && start >= limit) throw new Damage("the first page is past the end");
  return {
    chunk: { codec: details.count(4, "the compression"), start, limit, values },
    plainBytes: Math.max(0, details.number(6) ?? 0),
    statistics: details.struct(12),
    columnIndex: extentOf(struct, 6, limit),
    offsetIndex: extentOf(struct, 4, limit),
  };
}

export function readStruct(read: ReadAt, { offset, size }: Extent, lazyDepth?: number): Struct {
  if (size > MOST_DESCRIPTION_BYTES)
    throw new Excess(
      "its description is longer than the limit of 256 MB",
      "write it again with larger row groups, or as several files",
    );
  const bytes = new Uint8Array(size);
  read(bytes, offset);
  return new ThriftReader(bytes, lazyDepth).struct();
}

function extentOfFooter(read: ReadAt, sizeBytes: number): Extent {
  const tail = new Uint8Array(TAIL_BYTES);
  if (sizeBytes >= MAGIC.length + TAIL_BYTES) read(tail, sizeBytes - TAIL_BYTES);
  if (!startsWith(tail.subarray(4), MAGIC)) throw new Damage("it does not end as a Parquet file does");
  const size = viewOf(tail).getUint32(0, true);
  if (size > sizeBytes - TAIL_BYTES - MAGIC.length) throw new Damage("its footer is longer than it is");
  return { offset: sizeBytes - TAIL_BYTES - size, size };
}

export function readFooter(file: FileReference, sizeBytes: number): Footer {
  const parse = (read: ReadAt): Footer => {
    const extent = extentOfFooter(read, sizeBytes);
    const struct = readStruct(read, extent, GROUP_DEPTH);
    const columns = readSchema(struct.structs(2, "columns"));
    const leaves = columns.map(leavesOf);
    const firsts = [0];
    for (const nodes of leaves) firsts.push(firsts[firsts.length - 1] + nodes.length);
    let total = 0;
    const rowGroups = struct.structs(4, "row groups").map((group): RowGroup => {
      const [rows, chunks] = [group.count(3, "a row group's size"), group.lazyStructs(1, "a row group's columns")];
      if (chunks.length !== firsts[leaves.length])
        throw new Damage(
          `a row group has ${chunks.length > firsts[leaves.length] ? "more" : "fewer"} columns than its schema`,
        );
      const known: StoredChunk[][] = [];
      const chunksOf = (field: number): StoredChunk[] => {
        const found =
          known[field] ??
          naming(file, columns[field].name, () =>
            leaves[field].map((node, leaf) => chunkOf(chunks.at(firsts[field] + leaf), node, rows, extent.offset)),
          );
        if (extent.size <= MOST_CACHED_BYTES) known[field] = found;
        return found;
      };
      total += rows;
      return { firstRow: total - rows, rows, chunksOf };
    });
    // Some writers leave the total at 0.
    if ((struct.number(3) || total) !== total && columns.some(isFlat))
      throw new Damage("its row groups do not add up to its rows");
    return { file, columns, rowGroups, rows: total };
  };
  return naming(file, undefined, () => withFile(file, parse));
}
