/**
 * Replays a log up to its first lost commit. A later one aims at rows by their positions, which the lost one may have
 * moved, and could break a key or undo half of a transfer. So its rows are only set aside.
 */
import type { Value } from "../../columns/types/types";
import { type Notice, plural, quote } from "../../errors";
import { type FileSystem, readFile } from "../io/file-system";
import { HEADER_BYTES } from "../io/framing";
import type { Schema } from "../table/schema";
import type { Table } from "../table/table";
import { Log } from "../wal/log";
import { applyChange, type Change, readChanges } from "../wal/log-records";
import { tableOfRows } from "./loose-tables";

/** What the changes that were not applied did to one table. */
interface Unapplied {
  schema?: Schema;
  /** The latest version of each row that they wrote, by its position. */
  readonly rows: Map<number, Value[]>;
  readonly events: Set<string>;
}

export class LogReplay {
  readonly losses: Notice[] = [];
  private readonly unapplied = new Map<string, Unapplied>();

  constructor(private readonly catalog: Map<string, Table>) {}

  /** `vouchedBytes` is the part of the log that its checkpoint wrote. */
  replay(files: FileSystem, path: string, vouchedBytes: number): void {
    const bytes = readFile(files, path);
    const records = bytes ? Log.recordsIn(files, path, bytes) : [];
    let [end, applied] = [HEADER_BYTES, 0];
    for (; records[applied]?.offset === end; applied++) end = records[applied].end;
    for (const [index, { payload }] of records.entries()) {
      for (const change of readChanges(payload)) {
        // Without a manifest, only the tables that the log itself made are known.
        if (index < applied && (change.kind === "create" || this.catalog.has(change.name)))
          applyChange(this.catalog, change);
        else this.setAside(change);
      }
    }
    const sizeBytes = bytes?.length ?? 0;
    if (sizeBytes >= vouchedBytes && sizeBytes <= end) return;
    const later = records.length - applied;
    const what = !bytes ? "is missing" : sizeBytes <= end ? "is cut short" : `has no whole commit at byte ${end}`;
    const lost = later > 0 ? "that commit is lost" : "any commit from there on is lost";
    const hints = [
      end < vouchedBytes
        ? "it also held small changes from before the last checkpoint, so some tables may be further behind than others"
        : `the copy is the database as it was after ${applied > 0 ? plural(applied, "commit") : "none"} of the log`,
      ...(later > 0 ? [`not applied, since they may rest on what is lost: ${plural(later, "later commit")}`] : []),
    ];
    const message = `the log ${path} ${what}, so ${bytes ? lost : "every commit since the last checkpoint is lost"}`;
    this.losses.push({ message, hint: hints.join("\n") });
  }

  /** Makes a table of the rows that were set aside from each, and says what else was not done to it. */
  looseTables(freeName: (wanted: string) => string): Table[] {
    return [...this.unapplied].flatMap(([name, { schema, rows, events }]) => {
      const table = rows.size > 0 && tableOfRows(freeName(`${name}_unapplied`), schema, [...rows.values()]);
      this.losses.push({
        message: `table ${quote(name)}: commits that were not applied ${[...events].join(", ")}`,
        hint: table ? `${quote(table.schema.name)} has the ${plural(rows.size, "row")} that they wrote` : undefined,
      });
      return table || [];
    });
  }

  private setAside(change: Change): void {
    const known = this.catalog.get(change.name)?.schema;
    const table = this.unapplied.getOrInsert(change.name, { schema: known, rows: new Map(), events: new Set() });
    if (change.kind === "create" || change.kind === "drop") table.rows.clear();
    if (change.kind === "create" || change.kind === "alter") table.schema = change.schema;
    if (change.kind !== "rows")
      table.events.add({ create: "made it anew", alter: "altered it", drop: "dropped it" }[change.kind]);
    for (const { position, values } of change.kind === "rows" ? change.entries : []) {
      table.events.add(values ? "wrote rows" : "deleted rows");
      if (values) table.rows.set(position, values);
      else table.rows.delete(position);
    }
  }
}
