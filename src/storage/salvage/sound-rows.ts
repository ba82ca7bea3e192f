/** Reads a part chunk by chunk, under its patches, and tells the rows that are certain from those that are not. */
import { TEXT } from "../../columns/types/types";
import { concatBatches } from "../../columns/vector/recode";
import { type Batch, gather, gatherBatch, repeated, slice, type Vector } from "../../columns/vector/vector";
import type { FileSystem } from "../io/file-system";
import { DamagedFile } from "../io/framing";
import { lowerBound, Patch } from "../table/patch";
import { type ColumnDefinition, ROW_ID } from "../table/schema";
import { columnOfPart, type Part } from "../table/table";
import { orDamage, SalvagedSegment } from "./salvaged-segment";

export interface SortedRows {
  /** The table's columns, and the rows' ids. */
  readonly sound: Batch;
  /** The table's columns, with NULL for what is lost, and what is wrong with each row. */
  readonly doubtful: Batch;
  /** Those of which nothing is left. */
  readonly lostRows: number;
}

/** One version of some rows: as the segment has them, or as a patch does. */
interface Version {
  readonly batch: Batch;
  readonly doubts: string[];
  readonly isLost: boolean;
}

const DELETED = -1;

export class PartReader {
  /** What has been found wrong so far. */
  readonly damage = new Set<string>();
  private readonly patches: Patch[];

  constructor(
    files: FileSystem,
    private readonly part: Part,
    private readonly columns: readonly ColumnDefinition[],
  ) {
    // A patch keeps what it has read, which must not outlast this reader.
    this.patches = part.patches.map(({ segment, deletedRows }) => new Patch(segment, deletedRows, files));
  }

  read(chunk: number): SortedRows {
    const { segment } = this.part;
    const start = chunk * segment.chunkRows;
    const rows = Math.min(segment.chunkRows, segment.rows - start);
    const stored = (column: ColumnDefinition): Vector => columnOfPart(this.part, column, 0).chunk(chunk);
    const versions = [this.versionOf(rows, stored)];
    if (segment instanceof SalvagedSegment && segment.damage) {
      this.damage.add(segment.damage.message);
      versions[0].doubts.push("its columns were matched by their order, and may be mixed up");
    }
    // For each row: its latest version, and its place among the rows of all the versions.
    const [latest, places] = [new Int32Array(rows), new Int32Array(rows).map((_, row) => row)];
    let placed = rows;
    for (const patch of this.patches) {
      const positions = this.attempt(() => [patch.updated(), patch.deleted()]);
      if (!positions) for (const { doubts } of versions) doubts.push("it may since have been changed or deleted");
      if (!positions) continue;
      const [updated, deleted] = positions.map((each) => [lowerBound(each, start), lowerBound(each, start + rows)]);
      for (const position of positions[1].subarray(...deleted)) latest[position - start] = DELETED;
      const changed = positions[0].subarray(...updated);
      if (changed.length === 0) continue;
      for (const position of changed)
        [latest[position - start], places[position - start]] = [versions.length, placed++];
      versions.push(this.versionOf(changed.length, (column) => slice(patch.values(column), updated[0], updated[1])));
    }
    const ids = this.attempt(() => stored(ROW_ID));
    if (!ids) for (const { doubts } of versions) doubts.push("its id() is lost");
    return this.sorted(versions, latest, places, ids);
  }

  private sorted(versions: Version[], latest: Int32Array, places: Int32Array, ids: Vector | undefined): SortedRows {
    const [sound, doubtful]: number[][] = [[], []];
    let lostRows = 0;
    for (let row = 0; row < latest.length; row++) {
      if (latest[row] === DELETED) continue;
      const { isLost, doubts } = versions[latest[row]];
      if (isLost) lostRows++;
      else (doubts.length > 0 ? doubtful : sound).push(row);
    }
    const all = concatBatches(
      versions.map(({ batch: { rows, columns }, doubts }) => ({
        rows,
        columns: [...columns, repeated(TEXT, doubts.join("; "), rows)],
      })),
    );
    const picked = (rows: number[]): Batch => gatherBatch(all, new Int32Array(rows.map((row) => places[row])));
    const columns = ids ? picked(sound).columns.with(-1, gather(ids, new Int32Array(sound))) : [];
    return { sound: { rows: sound.length, columns }, doubtful: picked(doubtful), lostRows };
  }

  private versionOf(rows: number, read: (column: ColumnDefinition) => Vector): Version {
    const vectors = this.columns.map((column) => this.attempt(() => read(column)));
    const lost = this.columns.filter((_, index) => !vectors[index]).map(({ name }) => name);
    return {
      batch: { rows, columns: this.columns.map(({ type }, index) => vectors[index] ?? repeated(type, null, rows)) },
      doubts: lost.length > 0 ? [`lost: ${lost.join(", ")}`] : [],
      isLost: lost.length === this.columns.length,
    };
  }

  private attempt<Result>(work: () => Result): Result | undefined {
    const result = orDamage(work);
    return result instanceof DamagedFile ? void this.damage.add(result.message) : result;
  }
}
