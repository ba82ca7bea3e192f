/**
 * The segment files that this process has open. A snapshot's files are all opened when it is read, because an open
 * file stays readable after another process removes it: that is why readers need no lock.
 */

import type { Folder } from "../folder";
import type { IndexRun } from "../index/index-run";
import { openIfPresent } from "../io/file-system";
import { type Manifest, type PartRecord, schemaOfRecord, segmentsOf } from "../manifest";
import { Patch } from "../table/patch";
import { type Part, Table, type Tables } from "../table/table";
import type { ColumnCache } from "./column-cache";
import type { Segment } from "./segment";
import type { SegmentFile } from "./segment-writer";
import { StoredSegment } from "./stored-segment";

export class OpenSegments {
  private readonly byName = new Map<string, StoredSegment>();

  constructor(
    private readonly folder: Folder,
    private readonly cache: ColumnCache,
  ) {}

  open(file: SegmentFile): StoredSegment {
    let segment = this.byName.get(file.name);
    if (!segment || segment.isMissing) {
      const path = this.folder.pathOf(file.name);
      segment = new StoredSegment(
        file,
        { path, handle: openIfPresent(this.folder.files, path) ?? -1 },
        this.folder.files,
        this.cache,
      );
      this.byName.set(file.name, segment);
    }
    return segment;
  }

  openTables(manifest: Manifest): Map<string, Table> {
    const tables = manifest.tables.map(({ schema, parts, nextRowId, runs: records }): [string, Table] => {
      const runs = records.map((run) => ({ ...run, segments: run.segments.map((file) => this.open(file)) }));
      const opened = parts.map((part) => this.openPart(part, runs));
      return [schema.name, new Table(schemaOfRecord(schema), opened, nextRowId)];
    });
    return new Map(tables);
  }

  /** Closes the files that none of `catalogs` uses, so that the system can free those that were removed. */
  closeAllBut(catalogs: Tables[]): void {
    const used = new Set<Segment>(catalogs.flatMap(segmentsOf));
    for (const [name, segment] of this.byName) {
      if (used.has(segment)) continue;
      segment.close();
      this.byName.delete(name);
    }
  }

  private openPart({ segment, firstRowId, patch, indexes }: PartRecord, runs: readonly IndexRun[]): Part {
    const patches = patch ? [new Patch(this.open(patch.segment), patch.deletedRows, this.folder.files)] : [];
    return {
      segment: this.open(segment),
      firstRowId,
      patches,
      indexes: indexes.map(({ run, firstPlace }) => ({ run: runs[run], firstPosition: firstPlace })),
    };
  }
}
