/** `sct check`: reads the manifest, the log and every block of every table, and proves every key and index again. */

import { allocateShared } from "../../columns/vector/arrays";
import { quote, SctError, systemCode } from "../../errors";
import type { ExecutionContext } from "../../executor/context";
import { DamagedFile, REMEDY } from "../../storage/io/framing";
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

/** The usual hint for damage says to run this check, so the rest of it is given instead, and only once. */
function addFault(faults: SctError[], error: unknown, subject = ""): void {
  if (!(error instanceof SctError)) throw error;
  const hint = faults.some((fault) => fault.hint === REMEDY) ? undefined : REMEDY;
  faults.push(new SctError(error.kind, subject + error.message, error instanceof DamagedFile ? { hint } : error));
}

/** The latest commit; or failing that the last checkpoint, whose segments can still be checked. */
function readableCatalog(store: Store, faults: SctError[]): Tables | undefined {
  try {
    return store.snapshot();
  } catch (error) {
    addFault(faults, error);
  }
  try {
    return store.lastCheckpoint();
  } catch (error) {
    // The manifest is at fault, and has just been reported.
    if (error instanceof SctError || systemCode(error)) return undefined;
    throw error;
  }
}

async function checkTable(execution: ExecutionContext, table: Table, faults: SctError[]): Promise<boolean> {
  const [subject, known] = [`table ${quote(table.schema.name)}: `, faults.length];
  for (const segment of segmentsOfParts(table.parts)) {
    try {
      if (segment instanceof StoredSegment) segment.verify();
    } catch (error) {
      addFault(faults, error, subject);
    }
  }
  if (faults.length > known) return false;
  await proveKeys(execution, table, table.schema.keys)
    .then(() => checkIndexes(execution, table))
    .catch((error: unknown) => addFault(faults, error, subject));
  return faults.length === known;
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
    for (const table of catalog.values())
      if (await checkTable(execution, table, faults)) rows += table.countRows(execution.files);
  } finally {
    store.release(catalog);
  }
  return { tables: catalog.size, rows, faults };
}
