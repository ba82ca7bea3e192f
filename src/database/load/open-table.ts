/** Opens the files that a query names as one table, and says afterwards what was assumed of them. */

import type { OpenedTable } from "../../binder/context";
import { checkColumns } from "../../binder/statement/table-definitions";
import { isNumeric } from "../../columns/types/types";
import { type Notice, plural } from "../../errors";
import type { LoadColumn } from "../../formats/fields/load-column";
import { hasDecimalComma, NOTATIONS } from "../../formats/fields/notation";
import { WINDOWS_1252_NOTE } from "../../formats/io/encoding";
import { type Emit, writeOutputFile } from "../../formats/io/output-file";
import type { FileHost, FileTable } from "../../sources/files/file-table";
import { type FileTally, printRejectsHeader } from "../../sources/files/file-tally";
import { type Conventions, Survey } from "../../sources/files/survey";
import { TextTable } from "../../sources/files/text-table";
import type { StatementContext } from "../statement-context";
import type { FileOptions } from "../statements/file-options";
import { FileSet } from "./file-set";
import { warningFor } from "./findings";
import { noColumns, pathsOf, type Reading, rejectNotes, rejectsPath } from "./opening";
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

function spellingOf({ example, type, rules, isSettled, notation }: LoadColumn): string | null {
  if (!example || type.kind === "text") return null;
  const order = !isSettled ? "" : notation === NOTATIONS.second ? "month first: " : "day first: ";
  return `${isNumeric(type) ? `decimal ${hasDecimalComma(rules) ? "comma" : "point"}: ` : order}${example[0]} is ${example[1]}`;
}

function summaryOf(tallies: readonly FileTally[]): string {
  const [{ header, notes }] = tallies;
  const isLegacy = [...header.notes, ...notes.values()].some(({ message }) => message === WINDOWS_1252_NOTE.message);
  const facts = header.detected.map((fact) => (isLegacy && fact === "utf-8" ? "windows-1252" : fact));
  const rows = plural(
    tallies.reduce((sum, tally) => sum + tally.rows, 0),
    "row",
  );
  return [...facts, tallies.length > 1 ? `${rows} in ${tallies.length} files` : rows].join(", ");
}

export class QueriedFiles {
  private constructor(
    readonly table: FileTable,
    private readonly placer: Placer,
    private readonly options: FileOptions,
    private readonly notes: readonly Notice[],
  ) {}

  static async open(context: StatementContext, reading: Reading): Promise<QueriedFiles> {
    const [{ path, rejects: given }, host] = [reading.options, hostOf(context)];
    const paths = pathsOf(context, path);
    const rejects = given === undefined ? undefined : rejectsPath(context, given, paths);
    const set = new FileSet(context, reading, host);
    const close = (): void => set.close();
    try {
      for (const each of paths) await set.add(each);
      const { files, placer, options } = set;
      const isTyped =
        files.every(({ blocks }) => blocks.header.footer) && placer.columns.every(({ isInferred }) => !isInferred);
      const { table, notes } =
        isTyped && options.nullWord === undefined && rejects === undefined
          ? { table: new (parquet().ParquetTable)(path, files, placer.columns, host, close), notes: [] }
          : await surveyed(context, options, rejects, (conventions) =>
              TextTable.open(path, new Survey(files, placer.columns, conventions, host), close),
            );
      if (table.columns.length === 0) await table.checkAll();
      if (table.columns.length === 0) throw noColumns(files[0].blocks.name);
      return new QueriedFiles(table, placer, options, notes);
    } catch (error) {
      close();
      throw error;
    }
  }

  /** As the binder sees it. */
  get opened(): OpenedTable {
    const { table, placer } = this;
    checkColumns(table.columns);
    return {
      source: table,
      describe: () => ({ spellings: placer.columns.map(spellingOf), summary: summaryOf(table.tallies) }),
    };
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
  { listener }: StatementContext,
  { keepEmpty = false, dateFormat, path }: FileOptions,
  rejects: string | undefined,
  open: (conventions: Conventions) => Promise<TextTable>,
): Promise<{ table: TextTable; notes: Notice[] }> {
  if (rejects === undefined) return { table: await open({ keepEmpty, dateFormat }), notes: [] };
  let count = 0;
  const readAll = async (emit: Emit): Promise<TextTable> => {
    printRejectsHeader(emit);
    const setAside: Conventions["setAside"] = (tally, block, badRows) => {
      emit(tally.rejectsOf(block, badRows));
      count += badRows.length;
    };
    const table = await open({ keepEmpty, dateFormat, setAside });
    await table.checkAll();
    return table;
  };
  const table = await writeOutputFile(rejects, readAll, listener.standardOutput);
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
