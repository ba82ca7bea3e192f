/** Guesses how many rows a plan gives, from the sizes and bounds of its tables. Little is read but their directories. */

import { physicalType } from "../columns/types/types";
import { identity } from "../columns/vector/arrays";
import { type Bounds, NO_ROWS, uniteBounds } from "../columns/vector/bounds";
import { gather, type Vector, valueAt } from "../columns/vector/vector";
import { SctError } from "../errors";
import { and } from "../functions/expression/builders";
import { evaluate, isVolatile } from "../functions/expression/evaluate";
import { column, columnIdsOf, conjunctsOf, type Expression, idsOf } from "../functions/expression/expression";
import { briefly, checkInterruptSometimes } from "../interrupt";
import { columnRanges, type ValueRange } from "../plan/column-ranges";
import { asKey } from "../plan/join-condition";
import type { Plan } from "../plan/logical";
import type { SegmentColumn } from "../storage/segment/segment";
import type { ColumnDefinition } from "../storage/table/schema";
import { columnOfPart, type Table } from "../storage/table/table";

export interface Origin {
  readonly table: Table;
  readonly definition: ColumnDefinition;
  /** The rows come straight from the table's chunks, though perhaps not all of them. */
  readonly isScanned: boolean;
}

/** Of a table's column, before any filter. */
interface Statistics {
  readonly distinct: number;
  readonly tableRows: number;
  readonly bounds: Bounds;
}

/** The shares of rows that pass conditions of which nothing better is known. */
const GUESSES = { equality: 0.05, range: 0.33, other: 0.15 };
const UNKNOWN_ROWS = 1000;

function statisticsOfColumn({ table, definition }: Origin): Statistics {
  const tableRows = Math.max(1, table.nextPosition);
  const columns = table.parts.map((part) => columnOfPart(part, definition, 0));
  const bounds = columns.map((each) => each.bounds()).reduce(uniteBounds, NO_ROWS);
  let distinct = tableRows;
  if (bounds.min !== null && physicalType(definition.type) === "text") {
    const [{ dictionaryEntries }, { rows }] = [columns[0], table.parts[0].segment];
    if (dictionaryEntries && dictionaryEntries < rows / 2) distinct = dictionaryEntries;
  } else if (bounds.min !== null && physicalType(definition.type) !== "float")
    distinct = Number(bounds.max) - Number(bounds.min) + 1;
  return { distinct: Math.max(1, Math.min(tableRows, distinct)), tableRows, bounds };
}

/** Undefined unless an expression over a plan's columns is a table's column, passed along. */
export function originOf(plan: Plan, expression: Expression): Origin | undefined {
  if (expression.kind !== "column") return undefined;
  const { id } = expression;
  if (plan.kind === "scan") {
    const found = plan.columns.find((each) => each.id === id);
    return found && plan.source.table && { table: plan.source.table, definition: found.definition, isScanned: true };
  }
  const computed = plan.kind === "project" ? plan.columns : plan.kind === "aggregate" ? plan.keys : undefined;
  const source = computed ? computed.find((each) => each.id === id)?.expression : expression;
  const input =
    source?.kind === "column"
      ? plan.inputs.find(({ columns }) => columns.some((each) => each.id === source.id))
      : undefined;
  const origin = input && source && originOf(input, source);
  return origin && (plan.kind === "filter" || plan.kind === "project" ? origin : { ...origin, isScanned: false });
}

function statisticsOf(plan: Plan, expression: Expression): Statistics | undefined {
  const origin = originOf(plan, expression);
  return origin && statisticsOfColumn(origin);
}

/** The share of a column's span, from its least value to its greatest, that is in a range. */
function rangeShare(plan: Plan, id: number, { low, high }: ValueRange): number | undefined {
  const subject = plan.columns.find((each) => each.id === id);
  const bounds = subject && physicalType(subject.type) !== "text" && statisticsOf(plan, column(subject))?.bounds;
  if (!bounds || bounds.min === bounds.max) return undefined;
  const [min, max] = [Number(bounds.min), Number(bounds.max)];
  const share = (Math.min(max, Number(high?.value ?? max)) - Math.max(min, Number(low?.value ?? min))) / (max - min);
  return Number.isFinite(share) ? Math.max(0.001, share) : undefined;
}

function isInequality(condition: Expression): boolean {
  return condition.kind === "compare" && condition.operator !== "=" && condition.operator !== "<>";
}

/** The share that passes all of some inequalities. Two ends of one range are far from independent, so they count as one. */
function inequalityShare(plan: Plan, inequalities: readonly Expression[]): number {
  const shares = new Map<number, number | undefined>();
  for (const [id, [range]] of columnRanges(and(inequalities))) shares.set(id, range && rangeShare(plan, id, range));
  const unmeasured = inequalities.filter((each) => ![...columnRanges(each).keys()].some((id) => shares.get(id)));
  return [...shares.values()].reduce<number>((all, each) => all * (each ?? 1), GUESSES.range ** unmeasured.length);
}

const SAMPLE_ROWS = 200;
/** A wrong guess about a table smaller than this costs less than a sample does. */
const SAMPLED_FROM_ROWS = 100_000;

