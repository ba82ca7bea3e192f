/** `load`, which replaces a table's rows with a file's, and `import`, which adds them. Either makes a missing table. */

import { checkName, schemaFor } from "../../binder/statement/table-definitions";
import { scan } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import { StoredTable } from "../../sources/stored/stored-table";
import { Table } from "../../storage/table/table";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import { partsOf, readFiles } from "../load/files";
import type { StatementContext } from "../statement-context";
import { appendParts } from "../write/rows";
import { fileOptions, formatNamed, readingOptionsOf } from "./file-options";
import { merging, upsert } from "./upsert";

export async function load(context: StatementContext, statement: StatementOf<"load">): Promise<Outcome> {
  const { table: name, appends } = statement;
  const format = formatNamed(statement.format);
  const options = fileOptions(context, statement, readingOptionsOf([format]));
  const written = statement.options.map((option) => option.name.text);
  const existing = (): Table | undefined => (context.hasTable(name) ? context.changeable(name) : undefined);
  const { columns, segments } = await readFiles(context, { options, written, format }, async () => {
    const { home } = await context.target(name);
    return { home, schema: existing()?.schema };
  });
  const [target, old] = [await context.target(name), existing()];
  const before = old ? (appends ? old : old.withParts([])) : new Table(schemaFor(checkName(name.text, name), columns));
  const [{ schema }, parts] = [before, partsOf(segments, before.nextRowId)];
  const offered = (): Plan =>
    scan(context.binding, new StoredTable(new Table({ ...schema, keys: [] }, parts)), schema.columns);
  const { table, rows } = await (schema.merges
    ? upsert(context, target, before, offered(), merging(schema, name))
    : appendParts(target, before, parts));
  context.putTable(target, table);
  return { command: appends ? "import" : "load", rows };
}
