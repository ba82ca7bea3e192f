/**
 * `sct salvage`: writes all that can still be read as a new database. Every row is read and stored anew and every index
 * is rebuilt, so no damage is carried over. A table gets only rows that are certain; any others go in one beside it.
 */
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { TEXT } from "../../columns/types/types";
import { allocateShared } from "../../columns/vector/arrays";
import { type Notice, plural, quote, SctError, systemCode, systemError } from "../../errors";
import type { ExecutionContext } from "../../executor/context";
import { writeCopy } from "../../storage/backup";
import { Folder } from "../../storage/folder";
import type { FileSystem } from "../../storage/io/file-system";
import { WriteLock } from "../../storage/io/write-lock";
import { forgiving } from "../../storage/salvage/forgiving-files";
import { Remains } from "../../storage/salvage/remains";
import { PartReader } from "../../storage/salvage/sound-rows";
import { ColumnCache } from "../../storage/segment/column-cache";
import { OpenSegments } from "../../storage/segment/open-segments";
import { chunkCount } from "../../storage/segment/segment";
import type { SegmentHome } from "../../storage/store";
import { plainSchema, type Schema } from "../../storage/table/schema";
import { type Part, storedRows, Table, type Tables } from "../../storage/table/table";
import { noDatabase } from "../failures";
import type { OpenDatabase } from "../transaction";
import { Appender, type WriteContext } from "../write/appender";
import { compact, reindexed } from "../write/compaction";
import { DuplicateKey, proveKeys } from "../write/constraints";

export interface SalvageReport {
  readonly tables: number;
  readonly rows: number;
  readonly losses: Notice[];
}

const MOST_LISTED_FAULTS = 5;

/** With its links followed, as far as it exists. */
function truePath(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(truePath(dirname(resolve(path))), basename(path));
}

function schemaForDoubts(name: string, { columns }: Schema): Schema {
  let last = "damage";
  while (columns.some((column) => column.name.toLowerCase() === last)) last += "_";
  return plainSchema(name, [...columns, { name: last, type: TEXT }]);
}

class Copier {
  readonly copies = new Map<string, Table>();

  constructor(
    private readonly remains: Remains,
    private readonly source: FileSystem,
    private readonly writing: WriteContext,
  ) {}

  async copy(table: Table): Promise<void> {
    const [{ writing, remains }, { schema }] = [this, table];
    const beside = schemaForDoubts("", schema);
    const faults: string[] = [];
    let [lostRows, doubtfulParts]: [number, Part[]] = [0, []];
    const parts = await Appender.collect(writing, schema.columns, null, async (sound) => {
      doubtfulParts = await Appender.collect(writing, beside.columns, 1, async (doubtful) => {
        for (const part of table.currentParts(this.source)) {
          const reader = new PartReader(this.source, part, schema.columns);
          for (let chunk = 0; chunk < chunkCount(part.segment); chunk++) {
            const rows = reader.read(chunk);
            lostRows += rows.lostRows;
            await sound.add(rows.sound);
            await doubtful.add(rows.doubtful);
            await writing.execution.pause();
          }
          faults.push(...reader.damage);
        }
      });
    });
    this.copies.set(schema.name, await this.withSoundKeys(await compact(writing, table, parts)));
    const doubtfulRows = storedRows(doubtfulParts);
    const outcomes = lostRows > 0 ? [`${plural(lostRows, "row")} lost`] : [];
    if (doubtfulRows > 0) {
      const name = remains.freeName(`${schema.name}_damaged`);
      this.copies.set(name, new Table({ ...beside, name }, doubtfulParts, doubtfulRows + 1));
      outcomes.push(`${plural(doubtfulRows, "row")} incomplete or in doubt, and put in ${quote(name)} instead`);
    }
    if (outcomes.length === 0) return;
    const unlisted = faults.splice(MOST_LISTED_FAULTS).length;
    const hint = [...faults, ...(unlisted > 0 ? [`and ${plural(unlisted, "more fault")}`] : [])].join("\n");
    remains.losses.push({ message: `table ${quote(schema.name)}: ${outcomes.join("; ")}`, hint });
  }

  /** No checksum shows that a key is broken. The rows matter more than the key does. */
  private async withSoundKeys(given: Table): Promise<Table> {
    let table = given;
    for (const key of given.schema.keys) {
      try {
        await proveKeys(this.writing.execution, table, [key]);
      } catch (error) {
        if (!(error instanceof DuplicateKey)) throw error;
        this.remains.losses.push({ message: `${error.message}, so the copy does not have that key` });
        const keys = table.schema.keys.filter((other) => other !== key);
        const merges = keys.length > 0 ? table.schema.merges : undefined;
        table = await reindexed(this.writing, table.withSchema({ ...table.schema, keys, merges }));
      }
    }
    return table;
  }
}

async function copyRemains(execution: ExecutionContext, source: Folder, target: Folder): Promise<SalvageReport> {
  const remains = new Remains(source, execution.tuning.chunkRows);
  const segments = new OpenSegments(target, new ColumnCache(execution.tuning.cacheBytes));
  const home: SegmentHome = { newPath: () => target.newPath("segment"), open: (file) => segments.segmentOf(file) };
  const copier = new Copier(remains, source.files, { execution, home });
  await writeCopy(target, "a salvaged copy", async (): Promise<Tables> => {
    for (const table of remains.tables) await copier.copy(table).finally(() => segments.closeAllBut([]));
    return copier.copies;
  });
  const rows = storedRows([...copier.copies.values()].flatMap(({ parts }) => parts));
  return { tables: copier.copies.size, rows, losses: remains.losses };
}

export async function salvage(database: OpenDatabase, newPath: string): Promise<SalvageReport> {
  const execution = database.execution(allocateShared(Int32Array, 1));
  const source = new Folder(forgiving(execution.files), database.path);
  // A writer could remove files meanwhile, and those would seem to be lost. The lock changes nothing in the folder.
  const lock = new WriteLock(source);
  let outcome: ReturnType<WriteLock["acquireIfFree"]> | undefined;
  try {
    if (!source.holdsDatabase()) throw noDatabase(source.path);
    if (`${truePath(newPath)}${sep}`.startsWith(`${truePath(source.path)}${sep}`))
      throw new SctError("file", `${newPath} is within ${source.path}, which salvage never changes`, {
        hint: "name a new or empty folder somewhere else",
      });
    outcome = lock.acquireIfFree();
    if (outcome === "busy")
      throw new SctError("transaction", `another process is writing to the database ${source.path}`, {
        hint: "stop it first, or try again when its transaction has ended",
      });
    return await copyRemains(execution, source, new Folder(execution.files, newPath));
  } catch (error) {
    if (systemCode(error) === "ENOTDIR") throw source.notADatabase("it is not a folder");
    throw systemError("storage", `read the database ${source.path}`, error);
  } finally {
    if (outcome === "locked") lock.release();
  }
}
