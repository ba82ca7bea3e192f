/** Opens the files that a query names as one table, and says afterwards what was assumed of them. */

import type { OpenedTable } from "../../binder/context";
import { checkColumns } from "../../binder/statement/table-definitions";
import type { Notice } from "../../errors";
import { type Outlet, writeOutputFile } from "../../formats/io/output-file";
import { Pacer } from "../../formats/io/pacer";
import type { FileHost, FileTable } from "../../sources/files/file-table";
import { printRejectsHeader } from "../../sources/files/file-tally";
import { PathSource } from "../../sources/files/path-source";
import { pathColumns } from "../../sources/files/path-values";
import { type Conventions, Survey } from "../../sources/files/survey";
import { TextTable } from "../../sources/files/text-table";
import type { StatementContext } from "../statement-context";
import type { FileOptions } from "../statements/file-options";
import { optionsOf, spellingOf, summaryOf } from "./description";
import { FileSet } from "./file-set";
import { warningFor } from "./findings";
import { pathsOf, type Reading, rejectNotes, rejectsPath } from "./opening";
import type { Placer } from "./placement";

const parquet = (): typeof import("../../sources/files/parquet-table") =>
  require("../../sources/files/parquet-table") as typeof import("../../sources/files/parquet-table");

function hostOf({ execution, listener }: StatementContext): FileHost {
  return {
    tuning: execution.tuning,
    threadsFor: (rows) => execution.threadsFor(rows),
    expect: (rows) => execution.expect(rows, true),
    check: (task, rows) => execution.run("checkSplits", task, rows),
    progress: (done, total, rows) => listener.progress?.({ phase: "reading", done, total, rows }),
    confirmInput: () => listener.confirmInput?.(),
  };
}

export class QueriedFiles {
  private source?: PathSource;

  private constructor(
    readonly table: FileTable,
    private readonly placer: Placer,
    private readonly options: FileOptions,
    private readonly notes: readonly Notice[],
    private readonly paths: readonly string[],
  ) {}

  static async open(context: StatementContext, reading: Reading): Promise<QueriedFiles> {
    const [{ path, rejects: given }, host] = [reading.options, hostOf(context)];
    const pacer = new Pacer(context.execution);
    const paths = await pathsOf(context, path, pacer);
    const rejects = given === undefined ? undefined : rejectsPath(context, given, paths);
    const set = new FileSet(context, reading, host, pacer);
    const close = (): void => set.close();
    try {
      for (const each of paths) await set.add(each);
      const { files, placer, options } = set;
      // Later records of JSON may bring the names that are lacking.
      if (!files.some(({ tally }) => tally.header.learn)) placer.finish();
      const isTyped =
        files.every(({ blocks }) => blocks.header.footer) &&
        placer.columns.every(({ isInferred, isChosen }) => !isInferred && !isChosen);
      const { table, notes } =
        isTyped && options.nullWord === undefined && rejects === undefined
          ? { table: new (parquet().ParquetTable)(path, files, placer.columns, host, close), notes: [] }
          : await surveyed(context, options, rejects, (conventions) =>
              TextTable.open(path, new Survey(files, placer.columns, conventions, host), close),
            );
      if (table.columns.length === 0 || placer.hasUnclaimedTypes) {
        await table.checkAll();
        placer.finish("column1");
        await table.checkAll();
      }
      return new QueriedFiles(
        table,
        placer,
        options,
        notes,
        files.map(({ tally }) => tally.name),
      );
    } catch (error) {
      close();
      throw error;
    }
  }

  /** As the binder sees it. */
  get opened(): OpenedTable {
    const { table, placer } = this;
    checkColumns(table.columns);
    // All the scans of one binding must have one source, which decides for them what files to skip.
    if (this.source?.columns !== table.columns) this.source = new PathSource(table, pathColumns(this.paths));
    const describe: OpenedTable["describe"] = () => {
      const filled = table.tallies.filter(({ header }) => header.names.length > 0);
      const tallies = filled.length > 0 ? filled : table.tallies;
      return {
        spellings: placer.columns.map(spellingOf),
        summary: summaryOf(tallies),
        options: optionsOf(tallies, placer.columns, this.options),
      };
    };
    return { source: this.source, describe };
  }

  /** Those that have been read. */
  get rows(): number {
    return this.table.tallies.reduce((sum, { rows }) => sum + rows, 0);
  }

  /** A statement that failed may not have come to say which columns it uses. */
  warning(isOfAllColumns: boolean): Notice | undefined {
    const { table, placer } = this;
    const used = placer.columns.filter((column) => isOfAllColumns || table.used.has(column));
    const decisions = used.flatMap((column) => table.decisions.get(column) ?? []);
    return warningFor(placer, table.tallies, this.options, [...this.notes, ...decisions], used);
  }
}

/** With `rejects`, the files are read through at once, so that their bad rows are written once and in order. */
async function surveyed(
  { execution, listener }: StatementContext,
  { keepEmpty = false, dateFormat, path, maxRejects }: FileOptions,
  rejects: string | undefined,
  open: (conventions: Conventions) => Promise<TextTable>,
): Promise<{ table: TextTable; notes: Notice[] }> {
  if (rejects === undefined) return { table: await open({ keepEmpty, dateFormat }), notes: [] };
  let count = 0;
  const readAll = async ({ emit }: Outlet): Promise<TextTable> => {
    printRejectsHeader(emit);
    const setAside: Conventions["setAside"] = (tally, block, badRows) => {
      tally.checkRejects(block, badRows, count, maxRejects);
      emit(tally.rejectsOf(block, badRows));
      count += badRows.length;
    };
    const table = await open({ keepEmpty, dateFormat, setAside });
    await table.checkAll();
    return table;
  };
  const table = await writeOutputFile(rejects, readAll, new Pacer(execution), listener.standardOutput);
  return {
    table,
    notes: rejectNotes(
      path,
      rejects,
      count,
      table.tallies.reduce((sum, { rows }) => sum + rows, 0),
    ),
  };
}
