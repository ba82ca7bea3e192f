/** Writes a snapshot as a database of its own. Its manifest comes last, so a copy that was cut off never opens. */

import { assert, SctError, systemError } from "../errors";
import type { Folder } from "./folder";
import type { IndexRun } from "./index/index-run";
import { attempt, withFile } from "./io/file-system";
import { readExtent } from "./io/framing";
import { WriteLock } from "./io/write-lock";
import { MemorySegment, type Segment } from "./segment/segment";
import { type SegmentFile, writeSegment } from "./segment/segment-writer";
import { StoredSegment } from "./segment/stored-segment";
import { TemporarySegment } from "./segment/temporary-segment";
import { Patch } from "./table/patch";
import type { ColumnDefinition } from "./table/schema";
import { type Part, runsOf, type Table, type Tables } from "./table/table";

const COPY_BYTES = 8 * 2 ** 20;

function copyFile(folder: Folder, segment: StoredSegment): SegmentFile {
  const { files } = folder;
  // A backup of a damaged file would only hide the damage until the day it is needed.
  segment.verify();
  withFile(files, folder.pathOf(segment.file.name), "create", (handle) => {
    for (let offset = 0; offset < segment.sizeBytes; offset += COPY_BYTES) {
      files.write(
        handle,
        readExtent(files, segment.opened, { offset, size: Math.min(COPY_BYTES, segment.sizeBytes - offset) }),
        offset,
      );
    }
    files.sync(handle);
  });
  return segment.file;
}

/** Gives a segment that stands for the copy in a manifest, and is never read. */
function copySegment(folder: Folder, segment: Segment, columns: readonly ColumnDefinition[]): Segment {
  const { rows, chunkRows, sizeBytes } = segment;
  const described = (file: SegmentFile): Segment => ({ rows, chunkRows, sizeBytes, file, column: () => undefined });
  if (segment instanceof StoredSegment) return described(copyFile(folder, segment));
  if (segment instanceof TemporarySegment) return described(copyFile(folder, segment.stored));
  assert(segment instanceof MemorySegment, "a segment is in a file or in memory");
  const contents = segment.contents(columns);
  return described(writeSegment(folder.files, folder.newPath("segment"), contents.columns, contents.batch, chunkRows));
}

async function copyTable(folder: Folder, table: Table, pause: () => Promise<void>): Promise<Table> {
  const { columns } = table.schema;
  const parts: Part[] = [];
  const runs = new Map<IndexRun, IndexRun>();
  for (const run of runsOf(table.parts)) {
    await pause();
    runs.set(run, { ...run, segments: run.segments.map((segment) => copySegment(folder, segment, columns)) });
  }
  for (const { segment, firstRowId, patches, indexes } of table.parts) {
    await pause();
    const copies = patches.map(
      (patch) => new Patch(copySegment(folder, patch.segment, columns), patch.deletedRows, folder.files),
    );
    parts.push({
      segment: copySegment(folder, segment, columns),
      firstRowId,
      patches: copies,
      indexes: indexes?.map((each) => ({ ...each, run: runs.get(each.run) as IndexRun })),
    });
  }
  return table.withParts(parts, table.deltaRowId).withEntries(table.delta.entries());
}

export function writeBackup(folder: Folder, catalog: Tables, pause: () => Promise<void>): Promise<void> {
  return writeCopy(folder, "a backup", async () => {
    const copy = new Map<string, Table>();
    for (const [name, table] of catalog) copy.set(name, await copyTable(folder, table, pause));
    return copy;
  });
}

/** Makes a database, in a new or empty folder, of the tables whose segments `fill` writes there. */
export async function writeCopy(folder: Folder, noun: string, fill: () => Promise<Tables>): Promise<void> {
  const { files, path } = folder;
  // The lock keeps a second backup, or a writer, from starting in the folder while it is still empty.
  const lock = new WriteLock(folder);
  let [wasMissing, isLocked, isOurs] = [false, false, false];
  try {
    wasMissing = folder.make();
    isLocked = lock.tryAcquire();
    if (!isLocked || files.list(path).length > 0) {
      throw new SctError("file", `${path} is not empty, and ${noun} never overwrites anything`, {
        hint: "name a new or empty folder",
      });
    }
    isOurs = true;
    folder.syncParents();
    const generation = folder.publish(await fill());
    try {
      folder.keepSpare(generation);
    } finally {
      generation.log.close();
      files.close(generation.manifestHandle);
    }
  } catch (error) {
    if (isOurs) attempt(() => folder.discard());
    if (isOurs && wasMissing) attempt(() => files.removeFolder(path));
    throw systemError("file", `write ${noun} to ${path}`, error);
  } finally {
    if (isLocked) lock.release();
  }
}
