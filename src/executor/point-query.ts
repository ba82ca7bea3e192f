/**
 * The strategy for a plan that has at most one row: constants, or a row that is sought by a unique key. Such a plan is
 * evaluated as it stands, since rewriting it and compiling its loops would take many times as long.
 */

import type { Value } from "../columns/types/types";
import { valueAt } from "../columns/vector/vector";
import { evaluate, type RowValues } from "../functions/expression/evaluate";
import type { Expression } from "../functions/expression/expression";
import { columnRanges, pointOf } from "../plan/column-ranges";
import type { Plan, PlanOf } from "../plan/logical";
import { KeySearch } from "../storage/index/key-search";
import type { ColumnDefinition } from "../storage/table/schema";
import { valueInRow } from "../storage/table/single-row";
import type { ExecutionContext } from "./context";

/** Null is no row, and undefined a plan that this strategy does not suit. */
type Found = RowValues | null | undefined;

function positionOf({ columns }: Plan, id: number): number {
  return columns.findIndex((column) => column.id === id);
}

function rowByKey(execution: ExecutionContext, scan: PlanOf<"scan">, condition: Expression): Found {
  const { table } = scan.source;
  if (!table?.delta.isNewest) return undefined;
  const allowed = columnRanges(condition);
  const valueRequired = (column: ColumnDefinition): Value => {
    const ranges = allowed.get(scan.columns.find(({ definition }) => definition === column)?.id ?? Number.NaN);
    return ranges?.length === 1 ? pointOf(ranges[0]) : null;
  };
  for (const search of KeySearch.allOf(table.schema)) {
    const key = search.columns.map(valueRequired);
    if (key.includes(null)) continue;
    const cacheLevel = execution.cachePolicy(table.schema.name);
    const position = search.find(table, key, cacheLevel);
    if (position === undefined) return null;
    return (id) => valueInRow(table, position, scan.columns[positionOf(scan, id)].definition, cacheLevel === 0);
  }
  return undefined;
}

/** `condition` is that of a filter just above the plan. */
function rowOf(execution: ExecutionContext, plan: Plan, condition?: Expression): Found {
  const row = plan.kind === "scan" ? condition && rowByKey(execution, plan, condition) : computedRow(execution, plan);
  if (row !== undefined) execution.profile?.evaluated(plan, row !== null);
  return row;
}

function computedRow(execution: ExecutionContext, plan: Plan): Found {
  const [input] = plan.inputs;
  switch (plan.kind) {
    case "values":
      return plan.batch.rows === 1 ? (id) => valueAt(plan.batch.columns[positionOf(plan, id)], 0) : undefined;
    case "filter": {
      const row = rowOf(execution, input, plan.condition);
      return row && (evaluate(plan.condition, row) ? row : null);
    }
    case "project": {
      const row = rowOf(execution, input);
      // As in a pruned plan, a column is computed only if it is used, and then once.
      const known: Value[] = [];
      return (
        row &&
        ((id) => {
          const position = positionOf(plan, id);
          if (known[position] === undefined) known[position] = evaluate(plan.columns[position].expression, row);
          return known[position];
        })
      );
    }
    case "limit":
      return plan.offset === 0 && plan.count > 0 ? rowOf(execution, input) : undefined;
    default:
      return undefined;
  }
}

/** Undefined if the plan may have more rows. */
export function pointQuery(execution: ExecutionContext, plan: Plan): Value[][] | undefined {
  const row = rowOf(execution, plan);
  return row === undefined ? undefined : row ? [plan.columns.map(({ id }) => row(id))] : [];
}
