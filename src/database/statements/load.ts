/** `load`, which replaces a table's rows with a file's, and `import`, which adds them. Either makes a missing table. */
import { isNumeric, NULL } from "../../columns/types";
import { plural, quote, SctError } from "../../errors";
import { type LoadRequest, loadCsv } from "../../executor/load";
import { openByteSource, STANDARD_INPUT } from "../../formats/byte-source";
import { CsvFile } from "../../formats/csv/csv-file";
import { evaluate } from "../../functions/evaluate";
import { defaultOf } from "../../planner/changes";
import { matchName, requireNamed, unknownName } from "../../planner/names";
import { checkColumns, checkName, schemaFor } from "../../planner/schemas";
import type { ColumnDefinition, Schema } from "../../storage/schema";
import { type Part, Table } from "../../storage/table";
import type { StatementOf } from "../../syntax/tree";
import type { Outcome } from "../listener";
import type { Run } from "../run";
import { appendParts } from "../writing/rows";
import { type FileOptions, fileOptions } from "./file-options";

const FORMATS = ["csv", "csvs", "big_csv", "big_csvs"].map((name) => ({
  name,
  isHex: name.endsWith("csvs"),
  isBig: name.startsWith("big"),
}));

/** The table's column for each of the file's fields. */
function matchColumns({ header, source }: CsvFile, schema: Schema, options: FileOptions): ColumnDefinition[] {
  const { columns } = schema;
  if (options.header === false) {
    if (header.names.length === columns.length) return [...columns];
    throw new SctError(
      "file",
      `${source.name} has ${plural(header.names.length, "field")} in a row, and ${quote(schema.name)} has ${plural(columns.length, "column")}`,
    );
  }
  const taken = new Set<ColumnDefinition>();
  return header.names.map((name) => {
    const found = matchName(name, columns, (each) => each.name).filter((each) => !taken.has(each));
    taken.add(found[0]);
    if (found.length === 1) return found[0];
    const { hint } = unknownName(
      "column",
      name,
      columns.map((each) => each.name),
    );
    throw new SctError(
      "file",
      `${source.name} has a column ${quote(name)}, and the table ${quote(schema.name)} does not`,
      {
        hint: `${hint}\nif the file has no header line, add header=false; to take the file's columns, drop the table first`,
      },
    );
  });
}

function layoutFor(
  run: Run,
  csv: CsvFile,
  schema: Schema | undefined,
  options: FileOptions,
): Pick<LoadRequest, "fields" | "fillers"> {
  const { nullWord, isHex } = options;
  if (!schema) {
    checkColumns(csv.header.names.map((name) => ({ name })));
    return {
      fields: csv.header.names.map((_, index) => ({
        id: index + 1,
        type: NULL,
        isInferred: true,
        notNull: false,
        nullWord,
        isHex,
      })),
      fillers: [],
    };
  }
  const matched = matchColumns(csv, schema, options);
  const missing = schema.columns.filter((each) => !matched.includes(each));
  const fillers = missing.map((each) => ({
    id: each.id,
    type: each.type,
    value: evaluate(defaultOf(run.context, each)),
  }));
  const needed = missing.find(({ notNull }, index) => notNull && fillers[index].value === null);
  if (needed)
    throw new SctError(
      "constraint",
      `${csv.source.name} has no column ${quote(needed.name)}, which is not null and has no default`,
    );
  if (missing.length > 0) {
    run.warn({
      message: `${csv.source.name} lacks ${missing.map(({ name }) => quote(name)).join(", ")}; those rows get the default, or NULL`,
    });
  }
  return {
    fields: matched.map(({ id, type, notNull }) => ({ id, type, notNull, isInferred: false, nullWord, isHex })),
    fillers,
  };
}

export async function load(run: Run, statement: StatementOf<"load">): Promise<Outcome> {
  const { table: name, appends } = statement;
  const { isHex, isBig } = requireNamed("format", statement.format, FORMATS);
  const options = { ...fileOptions(run, statement.options, statement), isHex };
  if (options.path === STANDARD_INPUT && !run.connection.options.mayReadInput) {
    throw new SctError("file", "standard input holds the statements, so it cannot hold data too", {
      hint: "give the statements with -c or in a file",
    });
  }
  const source = openByteSource(options.path);
  try {
    // A pipe's first bytes may be slow to come, so they are awaited before other writers are kept out.
    const csv = await CsvFile.open(source, options);
    const target = await run.target(name);
    const existing = run.hasTable(name) ? run.changeable(name) : undefined;
    const report = (done: number, rows: number): void =>
      target.report?.({ phase: "reading", done, total: source.sizeBytes ?? undefined, rows });
    report(0, 0);
    const layout = layoutFor(run, csv, existing?.schema, options);
    const { segments, types, emptyRows } = await loadCsv(run.execution, {
      csv,
      keepEmpty: options.keepEmpty ?? false,
      home: target.home,
      readBytes: isBig ? run.execution.tuning.readBytes : Infinity,
      report,
      ...layout,
    });
    const columns = csv.header.names.map((each, index) => ({ name: each, type: types[index] }));
    const before = existing
      ? appends
        ? existing
        : existing.withParts([])
      : new Table(schemaFor(checkName(name.text, name), columns));
    let nextRowId = before.nextRowId;
    const parts = segments.map((segment): Part => {
      nextRowId += segment.rows;
      return { segment, firstRowId: nextRowId - segment.rows, patches: [] };
    });
    const { table, rows } = await appendParts(target, before, parts);
    run.transaction.put(target.lifetime, table);
    const numbers = isHex && !existing ? columns.filter(({ type }) => isNumeric(type) && type.kind !== "boolean") : [];
    if (numbers.length > 0) {
      const message = `a csvs file does not mark its text, and ${numbers.map((each) => quote(each.name)).join(", ")} looked like numbers`;
      run.warn({ message, hint: "if one is text, create the table before loading it" });
    }
    if (emptyRows > 0)
      run.warn({
        message: `skipped ${plural(emptyRows, "empty row")} in ${source.name}`,
        hint: "keep_empty=true loads them as NULLs",
      });
    return { command: appends ? "import" : "load", rows };
  } finally {
    source.close();
  }
}
