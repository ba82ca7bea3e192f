/** A segment of a temporary table, or of a database in memory, that did not fit there. Its file has no name. */

import type { Type } from "../../columns/types/types";
import { newName } from "../folder";
import { diskFileSystem } from "../io/file-system";
import type { OpenFile } from "../io/framing";
import { createTemporaryFile, temporaryFailure } from "../io/temporary-file";
import type { Segment, SegmentColumn } from "./segment";
import { type SegmentFile, writeSegmentTo } from "./segment-writer";
import type { StoredSegment } from "./stored-segment";

export interface TemporarySegmentFile {
  readonly file: SegmentFile;
  readonly opened: OpenFile;
}

export function writeTemporarySegment(contents: Parameters<typeof writeSegmentTo>[3]): TemporarySegmentFile {
  const { handle, path } = createTemporaryFile();
  try {
    return { file: writeSegmentTo(diskFileSystem, handle, newName("segment"), contents), opened: { handle, path } };
  } catch (error) {
    diskFileSystem.close(handle);
    throw temporaryFailure(error);
  }
}

/** The cache keeps `stored` alive, but only tables keep this, so its end says when the file can be closed. */
export class TemporarySegment implements Segment {
  readonly file = null;
  readonly rows: number;
  readonly sizeBytes: number;

  constructor(readonly stored: StoredSegment) {
    this.rows = stored.rows;
    this.sizeBytes = stored.sizeBytes;
  }

  get chunkRows(): number {
    return this.stored.chunkRows;
  }

  column(id: number, type: Type): SegmentColumn | undefined {
    return this.stored.column(id, type);
  }
}
