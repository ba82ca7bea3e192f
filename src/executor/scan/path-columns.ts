/** Adds to a file's rows the columns that its path gives. */

import { repeated } from "../../columns/vector/vector";
import type { PathSplits } from "../../sources/files/path-source";
import type { Chunk } from "../pipeline/chunk";

export function withPathColumns(chunk: Chunk, { columns, first }: PathSplits): Chunk {
  const widened = chunk.narrowed(
    columns.map((column) => (typeof column === "number" ? column : -1)),
    chunk.chunkNumber,
  );
  for (const [position, column] of columns.entries()) {
    if (typeof column === "number") continue;
    const value = column.values[chunk.chunkNumber - first];
    widened.defer(position, (picks, allocator) =>
      repeated(column.type, value, picks?.length ?? chunk.length, allocator),
    );
  }
  return widened;
}
