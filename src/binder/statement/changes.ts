/** Plans the rows that `insert`, `update` and `delete` write, each value already of its column's type. */

import { ASCENDING } from "../../columns/kernels/sort";
import { sameType, scaleOf, type Type, type Value } from "../../columns/types/types";
import { at, plural, quote, SctError, type Span } from "../../errors";
import { and, assign } from "../../functions/expression/builders";
import { type Converter, converter } from "../../functions/expression/convert";
import { evaluate } from "../../functions/expression/evaluate";
import { column, constant, type Expression, TRUE } from "../../functions/expression/expression";
import { toSecondDigits, watchRounding } from "../../functions/scalar/conversion-checks";
import { checkInterruptSometimes } from "../../interrupt";
import { computed, firstOfEach, join, kept, narrowed, project, projected, sort } from "../../plan/builders";
import type { Column, Plan } from "../../plan/logical";
import type { ColumnDefinition, Schema } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { Assignment, ExpressionNode, Joining, Name, Row, StatementOf } from "../../syntax/ast";
import { parseExpression } from "../../syntax/parser";
import { scanStored } from "../../syntax/scanner";
import type { BindContext } from "../context";
import { Binder, bindAlone, bindCount } from "../expression/expression-binder";
import { literalAt } from "../expression/literals";
import { assignedBy } from "../expression/quoted-text";
import { requireNamed } from "../names";
import { Block } from "../query/block";
import { withCtes } from "../query/cte";
import { planTable, unscoped } from "../query/from";
import { planJoin } from "../query/joins";
import { aliasText } from "../query/select-list";
import { planStep } from "../query/steps";
import { planWhere } from "../query/where";
import { type Relation, Scope } from "../scope";

export function stored(context: BindContext, value: Expression, definition: ColumnDefinition): Expression {
  const { name, type, hasDefaultScale, secondDigits } = definition;
  const subject = `the column ${quote(name)}`;
  const watched = hasDefaultScale
    ? watchRounding(value, scaleOf(type), subject, context.environment.warningKey())
    : value;
  return toSecondDigits(assign(watched, type, subject), secondDigits);
}

export function defaultOf(context: BindContext, definition: ColumnDefinition): Expression {
  if (!definition.default) return constant(definition.type, null);
  const statementText = scanStored("a stored definition", definition.default);
  return stored(
    context,
    bindAlone(context.within(statementText), parseExpression(statementText), "a default"),
    definition,
  );
}

/** The columns that a list names, or all of them. */
export function namedIn(schema: Schema, names: readonly Name[] | undefined): readonly ColumnDefinition[] {
  if (!names) return schema.columns;
  const columns = names.map((name) => requireNamed("column", name, schema.columns));
  const again = columns.findIndex((each, index) => columns.indexOf(each) < index);
  if (again >= 0)
    throw new SctError("name", `the column ${quote(columns[again].name)} is named twice`, { span: names[again] });
  return columns;
}

function wrongCount(given: number, targets: readonly ColumnDefinition[], span: Span): SctError {
  const hint = "to give only some columns, name them: insert into t (a, b) ...";
  return new SctError("syntax", `${plural(given, "value")} cannot fill ${plural(targets.length, "column")}`, {
    hint,
    span,
  });
}

const converters = new WeakMap<ColumnDefinition, { from: Type; convert?: Converter }>();

/** A literal that fits needs no binding. Each column remembers its last conversion, which the next row mostly repeats. */
function valueOfCell(context: BindContext, cell: ExpressionNode, definition: ColumnDefinition): Value {
  if (cell.kind === "literal" && !definition.hasDefaultScale && definition.secondDigits === undefined) {
    const { type, value } = literalAt(context.statementText, cell);
    let last = converters.get(definition);
    if (last?.from !== type) {
      last = {
        from: type,
        convert: sameType(type, definition.type) ? (same) => same : converter(type, definition.type, "assign"),
      };
      converters.set(definition, last);
    }
    const converted = value === null ? undefined : last.convert?.(value as never);
    if (converted !== undefined) return converted;
  }
  return evaluate(stored(context, bindAlone(context, cell, "values"), definition));
}

/** Gives, for a row after `values`, a value for every column of the table. */
export function rowReader(
  context: BindContext,
  schema: Schema,
  targets: readonly ColumnDefinition[],
): (row: Row) => Value[] {
  const positions = schema.columns.map((definition, index) =>
    targets === schema.columns ? index : targets.indexOf(definition),
  );
  const defaults: Expression[] = [];
  return (row) => {
    checkInterruptSometimes();
    if (row.cells.length > 0 && row.cells.length !== targets.length) throw wrongCount(row.cells.length, targets, row);
    return schema.columns.map((definition, index) => {
      const cell = row.cells[positions[index]];
      if (cell && cell.kind !== "default") return at(cell, () => valueOfCell(context, cell, definition));
      defaults[index] ??= defaultOf(context, definition);
      return evaluate(defaults[index]);
    });
  };
}

/** A query's rows, with every column of the table. */
export function planInserted(
  context: BindContext,
  schema: Schema,
  targets: readonly ColumnDefinition[],
  { plan, fields }: Relation,
  span: Span,
): Plan {
  if (fields.length !== targets.length) throw wrongCount(fields.length, targets, span);
  const valueFor = (definition: ColumnDefinition): Expression => {
    const field = fields[targets.indexOf(definition)];
    return field ? at(span, () => stored(context, column(field.column), definition)) : defaultOf(context, definition);
  };
  return projected(context, plan, schema.columns.map(valueFor));
}

