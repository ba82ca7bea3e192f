/** The files that a statement queries in place. They are opened before it is bound, those that its views read too. */

import { closeSync, fstatSync, statSync } from "node:fs";
import type { BindContext, OpenedTable } from "../../binder/context";
import { spell } from "../../binder/names";
import { type Location, type Notice, quote, SctError, SQL_STATES } from "../../errors";
import { STANDARD_INPUT } from "../../formats/io/byte-source";
import { FORMATS } from "../../formats/registry";
import { pruneColumns } from "../../optimizer/column-pruning";
import type { Plan } from "../../plan/logical";
import { type SourceUse, useOf } from "../../plan/physical";
import { WrongGuess } from "../../sources/table-source";
import type { FileSource } from "../../syntax/ast";
import type { StatementContext } from "../statement-context";
import { readingOptionsOf, readOptions } from "../statements/file-options";
import type { Mention, Need } from "./mentions";
import { notOpened } from "./mentions";
import { QueriedFiles } from "./open-table";
import type { Reading } from "./opening";

/** Faults that no other guess at a file's columns could cure. */
const SURE_KINDS = ["syntax", "permission", "interrupted", "transaction", "storage"];

export class FileTables {
  /** By path and options. A failure is told only if the statement does come to use the file. */
  private readonly tables = new Map<string, QueriedFiles | SctError>();
  /** Those that it has used, and where it names each. */
  private readonly bound = new Map<QueriedFiles, () => Location>();
  /** The statement's plan has been made, so that it is known which columns it uses. */
  private isPlanned = false;
  /** Rows have gone out, so that it cannot start again. */
  private isFinal = false;
  private readonly held: Notice[] = [];
  readonly pipes = new Map<string, number>();

  constructor(
    private readonly context: StatementContext,
    private readonly needs: readonly Need[],
  ) {}

  private async open(mentions: readonly Mention[]): Promise<void> {
    const { context, tables } = this;
    const pipes = new Set<string>();
    for (const { binding, source } of mentions) {
      let key = "";
      try {
        const reading = this.readingOf(binding, source);
        key = keyOf(reading);
        if (tables.has(key)) continue;
        const pipe = pipeAt(context.userFile(reading.options.path, "read"));
        if (pipe && pipes.has(pipe))
          throw new SctError("file", `${quote(reading.options.path)} can be read only once`, {
            hint: "give it the same name and options each time",
          });
        if (pipe) pipes.add(pipe);
        const files = await QueriedFiles.open(context, reading);
        tables.set(key, files);
        if (context.isDescribing) context.connection.describedFiles.add(key);
        // A client that has been told the types must get rows of those types.
        if (this.needs.length > 0 || context.connection.describedFiles.has(key)) await files.table.checkAll();
      } catch (error) {
        if (!(error instanceof SctError) || error.kind === "interrupted") throw error;
        (tables.get(key) as QueriedFiles | undefined)?.table?.close();
        tables.set(key, error);
      }
    }
  }

  find(binding: BindContext, source: FileSource): OpenedTable {
    const reading = this.readingOf(binding, source);
    const { path } = reading.options;
    const found = this.tables.get(keyOf(reading)) ?? notOpened(path);
    if (found instanceof QueriedFiles) {
      this.bound.set(found, () => binding.statementText.locate(source.path));
      return { ...found.opened, countedRows: this.needs.includes("ids") ? found.rows : undefined };
    }
    found.location ??= binding.statementText.locate(source.path);
    if (this.context.hasTable({ ...source.path, text: path }))
      found.hint = `text in quotes names a file; for the table, write ${spell(path)}`;
    throw found;
  }

  /** The columns that a plan uses as it was written. A rewrite may drop one and yet have relied on its type. */
  usesIn(plan: Plan): SourceUse[] {
    const scansOf = (some: Plan): SourceUse[] =>
      some.kind !== "scan" ? some.inputs.flatMap(scansOf) : some.source.confirm ? [useOf(some)] : [];
    this.isPlanned = true;
    return scansOf(pruneColumns(plan));
  }

  /** Runs the statement, and again for as long as it stops because of a wrong guess. */
  async run<Result>(mentions: readonly Mention[], work: () => Promise<Result>): Promise<Result> {
    try {
      await this.open(mentions);
      for (;;) {
        try {
          const result = await work();
          this.finalize();
          return result;
        } catch (error) {
          if (!(error instanceof WrongGuess) && !(await this.mayCure(error))) throw error;
          for (const { table } of this.bound.keys()) table.endScans();
          this.context.takeWarnings();
          [this.isPlanned, this.held.length] = [false, 0];
        }
      }
    } catch (error) {
      // The files' warnings may explain it.
      if (!(error instanceof SctError && ["file", "interrupted"].includes(error.kind))) this.finalize(true);
      else for (const notice of this.held.splice(0)) this.context.tellWarning(notice);
      throw this.located(error);
    } finally {
      for (const files of this.tables.values()) if (files instanceof QueriedFiles) files.table.close();
      for (const handle of this.pipes.values()) closeSync(handle);
    }
  }

  /** Holds a warning back, unless it is sure that the statement will not start again. */
  warn(notice: Notice): void {
    if (this.isFinal) this.context.tellWarning(notice);
    else this.held.push(notice);
  }

  /** Says what was assumed of the files. After this the statement does not start again. */
  finalize(hasFailed = false): void {
    if (this.isFinal) return;
    this.isFinal = true;
    for (const notice of [...[...this.bound.keys()].flatMap((files) => files.warning(hasFailed) ?? []), ...this.held])
      this.warn(notice);
  }

  /** A bad row that the check comes to is thrown in place of the error. */
  private async mayCure(error: unknown): Promise<boolean> {
    if (this.isFinal || !(error instanceof SctError) || SURE_KINDS.includes(error.kind)) return false;
    if ([...this.tables.values()].includes(error)) return false;
    let isCured = false;
    for (const { table } of this.bound.keys()) {
      const mayGainColumns = table.tallies.some(({ header }) => header.learn);
      if (error.kind === "name" && !(mayGainColumns && error.sqlState !== SQL_STATES.unknownFunction)) continue;
      isCured ||= await table.revise(this.isPlanned);
    }
    return isCured;
  }

  /** A fault in a file is shown at the file's name in the statement. */
  private located(error: unknown): unknown {
    if (!(error instanceof SctError) || error.kind !== "file") return error;
    for (const [{ table }, locate] of this.bound)
      if (table.tallies.some(({ name }) => error.message.startsWith(name))) error.location ??= locate();
    return error;
  }

  private readingOf(binding: BindContext, source: FileSource): Reading {
    const { value: path } = binding.statementText.literalAt(source.path);
    const options = {
      ...readOptions(this.context, source.options, ["format", ...readingOptionsOf(FORMATS)], binding),
      path,
    };
    return {
      options,
      written: source.options.map(({ name }) => name.text),
      format: FORMATS.find(({ name }) => name === options.format),
    };
  }
}

function keyOf({ options }: Reading): string {
  return JSON.stringify(Object.entries(options).sort());
}

/** What tells a pipe from others, under any of its names. Undefined for what can be read twice. */
function pipeAt(path: string): string | undefined {
  try {
    const stats = path === STANDARD_INPUT ? fstatSync(0) : statSync(path);
    return stats.isFile() && path !== STANDARD_INPUT ? undefined : `${stats.dev} ${stats.ino}`;
  } catch {
    // Opening it will say what is wrong.
    return undefined;
  }
}