/** Tries a condition, such as a `like`, on a few rows of a table's first chunk. */
function sampledShare(plan: Plan, condition: Expression): number | undefined {
  const part = plan.kind === "scan" && plan.source.rows >= SAMPLED_FROM_ROWS ? plan.source.table?.parts[0] : undefined;
  if (!part || plan.kind !== "scan" || isVolatile(condition)) return undefined;
  const ids = columnIdsOf([condition]);
  const used = plan.columns.filter(({ id }) => ids.has(id));
  const rows = identity(SAMPLE_ROWS).map(
    (turn) => (turn * Math.min(part.segment.rows, part.segment.chunkRows)) / SAMPLE_ROWS,
  );
  const sampleOf = (piece: SegmentColumn): Vector => piece.sample?.(rows) ?? gather(piece.chunk(0), rows);
  const vectors = new Map(used.map(({ id, definition }) => [id, sampleOf(columnOfPart(part, definition, 0))]));
  let passed = 0;
  try {
    for (let row = 0; row < SAMPLE_ROWS; row++)
      if (evaluate(condition, (id) => valueAt(vectors.get(id) as Vector, row))) passed++;
  } catch (error) {
    // The row may be one that another condition would have kept from it.
    if (error instanceof SctError && error.kind !== "interrupted") return undefined;
    throw error;
  }
  return (passed + 1) / (SAMPLE_ROWS + 2);
}

/** Each rewrite makes a new plan of the same conditions, and would sample again. */
const sampled = new WeakMap<Expression, number | undefined>();

/** The share of a plan's rows that pass a condition. */
function shareOf(plan: Plan, condition: Expression): number {
  const { operands } = condition;
  const oneValue = (): number => 1 / (statisticsOf(plan, operands[0])?.distinct ?? 1 / GUESSES.equality);
  switch (condition.kind) {
    case "constant":
      return Number(condition.value);
    case "and":
      return operands
        .filter((each) => !isInequality(each))
        .reduce((share, each) => share * shareOf(plan, each), inequalityShare(plan, operands.filter(isInequality)));
    case "or":
      return 1 - operands.reduce((failing, each) => failing * (1 - shareOf(plan, each)), 1);
    case "in":
      return Math.min(1, condition.values.length * oneValue());
    case "compare":
      if (condition.operator === "=") return oneValue();
      return condition.operator === "<>" ? 1 - oneValue() / 2 : inequalityShare(plan, [condition]);
    default:
      return condition.kind === "call" && condition.name === "not"
        ? 1 - shareOf(plan, operands[0])
        : (sampled.getOrInsertComputed(condition, () => briefly(() => sampledShare(plan, condition))) ?? GUESSES.other);
  }
}

/** The share of all pairs of rows that meet some conditions. A key is taken to be one side's, and to cover the other's. */
export function pairShare(left: Plan, right: Plan, conditions: readonly Expression[]): number {
  const rightIds = idsOf(right.columns);
  let [share, combinations, widest, mostRows] = [1, 1, 1, Infinity];
  for (const condition of conditions) {
    const key = asKey(condition, rightIds);
    if (!key) {
      share *= GUESSES.range;
      continue;
    }
    const sides = [statisticsOf(left, key.left) ?? wholly(left), statisticsOf(right, key.right) ?? wholly(right)];
    const keyRows = Math.min(...sides.map(({ tableRows }) => tableRows));
    const distinct = Math.min(keyRows, Math.max(...sides.map((side) => side.distinct)));
    combinations *= distinct;
    widest = Math.max(widest, distinct);
    mostRows = Math.min(mostRows, keyRows);
  }
  return share / Math.max(widest, Math.min(combinations, mostRows));
}

function wholly(plan: Plan): Omit<Statistics, "bounds"> {
  return { distinct: estimatedRows(plan), tableRows: estimatedRows(plan) };
}

function guessRows(plan: Plan): number {
  checkInterruptSometimes();
  const [first, second] = plan.inputs.map(estimatedRows);
  switch (plan.kind) {
    case "scan":
      return plan.source.rows;
    case "values":
      return plan.batch.rows;
    case "filter":
      return first * shareOf(plan.inputs[0], plan.condition);
    case "aggregate":
      return Math.min(
        first,
        plan.keys.reduce(
          (groups, key) => groups * (statisticsOf(plan.inputs[0], key.expression)?.distinct ?? first / 4),
          1,
        ),
      );
    case "limit":
      return Math.min(first, plan.count);
    case "replicate":
      return first * (plan.count.kind === "constant" ? Number(plan.count.value) : 4);
    case "union":
      return plan.inputs.reduce((rows, input) => rows + estimatedRows(input), 0);
    case "with":
      return second;
    case "reference":
    case "recursion":
      return UNKNOWN_ROWS;
    case "join": {
      if (plan.type === "mark" || plan.type === "single" || plan.type === "anti") return first;
      const pairs = first * second * pairShare(plan.inputs[0], plan.inputs[1], conjunctsOf(plan.condition));
      return plan.type === "inner" ? pairs : plan.type === "semi" ? Math.min(first, pairs) : Math.max(first, pairs);
    }
    default:
      return first;
  }
}

const estimates = new WeakMap<Plan, number>();

export function estimatedRows(plan: Plan): number {
  const rows = estimates.get(plan) ?? Math.max(1, guessRows(plan));
  estimates.set(plan, rows);
  return rows;
}
