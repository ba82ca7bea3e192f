/** The step `export as`, which streams a query's rows to a file. */

import { namedColumns } from "../../binder/query/query";
import type { Relation } from "../../binder/scope";
import { SctError } from "../../errors";
import { streamPlan } from "../../executor/execute";
import { STANDARD_INPUT } from "../../formats/io/byte-source";
import { compressing } from "../../formats/io/compression";
import { writeOutputFile } from "../../formats/io/output-file";
import type { StepOf } from "../../syntax/ast";
import { resultColumns, type StatementContext } from "../statement-context";
import { fileOptions, formatNamed } from "./file-options";

/** Gives the number of rows written. */
export async function exportRows(
  context: StatementContext,
  relation: Relation,
  step: StepOf<"export">,
): Promise<number> {
  const format = formatNamed(step.format);
  const options = fileOptions(context, step, format.writingOptions);
  if (options.path === STANDARD_INPUT)
    throw new SctError("file", "export needs the name of a file", {
      hint: "for standard output, leave export out",
      span: step,
    });
  const path = context.userFile(options.path, "write");
  const plan = context.optimized(namedColumns(relation));
  const columns = resultColumns(relation);
  const write = await format.writer();
  return writeOutputFile(
    path,
    async (emit) => {
      const output = compressing(path, emit);
      const file = write(output.emit, columns, {
        ...format.defaults,
        ...options,
        bufferBytes: context.execution.tuning.operatorBytes,
      });
      let rows = 0;
      await streamPlan(context.execution, plan, (batch) => {
        file.rows(batch);
        rows += batch.rows;
      });
      file.finish();
      output.finish();
      return rows;
    },
    context.listener.standardOutput,
  );
}
