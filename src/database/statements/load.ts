/** `load`, which replaces a table's rows with a file's, and `import`, which adds them. Either makes a missing table. */

import { checkName, schemaFor } from "../../binder/statement/table-definitions";
import { segmentOf } from "../../executor/load/store-batch";
import { scan } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import { Table } from "../../storage/table/table";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import { partsOf, readFiles } from "../load/files";
import type { Run } from "../statement-context";
import { appendParts } from "../write/rows";
import { fileOptions, formatNamed, readingOptionsOf } from "./file-options";
import { merging, upsert } from "./upsert";

export async function load(run: Run, statement: StatementOf<"load">): Promise<Outcome> {
  const { table: name, appends } = statement;
  const format = formatNamed(statement.format);
  const options = fileOptions(run, statement, readingOptionsOf([format]));
  const written = statement.options.map((option) => option.name.text);
  const existing = (): Table | undefined => (run.hasTable(name) ? run.changeable(name) : undefined);
  const { columns, segments } = await readFiles(run, { options, written, format }, async () => {
    const { home } = await run.target(name);
    return { home, schema: existing()?.schema, hold: (stored) => () => [segmentOf(stored, home)] };
  });
  const [target, old] = [await run.target(name), existing()];
  const before = old ? (appends ? old : old.withParts([])) : new Table(schemaFor(checkName(name.text, name), columns));
  const [{ schema }, parts] = [before, partsOf(segments, before.nextRowId)];
  const offered = (): Plan => scan(run.context, new Table({ ...schema, keys: [] }, parts), schema.columns);
  const { table, rows } = await (schema.merges
    ? upsert(run, target, before, offered(), merging(schema, name))
    : appendParts(target, before, parts));
  run.transaction.put(target.lifetime, table);
  return { command: appends ? "import" : "load", rows };
}
