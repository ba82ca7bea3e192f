/**
 * Chooses the fast path, if there is one, for each grouping, sort and window. It goes by what the tables' directories
 * say. If an operator's real input proves not to suit, or not to fit in memory, it is worked in the general way.
 */
import { NO_ROWS, uniteBounds } from "../columns/vector/bounds";
import { entryCount } from "../columns/vector/dictionary";
import { ACCUMULATORS } from "../executor/aggregate/accumulators";
import { OVERLAP_CHUNKS, STRETCH_CHUNKS } from "../executor/aggregate/clustered-aggregate";
import { mostBitsFor } from "../executor/aggregate/distinct-bitmap";
import type { Tuning } from "../executor/tuning";
import { MAX_PARTITIONED_TOP_N } from "../executor/window/partitioned-top-n";
import type { Expression } from "../functions/expression/expression";
import { largestScan } from "../plan/largest-scan";
import type { GroupingStrategy, Plan, PlanOf } from "../plan/logical";
import { chunkCount, type SegmentColumn } from "../storage/segment/segment";
import { columnOfPart } from "../storage/table/table";
import { estimatedRows, type Origin, originOf } from "./cardinality";

/** Up to this many rows, keeping only the best ones seen so far beats sorting everything. */
const MAX_TOP_N = 200_000;

/** One key of a grouping, and the table's column that it is, if it is one. */
interface Key {
  readonly expression: Expression;
  readonly origin?: Origin;
}

function piecesOf({ table, definition }: Origin): SegmentColumn[] {
  return table.parts.map((part) => columnOfPart(part, definition, 0));
}

/** Text is stored without dictionaries when it barely repeats. */
function isStoredPlainly(origin: Origin): boolean {
  const stored = piecesOf(origin).filter((_, part) => origin.table.parts[part].segment.file);
  return stored.filter(({ isPlainText }) => isPlainText).length * 2 > stored.length;
}

/** About how many values a key's range allows. Undefined for one that no table's column bounds. */
function possibleValues({ expression: { type }, origin }: Key): number | undefined {
  if (type.kind === "float") return Infinity;
  if (!origin || origin.table.parts.length === 0) return undefined;
  const pieces = piecesOf(origin);
  if (type.kind === "text") {
    const dictionary = pieces[0].sortedDictionary();
    return isStoredPlainly(origin) ? Infinity : dictionary ? entryCount(dictionary) : undefined;
  }
  const { min, max } = pieces.map((piece) => piece.bounds()).reduce(uniteBounds, NO_ROWS);
  return Number(max) - Number(min) + 1;
}

/** Whether a table's rows are more or less in the order of a column, so that each of its values lies in few chunks. */
function isClustered(key: Key): boolean {
  const { expression, origin } = key;
  if (!origin?.isScanned || expression.type.kind === "text" || expression.type.kind === "float") return false;
  const chunks = piecesOf(origin).flatMap((piece, part) =>
    Array.from({ length: chunkCount(origin.table.parts[part].segment) }, (_, chunk) => piece.chunkBounds(chunk)),
  );
  if (chunks.length <= STRETCH_CHUNKS * 2 || chunks.some(({ hasNulls }) => hasNulls)) return false;
  const covered = chunks.reduce((sum, { min, max }) => sum + Number(max) - Number(min), 0);
  return covered <= OVERLAP_CHUNKS * (possibleValues(key) ?? 0);
}

function groupingStrategy(plan: PlanOf<"aggregate">, tuning: Tuning): GroupingStrategy | undefined {
  const [input] = plan.inputs;
  if (plan.keys.length === 0 || !plan.accumulations.every(({ name }) => name in ACCUMULATORS)) return undefined;
  // With few groups, each thread's table stays in the processor's cache, and nothing beats that.
  const manyGroups = tuning.partitionGroups;
  const rows = largestScan(input) >= manyGroups ? largestScan(input) : estimatedRows(input);
  if (rows < manyGroups) return undefined;
  const keys = plan.keys.map(({ expression }): Key => ({ expression, origin: originOf(input, expression) }));
  const counts = keys.map(possibleValues);
  const known = counts.reduce<number>((product, count) => product * (count ?? 1), 1);
  if (known <= manyGroups && !counts.includes(undefined)) return undefined;

  const isDistinct = plan.accumulations.length === 0 && keys.every(({ expression }) => expression.kind === "column");
  if (isDistinct && known <= mostBitsFor(rows, tuning)) return { name: "bitmap" };
  const clustered = keys.findIndex(isClustered);
  if (clustered >= 0) return { name: "clusters", key: clustered };
  const unique = keys.findIndex(({ origin }) => origin?.isScanned && isStoredPlainly(origin));
  return unique >= 0 ? { name: "partitions", key: unique } : undefined;
}

export function chooseStrategies(given: Plan, tuning: Tuning): Plan {
  const plan = { ...given, inputs: given.inputs.map((input) => chooseStrategies(input, tuning)) };
  if (plan.kind === "aggregate") return { ...plan, strategy: groupingStrategy(plan, tuning) };
  if (plan.kind === "sort" && plan.keep <= MAX_TOP_N) return { ...plan, strategy: { name: "top-N" } };
  if (plan.kind === "window" && (plan.keep ?? Infinity) <= MAX_PARTITIONED_TOP_N)
    return { ...plan, strategy: { name: "partitioned top-N" } };
  return plan;
}
