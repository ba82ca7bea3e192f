/** `load`, which replaces a table's rows with a file's, and `import`, which adds them. Either makes a missing table. */

import { checkColumns, checkName, schemaFor, storable } from "../../binder/statement/table-definitions";
import type { LoadColumn } from "../../formats/fields/load-column";
import { scan } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import { StoredTable } from "../../sources/stored/stored-table";
import { plainColumn } from "../../storage/table/schema";
import { Table } from "../../storage/table/table";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import { partsOf, readFiles } from "../load/files";
import type { StatementContext } from "../statement-context";
import { appendParts } from "../write/rows";
import { fileOptions, formatNamed, readingOptionsOf } from "./file-options";
import { merging, upsert } from "./upsert";

/** Adds the columns that `extra='add'` has brought. */
function withColumns(table: Table, all: readonly LoadColumn[]): Table {
  const { schema } = table;
  const added = all.slice(schema.columns.length).map(({ id, name, type }) => plainColumn(id, name, storable(type)));
  if (added.length === 0) return table;
  const columns = [...schema.columns, ...added];
  checkColumns(columns);
  return table.withSchema({ ...schema, columns, nextColumnId: schema.nextColumnId + added.length });
}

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
  const before = old
    ? withColumns(appends ? old : old.withParts([]), columns)
    : new Table(schemaFor(checkName(name.text, name), columns));
  const [{ schema }, parts] = [before, partsOf(segments, before.nextRowId)];
  const offered = (): Plan =>
    scan(context.binding, new StoredTable(new Table({ ...schema, keys: [] }, parts)), schema.columns);
  const { table, rows } = await (schema.merges
    ? upsert(context, target, before, offered(), merging(schema, name))
    : appendParts(target, before, parts));
  context.putTable(target, table);
  return { command: appends ? "import" : "load", rows };
}
