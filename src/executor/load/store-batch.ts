/** Puts a batch where a table keeps its segments: in a file, or just in memory. */

import type { Batch } from "../../columns/vector/vector";
import { batchBytes } from "../../columns/vector/vector";
import { assert } from "../../errors";
import { MemorySegment, type Segment } from "../../storage/segment/segment";
import { type SegmentFile, type StoredColumn, writeSegment } from "../../storage/segment/segment-writer";
import { type TemporarySegmentFile, writeTemporarySegment } from "../../storage/segment/temporary-segment";
import type { SegmentHome } from "../../storage/store";
import type { ExecutionContext } from "../context";
import type { Thread } from "../pipeline/task";

export interface Destination {
  /** Null keeps the batch in memory, unless it `spills` to a temporary file. */
  readonly path: string | null;
  readonly spills: boolean;
  readonly columns: readonly StoredColumn[];
  readonly chunkRows: number;
}

/** What a thread has made of a batch. */
export type Written =
  | { readonly file: SegmentFile }
  | { readonly temporary: TemporarySegmentFile }
  | { readonly batch: Batch; readonly ids: number[]; readonly chunkRows: number };

/** A file in a home is opened only once it is sure to be used. */
export type Stored = { readonly file: SegmentFile } | { readonly segment: Segment };

export function storeBatch(
  { batch, destination }: { batch: Batch; destination: Destination },
  { files }: Thread,
): Written {
  const { path, spills, columns, chunkRows } = destination;
  if (path) return { file: writeSegment(files, path, columns, batch, chunkRows) };
  if (spills && batch.rows > 0) return { temporary: writeTemporarySegment({ columns, batch, chunkRows }) };
  return { batch, ids: columns.map(({ id }) => id), chunkRows };
}

/** For a segment of about `sizeBytes`. */
export function destinationIn(
  home: SegmentHome | null,
  columns: readonly StoredColumn[],
  { tuning, temporarySegments }: ExecutionContext,
  sizeBytes: number,
): Destination {
  return {
    path: home?.newPath() ?? null,
    spills: !home && !temporarySegments.hasRoomFor(sizeBytes),
    columns: columns.map(({ id, type }) => ({ id, type })),
    chunkRows: tuning.chunkRows,
  };
}

/** Must be called as soon as a thread is done, so that the memory or the file is accounted for. */
export function accounted({ temporarySegments }: ExecutionContext, written: Written): Stored {
  if ("file" in written) return written;
  if ("temporary" in written) return { segment: temporarySegments.inFile(written.temporary) };
  return { segment: temporarySegments.inMemory(new MemorySegment(written.ids, written.batch, written.chunkRows)) };
}

export function segmentOf(stored: Stored, home: SegmentHome | null): Segment {
  if ("segment" in stored) return stored.segment;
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
  const destination = { ...destinationIn(home, columns, execution, home ? 0 : batchBytes(batch)), chunkRows };
  const written = await execution.run(
    "storeBatch",
    { batch, destination },
    home || destination.spills ? batch.rows : 0,
  );
  return segmentOf(accounted(execution, written), home);
}
