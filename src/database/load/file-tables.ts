/**
 * Files that a statement queries in place. Planning cannot wait for a file, so when it meets one that has not been
 * read, it stops; the file is read, and the statement starts again. That finds files wherever a query can be, views
 * included, and costs a statement with none nothing.
 */

import { type BindContext, type FileTable, UnreadFile } from "../../binder/context";
import { spell } from "../../binder/names";
import { schemaFor } from "../../binder/statement/table-definitions";
import { isNumeric } from "../../columns/types/types";
import { assert, plural, quote, SctError } from "../../errors";
import type { LoadColumn } from "../../executor/load/load-column";
import type { Stored } from "../../executor/load/store-batch";
import { SpillableBuffer } from "../../executor/memory/spillable-buffer";
import { hasDecimalComma, NOTATIONS } from "../../formats/csv/notation";
import { STANDARD_INPUT } from "../../formats/io/byte-source";
import { WINDOWS_1252_NOTE } from "../../formats/io/encoding";
import { FORMATS } from "../../formats/registry";
import { isSpilled } from "../../storage/io/spill";
import { MemorySegment, SpilledSegment } from "../../storage/segment/segment";
import { Table } from "../../storage/table/table";
import type { FileSource } from "../../syntax/ast";
import type { StatementContext } from "../statement-context";
import { readingOptionsOf, readOptions } from "../statements/file-options";
import { type Contents, partsOf, type Reading, type Receiver, readFiles } from "./files";

function spellingOf({ example, type, rules, isSettled, notation }: LoadColumn): string | null {
  if (!example || type.kind === "text") return null;
  const order = !isSettled ? "" : notation === NOTATIONS.second ? "month first: " : "day first: ";
  return `${isNumeric(type) ? `decimal ${hasDecimalComma(rules) ? "comma" : "point"}: ` : order}${example[0]} is ${example[1]}`;
}

function summaryOf({ files, segments }: Contents): string {
  const [{ header, summaries }] = files;
  const isLegacy = [header, ...summaries].some(({ notes }) =>
    notes.some(({ message }) => message === WINDOWS_1252_NOTE.message),
  );
  const facts = header.detected.map((fact) => (isLegacy && fact === "utf-8" ? "windows-1252" : fact));
  const rows = plural(
    segments.reduce((sum, segment) => sum + segment.rows, 0),
    "row",
  );
  return [...facts, files.length > 1 ? `${rows} in ${files.length} files` : rows].join(", ");
}

export class FileTables {
  /** By path and options. */
  private readonly tables = new Map<string, FileTable>();
  private readonly buffer: SpillableBuffer;
  private hasReadInput = false;

  constructor(private readonly context: StatementContext) {
    this.buffer = new SpillableBuffer(context.execution);
  }

  find(binding: BindContext, source: FileSource): FileTable {
    const { value: path } = binding.statementText.literalAt(source.path);
    const options = {
      ...readOptions(this.context, source.options, ["format", ...readingOptionsOf(FORMATS)], binding),
      path,
    };
    const key = JSON.stringify(Object.entries(options).sort());
    const found = this.tables.get(key);
    if (found) return found;
    const reading = {
      options,
      written: source.options.map(({ name }) => name.text),
      format: FORMATS.find(({ name }) => name === options.format),
    };
    throw new UnreadFile(async () => {
      try {
        this.tables.set(key, await this.read(reading));
      } catch (error) {
        if (!(error instanceof SctError) || error.kind === "interrupted") throw error;
        error.location ??= binding.statementText.locate(source.path);
        if (this.context.hasTable({ ...source.path, text: path }))
          error.hint = `text in quotes names a file; for the table, write ${spell(path)}`;
        throw error;
      }
    });
  }

  private async read(reading: Reading): Promise<FileTable> {
    const { path } = reading.options;
    if (path === STANDARD_INPUT && this.hasReadInput)
      throw new SctError("file", `${quote(path)} can be read only once`, {
        hint: "give it the same options each time",
      });
    this.hasReadInput ||= path === STANDARD_INPUT;
    const contents = await readFiles(this.context, reading, async () => ({
      home: null,
      hold: (stored) => this.hold(stored),
    }));
    const { columns, segments } = contents;
    return {
      table: new Table(schemaFor(path, columns), partsOf(segments, 1)),
      spellings: columns.map(spellingOf),
      summary: summaryOf(contents),
    };
  }

  private hold(stored: Stored): ReturnType<Receiver["hold"]> {
    assert("batch" in stored, "rows with no home stay in memory");
    const { ids, chunkRows } = stored;
    const segments = this.buffer
      .add(stored.batch)
      .map((spillable) =>
        isSpilled(spillable) ? new SpilledSegment(spillable, ids) : new MemorySegment(ids, spillable, chunkRows),
      );
    return () => segments;
  }
}

/** Runs work that plans a statement, and runs it again whenever it has stopped for a file to be read. */
export function withFiles<Result>(context: StatementContext, work: () => Promise<Result>): Promise<Result> {
  return work().catch((error: unknown) => {
    if (error instanceof UnreadFile) return afterReading(context, error, work);
    throw error;
  });
}

function afterReading<Result>(
  context: StatementContext,
  first: UnreadFile,
  work: () => Promise<Result>,
): Promise<Result> {
  return context.execution.withTemporaryFiles(async () => {
    for (let unread = first; ; ) {
      await unread.read();
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof UnreadFile)) throw error;
        unread = error;
      }
    }
  });
}
