/** Finds the rows of a join's build side by their keys. It is built once, as plain data that every thread searches. */

import type { Range } from "../../columns/types/exact";
import { rangeOver } from "../../columns/types/exact";
import { physicalType, rangeOfType, type Type } from "../../columns/types/types";
import { measure } from "../../columns/vector/bounds";
import { type Batch, hasNulls } from "../../columns/vector/vector";
import { statsFrom } from "../codegen/operand";
import type { ExecutionContext } from "../context";
import type { Chunk } from "../pipeline/chunk";
import { compileFilter, type FilterStage } from "../pipeline/stages";
import { bitmapFinder, type KeyBitmap, suitsBitmap } from "./key-bitmap";
import { type Filled, type FillingTask, fillingTask, type KeyWords, wordsFinder, wordsTasks } from "./key-words";
import type { Finder, Hits, Matches } from "./matches";

export interface BuildKey {
  readonly type: Type;
  /** The other side's may be wider. */
  readonly otherType: Type;
  readonly matchesNull: boolean;
}

/** The values of a build side's keys, and what a look at them shows. */
export class BuildKeys {
  /** For each key, the range outside which nothing can match, if there is one. */
  readonly ranges: (Range | null)[];
  readonly dropsNull: boolean[];
  /** Otherwise rows that the table pairs up must still be compared, since their keys may only hash alike. */
  readonly isExact: boolean;
  readonly bitmapRange?: Range;

  constructor(
    readonly batch: Batch,
    keys: readonly BuildKey[],
    probeRows: number,
  ) {
    this.dropsNull = keys.map(({ matchesNull }, key) => !matchesNull || !hasNulls(batch.columns[key]));
    this.ranges = keys.map(({ type }, key) =>
      physicalType(type) === "text" || !this.dropsNull[key]
        ? null
        : statsFrom(type, measure(batch.columns[key]), null).range,
    );
    const range = keys.length === 1 && physicalType(keys[0].type) === "whole" ? this.ranges[0] : null;
    this.bitmapRange = range && suitsBitmap(range, batch.rows, probeRows) ? range : undefined;
    this.isExact =
      keys.length === 0 ||
      this.bitmapRange !== undefined ||
      (range !== null && fitWord(range, rangeOfType(keys[0].otherType)));
  }
}

const FEW_KEYS = 500;

/** Whether no two numbers in some ranges have the same word. */
function fitWord(...ranges: Range[]): boolean {
  const { min, max } = rangeOver(ranges.flatMap((range) => [range.min, range.max]));
  return BigInt(max) - BigInt(min) < 2n ** 64n;
}

/** Without `matches` it tells only which keys are there. */
export interface JoinHashTable {
  readonly ranges: BuildKeys["ranges"];
  /** The keys themselves, if they are few. */
  readonly few?: Batch;
  readonly numbers: KeyBitmap | KeyWords;
  readonly matches?: Matches;
}

function finished(
  { numbers, matches }: FillingTask,
  partitions: readonly Filled[],
): Pick<JoinHashTable, "numbers" | "matches"> {
  const count = partitions.reduce((sum, each) => sum + each.count, 0);
  const fanOut = partitions.reduce((most, each) => Math.max(most, each.fanOut), 1);
  return {
    numbers: { ...numbers, count },
    matches: matches && { starts: fanOut > 1 ? matches.starts : null, rows: matches.rows, fanOut },
  };
}

export async function buildHashTable(
  execution: ExecutionContext,
  keys: BuildKeys,
  needsRows: boolean,
): Promise<JoinHashTable> {
  const { batch, ranges, dropsNull, bitmapRange: range } = keys;
  const known = { ranges, few: batch.rows <= FEW_KEYS ? batch : undefined };
  if (range)
    return {
      ...known,
      ...(await execution.runWhole("buildBitmap", { key: batch.columns[0], range, needsRows }, batch.rows)),
    };
  const split = await execution.runAll(
    "splitWords",
    wordsTasks(batch, dropsNull, execution.tuning.chunkRows),
    batch.rows,
  );
  const task = fillingTask(split, dropsNull, needsRows);
  return { ...known, ...finished(task, (await execution.share("fillPartitions", task, batch.rows)).flat()) };
}

/** The keys of a probe row, which can match only if it passes `guard`. */
export interface Search {
  readonly positions: readonly number[];
  readonly guard: FilterStage | null;
}

/** Without `needsNumbers`, only the rows of the hits mean anything. */
export function compileSearch(
  { positions, guard }: Search,
  { numbers }: JoinHashTable,
  needsNumbers: boolean,
): (chunk: Chunk) => Hits {
  const find: Finder = numbers.kind === "bitmap" ? bitmapFinder(numbers, needsNumbers) : wordsFinder(numbers);
  const filter = guard && compileFilter(guard);
  return (chunk) => {
    const [{ selection }, keys] = [chunk, positions.map((position) => chunk.column(position))];
    filter?.(chunk);
    const hits = find(keys, chunk.length, chunk.selection);
    chunk.selection = selection;
    return hits;
  };
}
