/** The step `export as`, which streams a query's rows to a file. */

import { namedColumns } from "../../binder/query/query";
import type { Relation } from "../../binder/scope";
import { SctError } from "../../errors";
import { streamPlan } from "../../executor/execute";
import { STANDARD_INPUT } from "../../formats/io/byte-source";
import { compressing } from "../../formats/io/compression";
import { writeOutputFile } from "../../formats/io/output-file";
import type { StepOf } from "../../syntax/ast";
import { type Run, resultColumns } from "../statement-context";
import { fileOptions, formatNamed } from "./file-options";

/** Gives the number of rows written. */
export async function exportRows(run: Run, relation: Relation, step: StepOf<"export">): Promise<number> {
  const format = formatNamed(step.format);
  const options = fileOptions(run, step, format.writingOptions);
  if (options.path === STANDARD_INPUT)
    throw new SctError("file", "export needs the name of a file", {
      hint: "for standard output, leave export out",
      span: step,
    });
  const path = run.userFile(options.path, "write");
  const plan = run.rewritten(namedColumns(relation));
  const columns = resultColumns(relation);
  const write = await format.writer();
  return writeOutputFile(
    path,
    async (emit) => {
      const output = compressing(path, emit);
      const file = write(output.emit, columns, {
        ...format.defaults,
        ...options,
        bufferBytes: run.execution.tuning.operatorBytes,
      });
      let rows = 0;
      await streamPlan(run.execution, plan, (batch) => {
        file.rows(batch);
        rows += batch.rows;
      });
      file.finish();
      output.finish();
      return rows;
    },
    run.listener.standardOutput,
  );
}
