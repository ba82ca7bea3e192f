/** `alter table` and `rename table`. Adding and renaming touch no rows; modifying and dropping a column rewrite them. */

import type { BindContext } from "../../binder/context";
import { Binder } from "../../binder/expression/expression-binder";
import { declarationOf, declaredType } from "../../binder/expression/type-names";
import { Windows } from "../../binder/expression/windows";
import { findNamed, requireNamed } from "../../binder/names";
import { Block } from "../../binder/query/block";
import { planTable } from "../../binder/query/from";
import { asResult } from "../../binder/query/select-list";
import { Scope } from "../../binder/scope";
import { defaultOf, stored } from "../../binder/statement/changes";
import {
  checkColumns,
  checkName,
  defineColumn,
  storable,
  withKey,
  withKeys,
} from "../../binder/statement/table-definitions";
import { tableEntry } from "../../catalog/entries";
import { MAX_STORED_PRECISION, sameType, type Value } from "../../columns/types/types";
import { quote, SctError } from "../../errors";
import { evaluate, isVolatile } from "../../functions/expression/evaluate";
import { column, constant, type Expression } from "../../functions/expression/expression";
import { projected, scan } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import { StoredTable } from "../../sources/stored/stored-table";
import { isOn } from "../../storage/index/index-search";
import {
  type ColumnDefinition,
  type DeclaredType,
  type Key,
  plainColumn,
  ROW_ID,
  type Schema,
} from "../../storage/table/schema";
import { Table } from "../../storage/table/table";
import type { Alteration, ColumnChange, ColumnNode, ExpressionNode, Name, StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext, Target } from "../statement-context";
import { storePlan } from "../write/appender";
import { reindexed } from "../write/compaction";
import { checkNotNull, proveKeys } from "../write/constraints";
import { alreadyExists } from "./tables";

function hasSameValues(one: DeclaredType, other: DeclaredType): boolean {
  return sameType(one.type, other.type) && one.secondDigits === other.secondDigits;
}

/** Puts a column in place of the one with its id. */
function withColumn(schema: Schema, changed: ColumnDefinition): Schema {
  const isConverted = schema.columns.some((old) => old.id === changed.id && !hasSameValues(old, changed));
  return {
    ...schema,
    columns: schema.columns.map((each) => (each.id === changed.id ? changed : each)),
    // Copies, so that each is proved again: converting can make two values equal.
    keys: schema.keys.map((key) => (isConverted && key.columnIds.includes(changed.id) ? { ...key } : key)),
  };
}

function zeroOf({ type }: ColumnDefinition): Value {
  return type.kind === "text" ? "" : 0;
}

function freeName({ transaction }: StatementContext, { lifetime }: Target, old: string, name: Name): string {
  const other = transaction.findIn(lifetime, name);
  if (other && other.name !== old) throw alreadyExists(other, name, "drop it first, or choose another name");
  return checkName(name.text, name);
}

/** Makes one alteration to one version of a table. */
class Alterer {
  private readonly binding: BindContext;
  private readonly schema: Schema;

  constructor(
    private readonly context: StatementContext,
    private readonly target: Target,
    private readonly table: Table,
  ) {
    this.binding = context.binding;
    this.schema = table.schema;
  }

  altered(alteration: Alteration): Promise<Table> | Table {
    const { context, target, table, schema } = this;
    switch (alteration.kind) {
      case "add":
        return alteration.ifNotExists && findNamed("column", alteration.column.name, schema.columns)
          ? table
          : this.addColumn(alteration.column, alteration.before);
      case "compute":
        return this.addComputed(alteration.name, alteration.value);
      case "modify":
        return this.modifyColumn(alteration.column);
      case "drop":
        return alteration.ifExists && !findNamed("column", alteration.name, schema.columns)
          ? table
          : this.dropColumn(alteration.name);
      case "rename": {
        const old = requireNamed("column", alteration.from, schema.columns);
        const columns = schema.columns.map((each) => (each === old ? { ...old, name: alteration.to.text } : each));
        checkColumns(columns, alteration.to);
        return table.withSchema({ ...schema, columns });
      }
      case "renameTable":
        return table.withSchema({ ...schema, name: freeName(context, target, schema.name, alteration.to) });
      case "key":
        return this.conformed(withKey(schema, alteration));
      case "change":
        return this.changeColumn(alteration.name, alteration.change);
    }
  }

  private async addColumn(node: ColumnNode, before?: Name): Promise<Table> {
    const { binding, schema } = this;
    const { column: added, keys } = defineColumn(binding, node, schema.nextColumnId);
    const value = added.default || !added.notNull ? defaultOf(binding, added) : constant(added.type, zeroOf(added));
    const backfill = isVolatile(value) ? null : evaluate(value);
    const position = before ? schema.columns.indexOf(requireNamed("column", before, schema.columns)) : Infinity;
    const columns = schema.columns.toSpliced(position, 0, { ...added, backfill });
    checkColumns(columns, node.name);
    const next = withKeys({ ...schema, columns, nextColumnId: added.id + 1 }, keys, node);
    const isSameInEveryRow = !isVolatile(value) && !(added.notNull && backfill === null);
    return isSameInEveryRow && !before ? this.table.withSchema(next) : this.rewritten(next);
  }

