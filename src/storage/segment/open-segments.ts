/**
 * The segments that this process knows, and which of their files it keeps open.
 *
 * An open file stays readable after another process removes it: that is why readers need no lock. So a snapshot's files
 * are all opened when it is read, if they fit in half of the limit on open files. Otherwise each is opened at its first
 * use, and once that half is spent, for each read.
 */

import type { Folder } from "../folder";
import { attempt } from "../io/file-system";
import { NOT_OPEN } from "../io/framing";
import { type Manifest, segmentsOf, tablesOf } from "../manifest";
import type { Table, Tables } from "../table/table";
import type { ColumnCache } from "./column-cache";
import type { Segment } from "./segment";
import type { SegmentFile } from "./segment-writer";
import { StoredSegment } from "./stored-segment";

export class OpenSegments {
  private readonly byName = new Map<string, StoredSegment>();
  private readonly kept = new Set<StoredSegment>();

  constructor(
    private readonly folder: Folder,
    private readonly cache: ColumnCache,
  ) {}

  segmentOf(file: SegmentFile): StoredSegment {
    return this.byName.getOrInsertComputed(file.name, () => {
      const { files, manifestPath } = this.folder;
      const opened = { path: this.folder.pathOf(file.name), handle: NOT_OPEN, manifestPath };
      return new StoredSegment(file, opened, files, this.cache, (segment) => this.keepOpen(segment));
    });
  }

  tablesOf(manifest: Manifest): Map<string, Table> {
    return tablesOf(manifest, this.folder.files, (file) => this.segmentOf(file));
  }

  /** The segments of a snapshot that would be lost with their files' names. */
  unopenedIn(catalog: Tables): StoredSegment[] {
    return segmentsOf(catalog).filter(
      (segment): segment is StoredSegment => segment instanceof StoredSegment && !this.kept.has(segment),
    );
  }

  /** Opens all of a snapshot's files, if there is room. False if one of them would not open. */
  secure(catalog: Tables): boolean {
    const unopened = this.unopenedIn(catalog);
    return !this.hasRoomFor(unopened.length) || unopened.filter((segment) => !this.keepOpen(segment)).length === 0;
  }

  /** Closes the files that none of `catalogs` uses, so that the system can free those that were removed. */
  closeAllBut(catalogs: Tables[]): void {
    const used = new Set<Segment>([...new Set(catalogs)].flatMap(segmentsOf));
    for (const [name, segment] of this.byName) {
      if (used.has(segment)) continue;
      segment.close();
      this.byName.delete(name);
      this.kept.delete(segment);
    }
  }

  /** Gives the room to whatever is read next, once it is spent. No thread may be reading. */
  makeRoom(): void {
    if (this.kept.size === this.byName.size || this.hasRoomFor(1)) return;
    for (const { opened } of this.kept) {
      this.folder.files.close(opened.handle);
      opened.handle = NOT_OPEN;
    }
    this.kept.clear();
  }

  private hasRoomFor(count: number): boolean {
    return count === 0 || this.folder.files.mayKeepOpen(this.kept.size + count);
  }

  /** A file that will not open is reported when it is read, so other tables still work. */
  private keepOpen(segment: StoredSegment): boolean {
    if (!this.hasRoomFor(1) || this.byName.get(segment.file.name) !== segment) return false;
    return attempt(() => {
      segment.opened.handle = this.folder.files.open(segment.opened.path, "read");
      this.kept.add(segment);
    });
  }
}
