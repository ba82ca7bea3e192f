/** Puts a batch where a table keeps its segments: in a file, or just in memory. */

import type { Batch } from "../../columns/vector/vector";
import { assert } from "../../errors";
import { MemorySegment, type Segment } from "../../storage/segment/segment";
import { type SegmentFile, type StoredColumn, writeSegment } from "../../storage/segment/segment-writer";
import type { SegmentHome } from "../../storage/store";
import type { ExecutionContext } from "../context";
import type { Thread } from "../pipeline/task";

export interface Destination {
  /** Null keeps the batch in memory. */
  readonly path: string | null;
  readonly columns: readonly StoredColumn[];
  readonly chunkRows: number;
}

export type Stored =
  { readonly file: SegmentFile } | { readonly batch: Batch; readonly ids: number[]; readonly chunkRows: number };

export function storeBatch(
  { batch, destination }: { batch: Batch; destination: Destination },
  { files }: Thread,
): Stored {
  const { path, columns, chunkRows } = destination;
  return path
    ? { file: writeSegment(files, path, columns, batch, chunkRows) }
    : { batch, ids: columns.map(({ id }) => id), chunkRows };
}

export function destinationIn(
  home: SegmentHome | null,
  columns: readonly StoredColumn[],
  { tuning }: ExecutionContext,
): Destination {
  return {
    path: home?.newPath() ?? null,
    columns: columns.map(({ id, type }) => ({ id, type })),
    chunkRows: tuning.chunkRows,
  };
}

export function segmentOf(stored: Stored, home: SegmentHome | null): Segment {
  if ("batch" in stored) return new MemorySegment(stored.ids, stored.batch, stored.chunkRows);
  assert(home, "a file was written only because there is a home for it");
  return home.open(stored.file);
}

export async function storeSegment(
  execution: ExecutionContext,
  home: SegmentHome | null,
  columns: readonly StoredColumn[],
  batch: Batch,
  chunkRows = execution.tuning.chunkRows,
): Promise<Segment> {
  const destination = { ...destinationIn(home, columns, execution), chunkRows };
  return segmentOf(await execution.run("storeBatch", { batch, destination }, home ? batch.rows : 0), home);
}
