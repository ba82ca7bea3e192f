/** Makes each operator of a plan, with the columns that it has. */

import { ASCENDING } from "../columns/kernels/sort";
import { BIGINT, type Type, typesOf, type Value } from "../columns/types/types";
import { type Batch, batchOf } from "../columns/vector/vector";
import { asCompared, compare, or } from "../functions/expression/builders";
import { column, constant, type Expression, FALSE, isConstant, TRUE } from "../functions/expression/expression";
import { StoredTable } from "../sources/stored/stored-table";
import type { TableSource } from "../sources/table-source";
import type { ColumnDefinition } from "../storage/table/schema";
import type { Table } from "../storage/table/table";
import type { Accumulation, Column, Computed, JoinType, Operator, OrderKey, Plan, PlanOf, SortKey } from "./logical";

/** Gives columns whose ids no other in the statement has. */
export interface ColumnFactory {
  newColumn(type: Type): Column;
}

/** Plans count their ids up from zero, and these go down. */
let lastSpareId = 0;

/** A column for a rewrite's or an operator's own use. */
export function spareColumn(type: Type): Column {
  return { id: --lastSpareId, type };
}

export function newColumns(context: ColumnFactory, types: readonly Type[]): Column[] {
  return types.map((type) => context.newColumn(type));
}

export function scan(
  context: ColumnFactory,
  source: TableSource,
  definitions: readonly ColumnDefinition[],
): PlanOf<"scan"> {
  const columns = definitions.map((definition) => ({ ...context.newColumn(definition.type), definition }));
  return { kind: "scan", source, columns, inputs: [] };
}

/** A scan for a plan that no statement wrote. Its columns are numbered from `firstId`. */
export function scanOf(table: Table, definitions: readonly ColumnDefinition[], firstId = 0): PlanOf<"scan"> {
  let id = firstId;
  return scan({ newColumn: (type) => ({ id: id++, type }) }, new StoredTable(table), definitions);
}

export function values(columns: readonly Column[], batch: Batch): Plan {
  return { kind: "values", batch, columns, inputs: [] };
}

export function valuesOfRows(columns: readonly Column[], rows: Value[][]): Plan {
  return values(columns, batchOf(typesOf(columns), rows));
}

export const ONE_ROW = values([], { rows: 1, columns: [] });

export function filter(input: Plan, condition: Expression): Plan {
  return isConstant(condition) && condition.value === 1
    ? input
    : { kind: "filter", condition, columns: input.columns, inputs: [input] };
}

/** A column that passes through an operator unchanged. */
export function kept({ id, type }: Column): Computed {
  return { id, type, expression: column({ id, type }) };
}

/** A column for an expression: the same one, if the expression is just a column. */
export function computed(context: ColumnFactory, expression: Expression): Computed {
  return expression.kind === "column" ? kept(expression) : fresh(context, expression);
}

export function narrowed(input: Plan, columns: readonly Column[]): Plan {
  return project(input, columns.map(kept));
}

export function project(input: Plan, columns: readonly Computed[]): Plan {
  return { kind: "project", columns, inputs: [input] };
}

export function uniqueColumns<Each extends Column>(columns: readonly Each[]): Each[] {
  return [...new Map(columns.map((each) => [each.id, each])).values()];
}

/** A column of its own for an expression, even if that is just a column. */
export function fresh(context: ColumnFactory, expression: Expression): Computed {
  return { ...context.newColumn(expression.type), expression };
}

/** Just some values, each in a column of its own. */
export function projected(context: ColumnFactory, input: Plan, values: readonly Expression[]): Plan {
  const columns = values.map((value) => fresh(context, value));
  return project(input, columns);
}

/** The same rows, with `columns` in place of the input's, by position. */
export function relabelled(input: Plan, columns: readonly Column[]): Plan {
  const renamed = columns.map(({ id, type }, index) => ({ id, type, expression: column(input.columns[index]) }));
  return project(input, renamed);
}

/** The input's columns and some more. */
export function extend(input: Plan, more: readonly Computed[]): Plan {
  return project(input, uniqueColumns([...input.columns.map(kept), ...more]));
}

export function aggregate(input: Plan, keys: readonly Computed[], accumulations: readonly Accumulation[]): Plan {
  const columns = [...keys, ...accumulations.flatMap(({ results }) => results)];
  return { kind: "aggregate", keys, accumulations, columns, inputs: [input] };
}

/** `count(*)`. */
export function rowCount(result: Column): Accumulation {
  return { name: "count", operands: [], results: [result] };
}

