/** Makes each operator of a plan, with the columns that it has. */
import type { Batch } from "../columns/vector";
import { isConstant } from "../functions/build";
import { column, type Expression } from "../functions/expression";
import type { ColumnDefinition } from "../storage/schema";
import type { Table } from "../storage/table";
import type { Context } from "./context";
import type { Accumulation, Column, Computed, Plan, PlanOf, SortKey } from "./plan";

export function scan(context: Context, table: Table, definitions: readonly ColumnDefinition[]): PlanOf<"scan"> {
  const columns = definitions.map((definition) => ({ ...context.newColumn(definition.type), definition }));
  return { kind: "scan", table, columns, inputs: [] };
}

/** A scan for a plan that no statement wrote. Its columns are numbered from 0. */
export function scanOf(table: Table, definitions: readonly ColumnDefinition[]): PlanOf<"scan"> {
  return {
    kind: "scan",
    table,
    columns: definitions.map((definition, id) => ({ id, type: definition.type, definition })),
    inputs: [],
  };
}

export function values(columns: readonly Column[], batch: Batch): Plan {
  return { kind: "values", batch, columns, inputs: [] };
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
export function computed(context: Context, expression: Expression): Computed {
  return expression.kind === "column" ? kept(expression) : { ...context.newColumn(expression.type), expression };
}

export function project(input: Plan, columns: readonly Computed[]): Plan {
  return { kind: "project", columns, inputs: [input] };
}

export function uniqueColumns<Each extends Column>(columns: readonly Each[]): Each[] {
  return [...new Map(columns.map((each) => [each.id, each])).values()];
}

/** The input's columns and some more. */
export function extend(input: Plan, more: readonly Computed[]): Plan {
  return project(input, uniqueColumns([...input.columns.map(kept), ...more]));
}

export function aggregate(input: Plan, keys: readonly Computed[], accumulations: readonly Accumulation[]): Plan {
  return {
    kind: "aggregate",
    keys,
    accumulations,
    columns: [...keys, ...accumulations.flatMap(({ results }) => results)],
    inputs: [input],
  };
}

export function distinct(input: Plan, columns: readonly Column[]): Plan {
  return aggregate(input, uniqueColumns(columns).map(kept), []);
}

export function sort(input: Plan, keys: readonly SortKey[]): Plan {
  return { kind: "sort", keys, keep: Infinity, columns: input.columns, inputs: [input] };
}

export function limit(input: Plan, offset: number, count: number): Plan {
  return { kind: "limit", offset, count, columns: input.columns, inputs: [input] };
}

/** Each input has exactly the union's columns, by position and type. */
export function union(columns: readonly Column[], inputs: readonly Plan[]): Plan {
  return { kind: "union", columns, inputs };
}