  /** Its values are computed once, from the rows as they are now. */
  private addComputed(name: Name, node: ExpressionNode): Promise<Table> {
    const { binding, schema, table } = this;
    const rows = planTable(binding, table);
    const block = new Block(binding, rows.plan);
    const clause = { name: "a new column", scope: Scope.of(rows), block, windows: new Windows(block) };
    const value = asResult(new Binder(binding, clause).bind(node));
    const added = plainColumn(schema.nextColumnId, checkName(name.text, name), storable(value.type));
    const next = { ...schema, columns: [...schema.columns, added], nextColumnId: added.id + 1 };
    checkColumns(next.columns, name);
    return this.rewrittenFrom(next, block.attach(rows.plan, [value]), (definition) => {
      if (definition === added) return stored(binding, value, added);
      return column(rows.fields[schema.columns.indexOf(definition)]?.column ?? rows.origin.rowId);
    });
  }

  /** The new definition replaces the old one whole, but for keys over several columns and the primary key. */
  private modifyColumn(node: ColumnNode): Promise<Table> | Table {
    const { binding, schema } = this;
    const old = requireNamed("column", node.name, schema.columns);
    const { column: defined, keys } = defineColumn(binding, node, old.id);
    const isOwn = (key: Key): boolean => !key.name && isOn(key, [old]);
    const staysPrimary = !keys.some(({ primary }) => primary);
    const others = schema.keys.filter((key) => !isOwn(key) || (key.primary && staysPrimary));
    const next = withColumn({ ...schema, keys: others }, { ...defined, name: old.name, backfill: old.backfill });
    return this.conformed(withKeys(next, keys, node));
  }

  private changeColumn(name: Name, change: ColumnChange): Promise<Table> | Table {
    const { binding, schema } = this;
    const old = requireNamed("column", name, schema.columns);
    if (change.notNull === false && schema.keys.some(({ primary, columnIds }) => primary && columnIds.includes(old.id)))
      throw new SctError("constraint", `${quote(old.name)} is in the primary key, so it cannot be NULL`, {
        span: name,
      });
    const written = change.default && binding.statementText.stored(change.default);
    const changed: ColumnDefinition = {
      ...old,
      ...(change.type && declarationOf(declaredType(binding, change.type, MAX_STORED_PRECISION))),
      notNull: change.notNull ?? old.notNull,
      default: written === undefined ? old.default : written,
    };
    try {
      evaluate(defaultOf(binding, changed));
    } catch (error) {
      if (!(error instanceof SctError)) throw error;
      // Its position is in the default's own text.
      const message = `${quote(old.name)} cannot have this default: ${error.message}`;
      throw new SctError(error.kind, message, { hint: error.hint, span: change.default ?? name });
    }
    return this.conformed(withColumn(schema, changed));
  }

  private dropColumn(name: Name): Promise<Table> {
    const { schema } = this;
    const old = requireNamed("column", name, schema.columns);
    if (schema.columns.length === 1)
      throw new SctError("constraint", `${quote(old.name)} is the table's only column`, {
        hint: "drop the table instead, or add its new columns first",
        span: name,
      });
    const keys = schema.keys.filter(({ columnIds }) => !columnIds.includes(old.id));
    const indexes = schema.indexes?.filter(({ columnIds }) => !columnIds.includes(old.id));
    return this.rewritten({ ...schema, columns: schema.columns.filter((each) => each !== old), keys, indexes });
  }

  /** Rewrites the rows only if a column has a new type, or must now be proved not null. */
  private conformed(schema: Schema): Promise<Table> | Table {
    const fits = (old: ColumnDefinition, index: number): boolean =>
      hasSameValues(old, schema.columns[index]) && (old.notNull || !schema.columns[index].notNull);
    return this.schema.columns.every(fits) ? this.table.withSchema(schema) : this.rewritten(schema);
  }

  /** The same rows, with the same ids, under another schema. A column that is new to them gets its default. */
  private rewritten(schema: Schema): Promise<Table> {
    const rows = scan(this.binding, new StoredTable(this.table), [...this.schema.columns, ROW_ID]);
    return this.rewrittenFrom(schema, rows, (definition) => {
      const old = rows.columns.find((each) => each.definition.id === definition.id);
      return old ? stored(this.binding, column(old), definition) : defaultOf(this.binding, definition);
    });
  }

  private async rewrittenFrom(
    schema: Schema,
    rows: Plan,
    valueFor: (definition: ColumnDefinition) => Expression,
  ): Promise<Table> {
    const plan = this.context.optimized(projected(this.binding, rows, [...schema.columns, ROW_ID].map(valueFor)));
    const parts = await storePlan(this.target, schema.columns, null, plan, (batch) => checkNotNull(schema, batch));
    const columns = schema.columns.map((each) => ({ ...each, backfill: null }));
    return new Table({ ...schema, columns }, parts, this.table.nextRowId);
  }
}

export async function alterTable(
  context: StatementContext,
  { table: name, ifExists, alterations }: StatementOf<"alterTable">,
): Promise<Outcome> {
  const { transaction } = context;
  const target = await context.target(name);
  const outcome = { command: "alter table" };
  if (ifExists && !transaction.findIn(target.lifetime, name)) return outcome;
  const [entry, [first, ...others]] = [transaction.require(name), alterations];
  if (entry.kind === "view" && first.kind === "renameTable" && others.length === 0) {
    const renamed = { ...entry, name: freeName(context, target, entry.name, first.to) };
    transaction.remove(target.lifetime, entry);
    transaction.put(target.lifetime, renamed);
    return outcome;
  }
  const before = context.changeable(name);
  let after = before;
  for (const alteration of alterations) {
    const earlier = after;
    after = await reindexed(target, await new Alterer(context, target, earlier).altered(alteration));
    transaction.remove(target.lifetime, tableEntry(earlier));
    context.putTable(target, after);
  }
  const added = after.schema.keys.filter((key) => !before.schema.keys.includes(key));
  await proveKeys(context.execution, after, added);
  return outcome;
}