/** Reads `update temp t` as `from` would. */
export function withTableMeant<Change extends StatementOf<"update" | "delete">>(
  context: BindContext,
  statement: Change,
): Change {
  const [table, alias] = unscoped(context, statement.table, statement.alias !== undefined);
  return alias ? { ...statement, table, alias } : statement;
}

function joinedTo(context: BindContext, rows: Relation, node: Joining): Relation {
  if (node.kind === "join" && node.type !== "right" && node.type !== "full") return planJoin(context, rows, node);
  throw new SctError("syntax", "a change takes only join, left join and left only join", { span: node });
}

/** Where only the rows count, one match is enough, and the others need not be found. */
function asSemiJoin(matches: Plan, rows: Plan): Plan | undefined {
  const [pairs, more] = matches.kind === "filter" ? [matches.inputs[0], matches.condition] : [matches, TRUE];
  const isPlain = pairs.kind === "join" && pairs.type === "inner" && pairs.inputs[0] === rows;
  return isPlain ? join("semi", rows, pairs.inputs[1], and([pairs.condition, more])) : undefined;
}

/** The rows that `where` and `limit` choose, in the order of their positions. */
function planChosen(
  context: BindContext,
  table: Table,
  { kind, alias, joins, from, where, limit }: StatementOf<"update" | "delete">,
): Relation & { rowPosition: Column } {
  const rows = planTable(context, table, alias && aliasText(context, alias));
  const { rowPosition } = rows.origin;
  // In a query NULL is no limit, but here a missing value must not reach every row.
  if (limit?.count) bindCount(context, limit.count, "limit");
  const limited = (chosen: Relation): Relation & { rowPosition: Column } => ({
    ...chosen,
    plan: limit ? planStep(context, chosen, limit).plan : chosen.plan,
    rowPosition,
  });
  if (!from && joins.length === 0) return limited(planWhere(context, rows, where, { keepsOrder: true }));
  const others: Joining[] = from ? [{ kind: "join", type: "inner", right: from, start: 0, end: 0 }] : [];
  const pairs = [...joins, ...others].reduce<Relation>((left, node) => joinedTo(context, left, node), rows);
  // A row with several matches is changed once, by one of them.
  const matches = planWhere(context, pairs, where, {}).plan;
  const once =
    (kind === "delete" && asSemiJoin(matches, rows.plan)) || firstOfEach(context, matches, [column(rowPosition)]);
  const fields = [
    ...rows.fields,
    ...pairs.fields.filter((field) => !rows.fields.some((own) => own.column.id === field.column.id)),
  ];
  return limited({ fields, plan: sort(once, [{ ...ASCENDING, column: rowPosition }]) });
}

/** The places of the rows to delete, ascending. */
export function planDelete(context: BindContext, table: Table, statement: StatementOf<"delete">): Plan {
  return withCtes(context.changing(), statement.ctes ?? [], (inner) => {
    const { plan, rowPosition } = planChosen(inner, table, statement);
    return { plan: narrowed(plan, [rowPosition]) };
  }).plan;
}

/** For each row of `input`, its position and then all its new values. `fields` start with the table's own. */
export function planAssigned(
  context: BindContext,
  { schema }: Table,
  input: Relation,
  rowPosition: Column,
  assignments: readonly Assignment[],
): { plan: Plan; assigned: readonly ColumnDefinition[] } {
  const target = new Scope(input.fields.slice(0, schema.columns.length));
  for (const { table, column: name } of assignments) {
    if (!table) continue;
    if (!target.hasTable(table) && Scope.of(input).hasTable(table))
      throw new SctError("name", `this statement can change only ${quote(schema.name)}`, {
        hint: `name ${table.text} first to change it`,
        span: table,
      });
    target.require(name, table);
  }
  const assigned = namedIn(
    schema,
    assignments.map((each) => each.column),
  );
  const block = new Block(context, input.plan);
  const results = assignments.flatMap(({ value }) => (value.kind === "default" ? [] : assignedBy(value)));
  const binder = new Binder(context, { name: "update", scope: Scope.of(input), block, assigned: results });
  const values = schema.columns.map((definition, index): Expression => {
    const cell = assignments[assigned.indexOf(definition)]?.value;
    if (!cell) return column(input.fields[index].column);
    return cell.kind === "default"
      ? defaultOf(context, definition)
      : at(cell, () => stored(context, binder.bind(cell), definition));
  });
  const columns = [kept(rowPosition), ...values.map((value) => computed(context, value))];
  return { plan: project(block.attach(input.plan, values), columns), assigned };
}

/** The place of each row to update, ascending, and then all its new values. */
export function planUpdate(
  context: BindContext,
  table: Table,
  statement: StatementOf<"update">,
): ReturnType<typeof planAssigned> {
  return withCtes(context.changing(), statement.ctes ?? [], (inner) => {
    const chosen = planChosen(inner, table, statement);
    return planAssigned(inner, table, chosen, chosen.rowPosition, statement.assignments);
  });
}