/** Groups values that are equal, even if they are not identical. A group shows the least of its own. */
export function grouping(
  context: ColumnFactory,
  input: Plan,
  keys: readonly Computed[],
  accumulations: readonly Accumulation[],
): Plan {
  const isLoose = ({ expression }: Computed): boolean => asCompared(expression) !== expression;
  if (!keys.some(isLoose)) return aggregate(input, keys, accumulations);
  const shown = keys
    .filter(isLoose)
    .map(
      ({ id, type, expression }): Accumulation => ({ name: "min", operands: [expression], results: [{ id, type }] }),
    );
  const compared = keys.map((key) => (isLoose(key) ? fresh(context, asCompared(key.expression)) : key));
  const groups = aggregate(input, compared, [...shown, ...accumulations]);
  return narrowed(groups, [...keys, ...accumulations.flatMap(({ results }) => results)]);
}

export function distinct(context: ColumnFactory, input: Plan, columns: readonly Column[]): Plan {
  return grouping(context, input, uniqueColumns(columns).map(kept), []);
}

export function sort(input: Plan, keys: readonly SortKey[]): Plan {
  return { kind: "sort", keys, keep: Infinity, columns: input.columns, inputs: [input] };
}

/** Sorts by expressions. */
export function ordered(context: ColumnFactory, input: Plan, keys: readonly OrderKey[]): Plan {
  if (keys.length === 0) return input;
  const columns = keys.map(({ expression }) => computed(context, expression));
  return sort(
    extend(input, columns),
    keys.map(({ descending, nullsFirst }, index) => ({ descending, nullsFirst, column: columns[index] })),
  );
}

export function limit(input: Plan, offset: number, count: number, fromEnd = false): Plan {
  return { kind: "limit", offset, count, fromEnd, columns: input.columns, inputs: [input] };
}

/** Each input has exactly the union's columns, by position and type. */
export function union(columns: readonly Column[], inputs: readonly Plan[]): Plan {
  return { kind: "union", columns, inputs };
}

/** The rows of several plans one after another, each as some values. Those at one position have one type. */
export function stacked(context: ColumnFactory, parts: readonly (readonly [Plan, readonly Expression[]])[]): Plan {
  const inputs = parts.map(([plan, row]) => projected(context, plan, row));
  return union(newColumns(context, typesOf(inputs[0].columns)), inputs);
}

/** The same operator over other inputs, with the columns that it then has. */
export function withInputs(operator: Operator & { columns?: readonly Column[] }, inputs: readonly Plan[]): Plan {
  const [first, second] = inputs;
  const columnsOf = (): readonly Column[] => {
    switch (operator.kind) {
      case "filter":
      case "sort":
      case "limit":
      case "sequentialFilter":
        return first.columns;
      case "join":
        if (operator.mark) return [...first.columns, operator.mark];
        return operator.type === "semi" || operator.type === "anti"
          ? first.columns
          : [...first.columns, ...second.columns];
      case "window":
        return [...first.columns, ...operator.calls.flatMap(({ results }) => results)];
      case "ordinal":
        return [...first.columns, operator.ordinal];
      case "replicate":
        return [...first.columns, operator.index];
      case "positionalJoin":
        return inputs.flatMap(({ columns }) => columns);
      case "with":
        return second.columns;
      default:
        return operator.columns ?? [];
    }
  };
  return { ...operator, inputs, columns: columnsOf() } as Plan;
}

export function join(
  type: JoinType,
  left: Plan,
  right: Plan,
  condition: Expression = TRUE,
  mark?: Column,
): PlanOf<"join"> {
  return withInputs({ kind: "join", type, condition, mark }, [left, right]) as PlanOf<"join">;
}

export function replicate(input: Plan, count: Expression, index: Column): Plan {
  return withInputs({ kind: "replicate", count, index }, [input]);
}

export function numbered(input: Plan, ordinal: Column): Plan {
  return withInputs({ kind: "ordinal", ordinal }, [input]);
}

/** The distinct values of some keys, in order of first appearance. */
export function distinctInOrder(context: ColumnFactory, input: Plan, keys: readonly Computed[]): Plan {
  const [ordinal, first] = [context.newColumn(BIGINT), context.newColumn(BIGINT)];
  const groups = grouping(context, numbered(input, ordinal), keys, [
    { name: "min", operands: [column(ordinal)], results: [first] },
  ]);
  return narrowed(sort(groups, [{ ...ASCENDING, column: first }]), keys);
}

/** Adds each row's position, from 1, among the rows with the same values of `partitionBy`. */
export function positioned(
  input: Plan,
  position: Column,
  partitionBy: readonly Expression[] = [],
  orderBy: readonly OrderKey[] = [],
): Plan {
  const frame = { start: { unit: "partition" }, end: { unit: "rows", offset: 0 }, distinct: false } as const;
  const call = { ...rowCount(position), ...frame };
  return withInputs({ kind: "window", partitionBy, orderBy, calls: [call] }, [input]);
}

/** The first row with each value of `partitionBy`. */
export function firstOfEach(
  context: ColumnFactory,
  input: Plan,
  partitionBy: readonly Expression[],
  exempt: Expression = FALSE,
): Plan {
  const position = context.newColumn(BIGINT);
  return filter(
    positioned(input, position, partitionBy),
    or([compare("=", column(position), constant(BIGINT, 1)), exempt]),
  );
}
