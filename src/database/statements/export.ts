/** The step `export as`, which streams a query's rows to a file. */
import type { Batch } from "../../columns/vector";
import { SctError } from "../../errors";
import { streamPlan } from "../../executor/execute";
import { STANDARD_INPUT } from "../../formats/byte-source";
import { toHex } from "../../formats/csv/hex";
import { CsvWriter } from "../../formats/csv/writer";
import { writeOutputFile } from "../../formats/output-file";
import { requireNamed } from "../../planner/names";
import { namedColumns } from "../../planner/query";
import type { Relation } from "../../planner/scope";
import type { StepOf } from "../../syntax/tree";
import type { Run } from "../run";
import { fileOptions, WRITING_OPTIONS } from "./file-options";

const FORMATS = [
  { name: "csv", prepare: (batch: Batch): Batch => batch },
  { name: "csvs", prepare: ({ rows, columns }: Batch): Batch => ({ rows, columns: columns.map(toHex) }) },
];

/** Gives the number of rows written. */
export function exportRows(run: Run, relation: Relation, step: StepOf<"export">): Promise<number> {
  const { prepare } = requireNamed("format", step.format, FORMATS);
  const { path, separator, header } = fileOptions(run, step.options, step, WRITING_OPTIONS);
  if (path === STANDARD_INPUT)
    throw new SctError("file", "export needs the name of a file", {
      hint: "for standard output, leave export out",
      span: step,
    });
  const [plan, types] = [run.rewritten(namedColumns(relation)), relation.fields.map(({ column }) => column.type)];
  return writeOutputFile(path, async (emit) => {
    const writer = new CsvWriter(emit, separator);
    if (header ?? true) writer.header(relation.fields.map(({ name }) => name));
    let rows = 0;
    await streamPlan(run.execution, plan, (batch) => {
      writer.rows(types, prepare(batch));
      rows += batch.rows;
    });
    return rows;
  });
}
