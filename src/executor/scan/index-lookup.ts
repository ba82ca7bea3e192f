/** Asks a table's indexes which rows can matter: for the planner, and again when a pipeline learns more. */

import type { Value } from "../../columns/types/types";
import { column, type Expression, substitute } from "../../functions/expression/expression";
import { spareColumn } from "../../plan/builders";
import { columnRanges, pointOf } from "../../plan/column-ranges";
import type { PlanOf } from "../../plan/logical";
import type { IndexLookup } from "../../plan/physical";
import type { StoredScan } from "../../sources/stored/stored-scan";
import { type IndexQuestion, type IndexRange, searchIndex } from "../../storage/index/index-search";
import { type ColumnDefinition, type Index, indexesOf, keyColumns } from "../../storage/table/schema";
import type { ExecutionContext } from "../context";
import type { ColumnLayout } from "../pipeline/column-layout";

export interface IndexSearch {
  readonly execution: ExecutionContext;
  /** An index that finds more than this share of the rows is not used. */
  readonly share: number;
}

const MAX_PREFIXES = 1000;

/** An index serves equalities on its first columns, and then a range on the next. */
function rangesOf(
  allowed: ReturnType<typeof columnRanges>,
  ids: readonly (number | undefined)[],
): IndexRange[] | undefined {
  let ranges: IndexRange[] | undefined;
  let prefixes: Value[][] = [[]];
  for (const id of ids) {
    const intervals = id === undefined ? undefined : allowed.get(id);
    if (!intervals || (ranges && prefixes.length * intervals.length > MAX_PREFIXES)) break;
    ranges = prefixes.flatMap((prefix) =>
      intervals.map(({ low, high }) => ({
        from: { values: [...prefix, low?.value ?? null], isAfter: !low?.isIncluded },
        to: { values: high ? [...prefix, high.value] : prefix, isAfter: high?.isIncluded ?? true },
      })),
    );
    if (!intervals.every((range) => pointOf(range) !== null)) break;
    prefixes = ranges.map(({ from }) => [...from.values]);
  }
  return ranges;
}

/** What the index that finds the fewest rows for its question says. */
export function lookUp(
  { execution, share }: IndexSearch,
  { source: { table } }: PlanOf<"scan">,
  questionFor: (columns: ColumnDefinition[]) => IndexQuestion | undefined,
): IndexLookup | undefined {
  if (!table?.parts.some(({ indexes }) => indexes?.length)) return undefined;
  const reading = { cacheLevel: execution.cachePolicy(table.schema.name), share };
  let best: IndexLookup | undefined;
  for (const index of indexesOf(table.schema)) {
    const columns = keyColumns(table.schema, index);
    const question = questionFor(columns);
    const candidates = question && searchIndex(table.currentParts(execution.files), columns, question, reading);
    const rows = table.parts.reduce((sum, { segment }) => sum + (candidates?.get(segment)?.length ?? segment.rows), 0);
    if (candidates && rows < (best?.rows ?? Infinity)) best = { index: describe(index, columns), candidates, rows };
  }
  return best;
}

function describe({ name }: Index, columns: readonly ColumnDefinition[]): string {
  return `${name ? `${name} ` : ""}on (${columns.map((column) => column.name).join(", ")})`;
}

export function idOf(scan: PlanOf<"scan">, { id }: ColumnDefinition): number | undefined {
  return scan.columns.find(({ definition }) => definition.id === id)?.id;
}

/** The condition is worked out only if the table has an index. */
export function lookUpCondition(
  search: IndexSearch,
  scan: PlanOf<"scan">,
  condition: () => Expression,
): IndexLookup | undefined {
  let allowed: ReturnType<typeof columnRanges> | undefined;
  return lookUp(search, scan, (columns) => {
    allowed ??= columnRanges(condition());
    const ranges = rangesOf(
      allowed,
      columns.map((column) => idOf(scan, column)),
    );
    return ranges && { ranges };
  });
}

/** Finding one value reads a page of the index. That is allowed this many times the share of the rows that an index may find. */
const PAGES_ALLOWANCE = 32;

/** Narrows a scan by a condition with `values` constants that were not known when it was planned. */
export type Seek = (values: number, condition: () => Expression) => void;

/** `layout` is that of the scan's pipeline, in whose terms the conditions come. */
export function seekFor(search: IndexSearch, plan: PlanOf<"scan">, scan: StoredScan, layout: ColumnLayout): Seek {
  const { execution, share } = search;
  return (values, condition) => {
    if (scan.isNarrowed || values * execution.tuning.pageRows > scan.rows * share * PAGES_ALLOWANCE) return;
    const ownColumn = (node: Expression): Expression | undefined => {
      if (node.kind !== "column") return undefined;
      return column(plan.columns[layout.sourcePositionOf(node.id) ?? -1] ?? spareColumn(node.type));
    };
    const lookup = lookUpCondition(search, plan, () => substitute(condition(), ownColumn));
    if (!lookup) return;
    scan.narrowTo(lookup.candidates);
    execution.note(`the values were sought in the index ${lookup.index}`);
  };
}
