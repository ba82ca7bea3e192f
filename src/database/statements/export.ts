/** The step `export as`, which streams a query's rows to a file. */

import { namedColumns } from "../../binder/query/query";
import type { Relation } from "../../binder/scope";
import { type Batch, sliceBatch } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import type { ExecutionContext } from "../../executor/context";
import { runPlan } from "../../executor/execute";
import { stream } from "../../executor/pipeline/collect";
import { isWorthThreads, streamEncoded } from "../../executor/pipeline/encode";
import type { Pipeline } from "../../executor/pipeline/pipeline";
import { type FormatOptions, type OutputFile, StartAgain } from "../../formats/format";
import { STANDARD_INPUT } from "../../formats/io/byte-source";
import { compressing } from "../../formats/io/compression";
import { type Outlet, writeOutputFile } from "../../formats/io/output-file";
import { Pacer } from "../../formats/io/pacer";
import type { Column } from "../../plan/logical";
import type { StepOf } from "../../syntax/ast";
import { resultColumns, type StatementContext } from "../statement-context";
import { fileOptions, formatNamed } from "./file-options";

function* piecesFor({ mostRows = Infinity }: OutputFile, batch: Batch): Generator<Batch> {
  for (let start = 0; start < batch.rows; start += mostRows)
    yield batch.rows <= mostRows ? batch : sliceBatch(batch, start, Math.min(batch.rows, start + mostRows));
}

/** `rest` is awaited after each piece of work on this thread. */
async function fill(
  execution: ExecutionContext,
  pipeline: Pipeline,
  columns: readonly Column[],
  file: OutputFile,
  rest: () => Promise<void>,
): Promise<number> {
  await file.start?.();
  if (file.style && isWorthThreads(execution, pipeline))
    return streamEncoded(execution, pipeline, columns, file.style, (encoded) => {
      file.encoded?.(encoded);
      return rest();
    });
  let rows = 0;
  await stream(execution, pipeline, columns, async (batch) => {
    for (const piece of piecesFor(file, batch)) {
      file.rows(piece);
      await rest();
    }
    rows += batch.rows;
  });
  return rows;
}

/** Gives the number of rows written. */
export async function exportRows(
  context: StatementContext,
  relation: Relation,
  step: StepOf<"export">,
): Promise<number> {
  const [{ execution }, format] = [context, formatNamed(step.format)];
  const given = fileOptions(context, step, format.writingOptions);
  if (given.path === STANDARD_INPUT)
    throw new SctError("file", "export needs the name of a file", {
      hint: "for standard output, leave export out",
      span: step,
    });
  const path = context.userFile(given.path, "write");
  const options = { ...format.defaults, ...given, path, bufferBytes: execution.operatorBytes };
  if (given.partitionBy !== undefined) {
    const span = step.options.find(({ name }) => name.text.toLowerCase() === "partition_by")?.value ?? step;
    return (await import("./export-partitions")).exportPartitions(context, relation, format, options, span);
  }
  const plan = context.optimized(namedColumns(relation));
  const pacer = new Pacer(execution);
  const attempt = async (options: FormatOptions, outlet: Outlet): Promise<number> => {
    const { emit, rewind, drain } = outlet;
    const rest = async (): Promise<void> => {
      await drain?.();
      await pacer.giveWay();
    };
    const write = await (options.appends
      ? (await import("../../formats/xlsx/append")).appendingWriter(path, options.sheet, pacer)
      : format.writer());
    let isEmpty = true;
    const output = compressing(path, (bytes) => {
      isEmpty = false;
      emit(bytes);
    });
    const file = write(output.emit, resultColumns(relation), options);
    try {
      const beforeRows = rewind ? undefined : () => context.beforeRows();
      const rows = await runPlan(
        execution,
        plan,
        (pipeline) => fill(execution, pipeline, plan.columns, file, rest),
        beforeRows,
      );
      file.finish();
      output.finish();
      return rows;
    } catch (error) {
      if (!(error instanceof StartAgain)) throw error;
      if (!rewind && !isEmpty) throw error.otherwise;
      rewind?.();
      return attempt({ ...options, ...error.options }, outlet);
    }
  };
  return writeOutputFile(
    path,
    (outlet) => attempt(options, outlet),
    pacer,
    context.listener.standardOutput,
    context.pipes,
  );
}
