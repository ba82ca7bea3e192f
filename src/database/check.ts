/** `sct check`: reads every block of every table, and proves every key again. */
import { allocateShared } from "../columns/arrays";
import { quote, SctError } from "../errors";
import { segmentsOf } from "../storage/manifest";
import { StoredSegment } from "../storage/stored-segment";
import { type Catalog, liveRows } from "../storage/table";
import type { Database } from "./database";
import { proveKeys } from "./writing/constraints";

export interface CheckReport {
  readonly tables: number;
  readonly rows: number;
  readonly faults: SctError[];
}

export async function checkDatabase(database: Database): Promise<CheckReport> {
  const { store, files, path } = database;
  const faults: SctError[] = [];
  const passes = async (subject: string, test: () => unknown): Promise<boolean> => {
    try {
      await test();
      return true;
    } catch (error) {
      if (!(error instanceof SctError)) throw error;
      faults.push(new SctError(error.kind, subject + error.message));
      return false;
    }
  };
  if (store.home && !files.infoAt(path))
    throw new SctError("storage", `there is no database at ${path}`, { hint: "name its folder with --db" });
  const catalog: Catalog = store.snapshot();
  let rows = 0;
  try {
    for (const [name, table] of catalog) {
      const subject = `table ${quote(name)}: `;
      let isWhole = true;
      for (const segment of segmentsOf(new Map([[name, table]]))) {
        if (segment instanceof StoredSegment && !(await passes(subject, () => segment.verify()))) isWhole = false;
      }
      if (!isWhole) continue;
      await passes(subject, () =>
        proveKeys(database.execution(allocateShared(Int32Array, 1)), table, table.schema.keys),
      );
      rows += table.currentParts(files).reduce((sum, part) => sum + liveRows(part), 0);
    }
  } finally {
    store.release(catalog);
  }
  return { tables: catalog.size, rows, faults };
}
