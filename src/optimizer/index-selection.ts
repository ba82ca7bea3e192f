/** Has an index narrow a scan, when conditions or an order with a limit leave few of its rows. */

import type { Value } from "../columns/types/types";
import type { ExecutionContext } from "../executor/context";
import { conjunctsOf, type Expression } from "../functions/expression/expression";
import { columnRanges, pointOf } from "../plan/column-ranges";
import type { Plan, PlanOf } from "../plan/logical";
import type { IndexLookup } from "../plan/physical";
import { coversNulls, type IndexQuestion, type IndexRange, searchIndex } from "../storage/index/index-search";
import { type ColumnDefinition, type Index, indexesOf, keyColumns } from "../storage/table/schema";

/** A statement may ask for every index that helps at all, or for none. */
export type IndexUse = "use_index" | "no_index";

interface Search {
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
function lookUp(
  { execution, share }: Search,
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

function idOf(scan: PlanOf<"scan">, { id }: ColumnDefinition): number | undefined {
  return scan.columns.find(({ definition }) => definition.id === id)?.id;
}

function isNotNull(condition: Expression, id: number): boolean {
  const tested =
    condition.kind === "call" &&
    condition.name === "not" &&
    condition.operands[0].kind === "isNull" &&
    condition.operands[0].operands[0];
  return tested !== false && tested.kind === "column" && tested.id === id;
}

/** For a sort that keeps few rows. `id` is its first key. Nothing on the way may drop rows but for NULL keys. */
function forTop(
  search: Search,
  sort: PlanOf<"sort">,
  plan: Plan,
  id: number,
  needsNulls: boolean,
): IndexLookup | undefined {
  const [input] = plan.inputs;
  if (plan.kind === "filter")
    return conjunctsOf(plan.condition).every((each) => isNotNull(each, id))
      ? forTop(search, sort, input, id, false)
      : undefined;
  const source = plan.kind === "project" ? plan.columns.find((each) => each.id === id)?.expression : undefined;
  if (source?.kind === "column") return forTop(search, sort, input, source.id, needsNulls);
  if (plan.kind !== "scan") return undefined;
  return lookUp(search, plan, ([first]) =>
    idOf(plan, first) === id && !(needsNulls && coversNulls(plan.source.table?.parts ?? [], first))
      ? { count: sort.keep, fromEnd: sort.keys[0].descending }
      : undefined,
  );
}

/** What an index says for a filter or a sort, of the one scan that is beneath it. */
export function selectIndex(plan: Plan, search: Search): IndexLookup | undefined {
  const [input] = plan.inputs;
  if (plan.kind === "sort" && plan.keep < Infinity && plan.keep > 0)
    return forTop(search, plan, input, plan.keys[0].column.id, plan.keys[0].nullsFirst);
  if (plan.kind !== "filter" || input.kind !== "scan") return undefined;
  let allowed: ReturnType<typeof columnRanges> | undefined;
  return lookUp(search, input, (columns) => {
    allowed ??= columnRanges(plan.condition);
    const ranges = rangesOf(
      allowed,
      columns.map((column) => idOf(input, column)),
    );
    return ranges && { ranges };
  });
}
