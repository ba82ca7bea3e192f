/** The tables that a damaged folder still describes. Their segments are not read yet, and may be damaged too. */
import { type Notice, plural } from "../../errors";
import type { Folder } from "../folder";
import { readFile } from "../io/file-system";
import { checkHeader, DamagedFile, HEADER_BYTES, hasSoundHeader } from "../io/framing";
import { type Manifest, parseManifest, tablesOf } from "../manifest";
import { ColumnCache } from "../segment/column-cache";
import type { SegmentFile } from "../segment/segment-writer";
import type { Table } from "../table/table";
import { LogReplay } from "./log-remains";
import { tableOfSegment } from "./loose-tables";
import { orDamage, SalvagedSegment } from "./salvaged-segment";

/** Enough for the dictionaries of the segment that is being read. */
const CACHE_BYTES = 2 ** 24;

export class Remains {
  readonly losses: Notice[] = [];
  readonly tables: Table[];
  private readonly cache = new ColumnCache(CACHE_BYTES);
  /** In lower case. */
  private readonly takenNames = new Set<string>();

  constructor(
    private readonly folder: Folder,
    private readonly chunkRows: number,
  ) {
    const manifest = this.findManifest();
    const catalog = manifest ? tablesOf(manifest, folder.files, (file) => this.segmentOf(file)) : new Map();
    const [log, replay] = [manifest?.log ?? this.largestLog(), new LogReplay(catalog)];
    if (log) replay.replay(folder.files, folder.pathOf(log), manifest?.logBytes ?? HEADER_BYTES);
    this.tables = [...catalog.values()];
    for (const { schema, parts } of this.tables) {
      this.takenNames.add(schema.name.toLowerCase());
      for (const { segment, firstRowId } of parts)
        if (segment instanceof SalvagedSegment) segment.owner = { schema, storesRowIds: firstRowId === null };
    }
    this.tables.push(...replay.looseTables((wanted) => this.freeName(wanted)));
    this.losses.push(...replay.losses);
    if (!manifest) this.addLooseSegments();
  }

  /** Takes a name for a new table. */
  freeName(wanted: string): string {
    let name = wanted;
    for (let number = 2; this.takenNames.has(name.toLowerCase()); number++) name = `${wanted}_${number}`;
    this.takenNames.add(name.toLowerCase());
    return name;
  }

  private segmentOf(file: SegmentFile): SalvagedSegment {
    return new SalvagedSegment(file, this.folder.pathOf(file.name), this.folder.files, this.cache, this.chunkRows);
  }

  private readManifest(path: string): Manifest | DamagedFile {
    const bytes = readFile(this.folder.files, path);
    if (!bytes) return new DamagedFile(path, "it is missing");
    // A bad header loses nothing, but a sound one may say that a newer sct is needed.
    return orDamage(() => {
      if (hasSoundHeader(bytes)) checkHeader(bytes, "SCTM", path);
      return parseManifest(bytes, path);
    });
  }

  private findManifest(): Manifest | undefined {
    const { folder } = this;
    const manifest = this.readManifest(folder.manifestPath);
    if (!(manifest instanceof DamagedFile)) return manifest;
    for (const path of folder.namesOf("manifest").map((name) => folder.pathOf(name))) {
      const spare = this.readManifest(path);
      if (spare instanceof DamagedFile) continue;
      const other = folder.namesOf("log").find((name) => name !== spare.log);
      const doubt = other && `${other} is not its log, so the last commit may be lost, if a crash came just after it`;
      this.losses.push({ message: `${manifest.message}; its spare ${path} was used instead`, hint: doubt });
      return spare;
    }
    const hint = "the definitions of all tables and views are lost, but for those made since the last checkpoint";
    this.losses.push({ message: `${manifest.message}, and it has no sound spare`, hint });
    return undefined;
  }

  /** There are several only after a crash in a checkpoint, and then the newer has had no commits. */
  private largestLog(): string | undefined {
    const { folder } = this;
    const sizeOf = (name: string): number => folder.files.infoAt(folder.pathOf(name))?.sizeBytes ?? 0;
    const [log, ...others] = folder.namesOf("log").sort((one, other) => sizeOf(other) - sizeOf(one));
    for (const name of others)
      this.losses.push({ message: `the log ${folder.pathOf(name)} was not read, and may be newer than ${log}` });
    return log;
  }

  private addLooseSegments(): void {
    const known = this.tables.length;
    for (const name of this.folder.namesOf("segment").sort()) {
      const table = orDamage(() => tableOfSegment(this.folder, name, (file) => this.segmentOf(file)));
      if (table instanceof DamagedFile) this.losses.push({ message: `${table.message}, so whatever it held is lost` });
      else if (table) this.tables.push(table.withSchema({ ...table.schema, name: this.freeName(table.schema.name) }));
    }
    if (this.tables.length === known) return;
    this.losses.push({
      message: `the rows of ${plural(this.tables.length - known, "segment")} belong to no known table, and are in tables named lost_...`,
      hint: [
        "they are as they were first written: later updates and deletions are not applied",
        "a decimal is there without its point, a date as days since 1970, and a time as nanoseconds",
      ].join("\n"),
    });
  }
}
