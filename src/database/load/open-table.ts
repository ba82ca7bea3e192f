/** Opens the files that a query names as one table, and says afterwards what was assumed of them. */
import type { OpenedTable } from "../../binder/context";
import { checkColumns } from "../../binder/statement/table-definitions";
import { isNumeric } from "../../columns/types/types";
import { type Notice, plural } from "../../errors";
import type { LoadColumn } from "../../formats/fields/load-column";
import { hasDecimalComma, NOTATIONS } from "../../formats/fields/notation";
import type { InputFile } from "../../formats/format";
import { WINDOWS_1252_NOTE } from "../../formats/io/encoding";
import { type Emit, writeOutputFile } from "../../formats/io/output-file";
import { openSource } from "../../formats/registry";
import { FileBlocks } from "../../sources/files/file-blocks";
import { BYTES_PER_ROW, type FileHost, type FileTable } from "../../sources/files/file-table";
import { FileTally, printRejectsHeader } from "../../sources/files/file-tally";
import { KeptBlocks } from "../../sources/files/kept-blocks";
import { type Conventions, Survey, type SurveyedFile } from "../../sources/files/survey";
import { TextTable } from "../../sources/files/text-table";
import type { StatementContext } from "../statement-context";
import type { FileOptions } from "../statements/file-options";
import { warningFor } from "./findings";
import { checkOptions, noColumns, pathsOf, type Reading, rejectNotes, rejectsPath } from "./opening";
import { Placer } from "./placement";

/** The share of a block that the first guess is made from, and the blocks of a pipe that stay in memory. */
const [FIRST_SHARE, KEPT_BLOCKS] = [1 / 8, 24];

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
    const [{ options: given }, host] = [reading, hostOf(context)];
    const paths = pathsOf(context, given.path);
    const rejects = given.rejects === undefined ? undefined : rejectsPath(context, given.rejects, paths);
    const [{ blockBytes }, files]: [FileHost["tuning"], SurveyedFile[]] = [host.tuning, []];
    const kept = new KeptBlocks(KEPT_BLOCKS * blockBytes);
    const close = (): void => {
      for (const { blocks } of files) blocks.close();
      kept.close();
    };
    try {
      let made: { placer: Placer; options: FileOptions } | undefined;
      for (const path of paths) {
        const opened = await openSource(path, reading.format, given);
        try {
          checkOptions(reading, opened);
          const options = { ...opened.format.defaults, ...given };
          made ??= { options, placer: new Placer(context.binding, options) };
          if (!opened.format.magic) host.expect(((opened.source.sizeBytes ?? 0) * paths.length) / BYTES_PER_ROW / 2);
          const [{ placer }, file] = [made, await opened.read(given)];
          const reopen = (): Promise<InputFile> => reopened(path, reading);
          const cutting = {
            firstBytes: Math.ceil(blockBytes * (files.length === 0 ? FIRST_SHARE : 1)),
            blockBytes,
            kept,
          };
          const blocks = await FileBlocks.of(file, { storedBytes: opened.storedBytes, reopen }, cutting);
          const place = (): readonly LoadColumn[] => placer.place(file).fields;
          files.push({ blocks, tally: new FileTally(blocks.name, file.header), place, fields: place() });
        } catch (error) {
          opened.source.close();
          throw error;
        }
      }
      const { placer, options } = made as NonNullable<typeof made>;
      const isPlainParquet =
        files.every(({ blocks }) => blocks.header.footer) && placer.columns.every(({ isInferred }) => !isInferred);
      if (isPlainParquet && options.nullWord === undefined && rejects === undefined) {
        const { ParquetTable } = await import("../../sources/files/parquet-table");
        if (placer.columns.length === 0) throw noColumns(files[0].blocks.name);
        return new QueriedFiles(new ParquetTable(given.path, files, placer.columns, host, close), placer, options, []);
      }
      const { table, notes } = await surveyed(context, options, rejects, (conventions) =>
        TextTable.open(given.path, new Survey(files, placer.columns, conventions, host), close),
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

  get warning(): Notice | undefined {
    const { table, placer } = this;
    const used = placer.columns.filter((column) => table.used.has(column));
    return warningFor(placer, table.tallies, this.options, [...this.notes, ...table.notes], used);
  }
}

async function reopened(path: string, { format, options }: Reading): Promise<InputFile> {
  const opened = await openSource(path, format, options);
  return opened.read(options).catch((error: unknown) => {
    opened.source.close();
    throw error;
  });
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
