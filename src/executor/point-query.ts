/**
 * The strategy for a plan that has at most one row: constants, or a row that is sought by a unique key. Such a plan is
 * evaluated as it stands, since rewriting it and compiling its loops would take many times as long.
 */

import type { Value } from "../columns/types/types";
import { valueAt } from "../columns/vector/vector";
import { and } from "../functions/expression/builders";
import { evaluate, type RowValues } from "../functions/expression/evaluate";
import type { Expression } from "../functions/expression/expression";
import { constant, substitute } from "../functions/expression/expression";
import { briefly } from "../interrupt";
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

/** The one row that references to a recursion stand for. */
export interface WorkingRow {
  readonly name: number;
  readonly values: RowValues;
}

class PointQuery {
  constructor(
    private readonly execution: ExecutionContext,
    private readonly working?: WorkingRow,
  ) {}

  /** The row must meet `condition`, which is left to the caller to check. */
  rowOf(plan: Plan, condition?: Expression): Found {
    const row =
      plan.kind === "scan" ? condition && rowByKey(this.execution, plan, condition) : this.computed(plan, condition);
    if (row !== undefined) this.execution.profile?.evaluated(plan, row !== null);
    return row;
  }

  private computed(plan: Plan, condition?: Expression): Found {
    const [[input], working] = [plan.inputs, this.working];
    switch (plan.kind) {
      case "values":
        return plan.batch.rows === 1 ? (id) => valueAt(plan.batch.columns[positionOf(plan, id)], 0) : undefined;
      case "reference":
        return plan.name === working?.name ? (id) => working.values(plan.columns[positionOf(plan, id)].of) : undefined;
      case "filter": {
        const row = this.rowOf(input, condition ? and([plan.condition, condition]) : plan.condition);
        return row && (evaluate(plan.condition, row) ? row : null);
      }
      case "project": {
        const row = this.rowOf(input);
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
      case "join":
        return plan.type === "inner" ? this.joined(plan) : undefined;
      case "union": {
        const row = plan.inputs.length === 1 ? this.rowOf(input) : undefined;
        return row && ((id) => row(input.columns[positionOf(plan, id)].id));
      }
      case "sort":
        return this.rowOf(input);
      case "limit":
        // It would count the other rows of a recursion's round.
        return plan.offset === 0 && plan.count > 0 && !working ? this.rowOf(input) : undefined;
      default:
        return undefined;
    }
  }

  /** One side's row gives the key by which the other's is sought. */
  private joined({ inputs: [left, right], condition }: PlanOf<"join">): Found {
    const ofRight = this.rowOf(right);
    const [first, other, row] = ofRight === undefined ? [left, right, this.rowOf(left)] : [right, left, ofRight];
    if (!row) return row;
    if (other === right && !isSought(other)) return undefined;
    const isFirst = (id: number): boolean => positionOf(first, id) >= 0;
    const known = substitute(condition, (node) =>
      node.kind === "column" && isFirst(node.id) ? constant(node.type, row(node.id)) : undefined,
    );
    const match = this.rowOf(other, known);
    const pair: Found = match && ((id) => (isFirst(id) ? row(id) : match(id)));
    return pair && (evaluate(condition, pair) ? pair : null);
  }
}

function isSought(plan: Plan): boolean {
  return plan.kind === "scan" || (plan.kind === "filter" && isSought(plan.inputs[0]));
}

/** Undefined if the plan may have more rows. */
export function pointQuery(execution: ExecutionContext, plan: Plan, working?: WorkingRow): Value[][] | undefined {
  return briefly(() => {
    const row = new PointQuery(execution, working).rowOf(plan);
    return row === undefined ? undefined : row ? [plan.columns.map(({ id }) => row(id))] : [];
  });
}
