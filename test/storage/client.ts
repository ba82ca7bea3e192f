/** A database and a connection, with the means to look beneath SQL: at row ids, and at the files in the folder. */

import { Database, type DatabaseOptions, rowAt } from "../../src/database";
import { collectPlan } from "../../src/executor/execute";
import { physicalPlan } from "../../src/optimizer/physical-planner";
import { scanOf } from "../../src/plan/builders";
import { spareOf } from "../../src/storage/folder";
import { type FileSystem, readRest, withFile } from "../../src/storage/io/file-system";
import { decodeManifest } from "../../src/storage/manifest";
import { ROW_ID } from "../../src/storage/table/schema";
import { attempt, run } from "../support/results";

/** Two levels deep, so that a missing parent is made too. */
export const FOLDER = "/data/shop";

/** Small enough that a few dozen rows make segments, patches, merges and checkpoints. */
export const SMALL = { chunkRows: 8, segmentRows: 32, deltaRows: 4, logBytes: 700, pageRows: 8 };

export class Client {
  readonly connection;

  constructor(readonly database: Database) {
    this.connection = database.connect();
  }

  static open(path: string, options: DatabaseOptions = {}) {
    return new Client(new Database(path, { threads: 1, tuning: SMALL, ...options }));
  }

  static on(files: FileSystem, options: DatabaseOptions = {}) {
    return Client.open(FOLDER, { files, ...options });
  }

  /** Gives the last result's rows as CSV lines, and throws the first error. */
  async run(sql: string) {
    return (await run(this.connection, sql)).lines;
  }

  /** The error that the statements end in, if any. A transaction that failed is rolled back. */
  async errorOf(sql: string) {
    const { error } = await attempt(this.connection, sql);
    if (error) this.connection.close();
    return error;
  }

  /** Every committed table. A row is its lasting id, then its values. */
  async contents() {
    const { store } = this.database;
    const catalog = store.snapshot();
    try {
      const tables = [];
      for (const table of [...catalog.values()].sort((left, right) =>
        left.schema.name < right.schema.name ? -1 : 1,
      )) {
        const { name, columns, keys } = table.schema;
        const batches = await collectPlan(this.connection.execution, physicalPlan(scanOf(table, [ROW_ID, ...columns])));
        const rows = batches.flatMap((batch) => Array.from({ length: batch.rows }, (_, row) => rowAt(batch, row)));
        tables.push({ name, columns, keys, nextRowId: table.nextRowId, rows });
      }
      return tables;
    } finally {
      store.release(catalog);
    }
  }

  async faults() {
    return (await this.database.check()).faults.map(({ message }) => message);
  }

  /** The files in the folder that its manifest does not account for. */
  litter() {
    const { files, path } = this.database;
    if (!files.infoAt(path)) return [];
    const used = ["queue", "manifest"];
    if (files.infoAt(`${path}/manifest`)) {
      const bytes = withFile(files, `${path}/manifest`, "read", (handle) => readRest(files, handle));
      const { log, tables } = decodeManifest(bytes, path);
      const parts = tables.flatMap((table) => table.parts);
      used.push(...tables.flatMap(({ runs }) => runs.flatMap(({ segments }) => segments.map(({ name }) => name))));
      used.push(log, spareOf(log), ...parts.flatMap(({ segment, patch }) => [segment.name, patch?.segment.name ?? ""]));
    }
    return files.list(path).filter((name) => !used.includes(name));
  }

  close() {
    this.connection.close();
    this.database.close();
  }

  [Symbol.dispose]() {
    this.close();
  }
}

export type Contents = Awaited<ReturnType<Client["contents"]>>;

/** `(first, ...), (first + 1, ...)`: rows to follow `values`. */
export function rowsFrom(first: number, count: number, rest: (number: number) => string | number) {
  return Array.from({ length: count }, (_, index) => `(${first + index}, ${rest(first + index)})`).join(", ");
}
