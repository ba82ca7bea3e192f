/** Has an index narrow a scan, when conditions or an order with a limit leave few of its rows. */

import type { Value } from "../columns/types/types";
import { compareValues } from "../columns/vector/bounds";
import type { ExecutionContext } from "../executor/context";
import { conjunctsOf, type Expression } from "../functions/expression/expression";
import type { Plan, PlanOf } from "../plan/logical";
import { coversNulls, type IndexQuestion, type IndexRange, searchIndex } from "../storage/index/index-search";
import { type ColumnDefinition, type Index, indexesOf, keyColumns } from "../storage/table/schema";

/** A statement may ask for every index that helps at all, or for none. */
export type IndexUse = "use_index" | "no_index";

interface Search {
  readonly execution: ExecutionContext;
  /** An index that finds more than this share of the rows is not used. */
  readonly share: number;
}

interface End {
  readonly value: Value;
  readonly isIncluded: boolean;
}

/** Values of one column. An end that is absent is open. */
interface Interval {
  readonly low?: End;
  readonly high?: End;
}

function tighter(one: End | undefined, other: End | undefined, sign: number): End | undefined {
  if (!one || !other) return one ?? other;
  const order = compareValues(one.value, other.value) * sign;
  return order > 0 || (order === 0 && !one.isIncluded) ? one : other;
}

/** Intervals that hold a column's value in every row that meets a condition. Undefined if it could be any. */
function intervalsOf(condition: Expression, id: number): Interval[] | undefined {
  const [left, right] = condition.operands;
  if (condition.kind === "or" || condition.kind === "and") {
    const parts = condition.operands.map((operand) => intervalsOf(operand, id));
    const known = parts.filter((each) => each !== undefined);
    if (condition.kind === "or") return known.length === parts.length ? known.flat() : undefined;
    if (known.length === 0 || known.some(({ length }) => length !== 1)) return known.find(({ length }) => length !== 1);
    return [
      known
        .flat()
        .reduce((one, other) => ({ low: tighter(one.low, other.low, 1), high: tighter(one.high, other.high, -1) })),
    ];
  }
  if (left?.kind !== "column" || left.id !== id) return undefined;
  const point = (value: Value): Interval => ({ low: { value, isIncluded: true }, high: { value, isIncluded: true } });
  if (condition.kind === "in") return condition.values.map(point);
  if (condition.kind !== "compare" || right.kind !== "constant" || condition.operator === "<>") return undefined;
  const end = { value: right.value, isIncluded: condition.operator.endsWith("=") };
  return [
    condition.operator === "=" ? point(right.value) : condition.operator[0] === "<" ? { high: end } : { low: end },
  ];
}

const MAX_PREFIXES = 1000;

/** An index serves equalities on its first columns, and then a range on the next. */
function rangesOf(condition: Expression, ids: readonly (number | undefined)[]): IndexRange[] | undefined {
  let ranges: IndexRange[] | undefined;
  let prefixes: Value[][] = [[]];
  for (const id of ids) {
    const intervals = id === undefined ? undefined : intervalsOf(condition, id);
    if (!intervals || (ranges && prefixes.length * intervals.length > MAX_PREFIXES)) break;
    ranges = prefixes.flatMap((prefix) =>
      intervals.map(({ low, high }) => ({
        from: { values: [...prefix, low?.value ?? null], isAfter: !low?.isIncluded },
        to: { values: high ? [...prefix, high.value] : prefix, isAfter: high?.isIncluded ?? true },
      })),
    );
    if (!intervals.every(({ low, high }) => low && low.value === high?.value)) break;
    prefixes = ranges.map(({ from }) => [...from.values]);
  }
  return ranges;
}

/** The scan, narrowed by whichever index finds the fewest rows for its question. */
function lookedUp(
  { execution, share }: Search,
  scan: PlanOf<"scan">,
  questionFor: (columns: ColumnDefinition[]) => IndexQuestion | undefined,
): Plan {
  const { table } = scan;
  if (!table.parts.some(({ indexes }) => indexes?.length)) return scan;
  const reading = { cacheLevel: execution.cachePolicy(table.schema.name), share };
  let [best, fewest]: [Plan, number] = [scan, Infinity];
  for (const index of indexesOf(table.schema)) {
    const columns = keyColumns(table.schema, index);
    const question = questionFor(columns);
    const candidates = question && searchIndex(table.currentParts(execution.files), columns, question, reading);
    const rows = table.parts.reduce((sum, { segment }) => sum + (candidates?.get(segment)?.length ?? segment.rows), 0);
    if (candidates && rows < fewest)
      [best, fewest] = [{ ...scan, lookup: { index: describe(index, columns), candidates, rows } }, rows];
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

/** The input of a sort that keeps few rows. `id` is its first key. Nothing on the way may drop rows but for NULL keys. */
function forTop(search: Search, sort: PlanOf<"sort">, plan: Plan, id: number, needsNulls: boolean): Plan | undefined {
  const beneath = (inner: number, nulls: boolean): Plan | undefined => {
    const input = forTop(search, sort, plan.inputs[0], inner, nulls);
    return input && { ...plan, inputs: [input] };
  };
  if (plan.kind === "filter")
    return conjunctsOf(plan.condition).every((each) => isNotNull(each, id)) ? beneath(id, false) : undefined;
  const source = plan.kind === "project" ? plan.columns.find((each) => each.id === id)?.expression : undefined;
  if (source?.kind === "column") return beneath(source.id, needsNulls);
  if (plan.kind !== "scan") return undefined;
  return lookedUp(search, plan, ([first]) =>
    idOf(plan, first) === id && !(needsNulls && coversNulls(plan.table.parts, first))
      ? { count: sort.keep, fromEnd: sort.keys[0].descending }
      : undefined,
  );
}

export function useIndexes(plan: Plan, search: Search): Plan {
  const [input] = plan.inputs;
  if (plan.kind === "filter" && input.kind === "scan") {
    const scan = lookedUp(search, input, (columns) => {
      const ranges = rangesOf(
        plan.condition,
        columns.map((column) => idOf(input, column)),
      );
      return ranges && { ranges };
    });
    return { ...plan, inputs: [scan] };
  }
  const top =
    plan.kind === "sort" &&
    plan.keep < Infinity &&
    plan.keep > 0 &&
    forTop(search, plan, input, plan.keys[0].column.id, plan.keys[0].nullsFirst);
  return { ...plan, inputs: top ? [top] : plan.inputs.map((each) => useIndexes(each, search)) };
}
