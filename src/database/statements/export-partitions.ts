/** `export as ... partition_by=`, which writes a folder for each value of some columns. */

import { mkdirSync } from "node:fs";
import { requireNamed } from "../../binder/names";
import type { Field, Relation } from "../../binder/scope";
import { quote, SctError, type Span } from "../../errors";
import { runPlan } from "../../executor/execute";
import { stream } from "../../executor/pipeline/collect";
import { type Format, type FormatOptions, type NamedType, StartAgain } from "../../formats/format";
import { removeFolder, writeOutputFolder } from "../../formats/io/output-folder";
import { Pacer } from "../../formats/io/pacer";
import { dataFileName, foreignEntry, PartitionWriter, partitionChecker } from "../../formats/partition-writer";
import { narrowed, sort, uniqueColumns } from "../../plan/builders";
import type { Column } from "../../plan/logical";
import { resultColumns, type StatementContext } from "../statement-context";
import type { FileOptions } from "./file-options";

function keyFields(fields: readonly Field[], list: string, span: Span): Field[] {
  const refusal = (problem: string, hint: string): SctError =>
    new SctError("value", `partition_by ${problem}`, { hint, span });
  const names = list.split(",").map((name) => name.trim());
  if (names.includes("")) throw refusal("must list columns", "write it as in partition_by='year, month'");
  const keys = names.map((text) => requireNamed("column", { start: span.start, end: span.end, text }, fields));
  const repeated = keys.find((key, index) => keys.indexOf(key) < index);
  if (repeated) throw refusal(`names ${quote(repeated.name)} twice`, "leave one of them out");
  if (keys.length === fields.length)
    throw refusal("names every column, which leaves none for the files", "select another column, or name fewer");
  return keys;
}

/** `span` is that of the option's value. Gives the number of rows written. */
export async function exportPartitions(
  context: StatementContext,
  relation: Relation,
  format: Format,
  { path, partitionBy = "", ...options }: FileOptions,
  span: Span,
): Promise<number> {
  const [{ execution }, keys] = [context, keyFields(relation.fields, partitionBy, span)];
  const others = relation.fields.filter((field) => !keys.includes(field));
  const columnsOf = (fields: Field[]): Column[] => fields.map(({ column }) => column);
  const named = (fields: Field[]): NamedType[] => resultColumns({ ...relation, fields });
  const order = uniqueColumns(columnsOf(keys)).map((column) => ({ column, descending: false, nullsFirst: false }));
  const sorted = sort(narrowed(relation.plan, uniqueColumns(columnsOf([...keys, ...others]))), order);
  const [plan, write] = [context.optimized(narrowed(sorted, columnsOf([...keys, ...others]))), await format.writer()];
  const pacer = new Pacer(execution);
  const attempt = async (folder: string, options: FormatOptions): Promise<number> => {
    try {
      using writer = new PartitionWriter(
        folder,
        named(keys),
        dataFileName(format),
        (emit) => write(emit, named(others), options),
        pacer,
      );
      let rows = 0;
      await runPlan(execution, plan, async (pipeline) => {
        // The sort holds its rows, and going over their keys takes far less time than making folders in vain.
        await stream(execution, pipeline, plan.columns.slice(0, keys.length), partitionChecker(named(keys)));
        await stream(execution, pipeline, plan.columns, async (batch) => {
          await writer.rows(batch);
          rows += batch.rows;
        });
      });
      writer.finish();
      return rows;
    } catch (error) {
      if (!(error instanceof StartAgain)) throw error;
      // The finished files are written again too, so that all have the same types.
      await removeFolder(folder);
      mkdirSync(folder);
      return attempt(folder, { ...options, ...error.options });
    }
  };
  const checkReplaceable = async (folder: string): Promise<void> => {
    const foreign = await foreignEntry(folder, pacer);
    if (foreign)
      throw new SctError("file", `the folder ${quote(path)} holds ${quote(foreign)}, which no export has written`, {
        hint: "the export would replace the whole folder, so move that out of it, or name a new folder",
      });
  };
  return writeOutputFolder(path, (folder) => attempt(folder, options), checkReplaceable, pacer);
}
