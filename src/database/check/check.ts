/** `sct check`: reads the manifest, the log and every block of every table, and proves every key and index again. */

import { allocateShared } from "../../columns/vector/arrays";
import { quote, SctError, systemCode } from "../../errors";
import type { ExecutionContext } from "../../executor/context";
import { StoredSegment } from "../../storage/segment/stored-segment";
import type { Store } from "../../storage/store";
import { segmentsOfParts, type Table, type Tables } from "../../storage/table/table";
import { noDatabase } from "../failures";
import type { OpenDatabase } from "../transaction";
import { proveKeys } from "../write/constraints";
import { checkIndexes } from "./check-indexes";

export interface CheckReport {
  readonly tables: number;
  /** Of the tables that are whole. */
  readonly rows: number;
  readonly faults: SctError[];
}

/** The hint is left out, since all it would say is to run this check. */
function asFault(error: unknown, subject = ""): SctError {
  if (!(error instanceof SctError)) throw error;
  return new SctError(error.kind, subject + error.message, error.hint?.includes("sct check") ? {} : error);
}

/** The latest commit; or failing that the last checkpoint, whose segments can still be checked. */
function readableCatalog(store: Store, faults: SctError[]): Tables | undefined {
  try {
    return store.snapshot();
  } catch (error) {
    faults.push(asFault(error));
  }
  try {
    return store.lastCheckpoint();
  } catch (error) {
    // The manifest is at fault, and has just been reported.
    if (error instanceof SctError || systemCode(error)) return undefined;
    throw error;
  }
}

async function faultsOf(execution: ExecutionContext, table: Table): Promise<SctError[]> {
  const subject = `table ${quote(table.schema.name)}: `;
  const faults: SctError[] = [];
  for (const segment of segmentsOfParts(table.parts)) {
    try {
      if (segment instanceof StoredSegment) segment.verify();
    } catch (error) {
      faults.push(asFault(error, subject));
    }
  }
  if (faults.length > 0) return faults;
  return proveKeys(execution, table, table.schema.keys)
    .then(() => checkIndexes(execution, table))
    .then(
      () => [],
      (error) => [asFault(error, subject)],
    );
}

export async function checkDatabase(database: OpenDatabase): Promise<CheckReport> {
  const [{ store, path }, execution] = [database, database.execution(allocateShared(Int32Array, 1))];
  const faults: SctError[] = [];
  const catalog = readableCatalog(store, faults);
  if (!catalog) return { tables: 0, rows: 0, faults };
  let rows = 0;
  try {
    // An empty folder is no sound database: it may be a disk that is not mounted, or a backup that never began.
    if (faults.length === 0 && !store.exists) faults.push(noDatabase(path));
    for (const table of catalog.values()) {
      const found = await faultsOf(execution, table);
      faults.push(...found);
      if (found.length === 0) rows += table.countRows(execution.files);
    }
  } finally {
    store.release(catalog);
  }
  return { tables: catalog.size, rows, faults };
}
