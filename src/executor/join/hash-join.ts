/** Runs a join: the right side is collected and indexed, and the left side streams past it. */

import { BIGINT } from "../../columns/types/types";
import { allocateShared, identity } from "../../columns/vector/arrays";
import { countRows, wholeBatch } from "../../columns/vector/recode";
import { type Batch, gather, repeated, withNullRow } from "../../columns/vector/vector";
import { columnIdsOf, conjunctsOf, type Expression, idsOf } from "../../functions/expression/expression";
import { type JoinCondition, splitCondition } from "../../plan/join-condition";
import type { Column, PlanOf } from "../../plan/logical";
import { type Held, heldBytes, restore } from "../../storage/io/spill";
import type { Execution } from "../context";
import { arena } from "../memory/arena";
import { inOrder } from "../memory/in-partitions";
import { MAX_SPLITS, partitionRows } from "../memory/partition";
import { Keeper } from "../memory/spillable-buffer";
import { hold, stream } from "../pipeline/collect";
import { Pipeline, spareColumn } from "../pipeline/pipeline";
import { buildKeySet } from "./hash-table";
import { type KeyFilter, keyFilterOn } from "./runtime-filters";

export type JoinShape = Pick<PlanOf<"join">, "type" | "condition" | "mark" | "columns" | "isFixed">;

/** One input, which can be told to leave out rows whose keys cannot match. */
export interface Side {
  readonly columns: readonly Column[];
  open(filters: KeyFilter[]): Promise<Pipeline> | Pipeline;
  readonly isCostly?: boolean;
}

export function sideOf(columns: readonly Column[], batches: readonly Held[]): Side {
  return { columns, open: () => Pipeline.ofBatches(columns, batches) };
}

/** About what an index adds to each of its rows. */
const INDEX_BYTES_PER_ROW = 24;

function indexedBytes(held: readonly Held[]): number {
  return held.reduce((sum, each) => sum + heldBytes(each) + each.rows * INDEX_BYTES_PER_ROW, 0);
}

/** One side's rows, with the values of its keys beside them. */
class Keyed {
  private whole?: Batch;

  private constructor(
    readonly keys: readonly Column[],
    readonly columns: readonly Column[],
    readonly held: Held[],
  ) {}

  static async hold(
    execution: Execution,
    input: Pipeline,
    expressions: readonly Expression[],
    others: readonly Column[],
  ): Promise<Keyed> {
    const keys = input.columnsFor(input.asKeys(expressions));
    const columns = [...new Map([...keys, ...others].map((each) => [each.id, each])).values()];
    return new Keyed(keys, columns, await hold(execution, input, columns));
  }

  fits({ tuning }: Execution): boolean {
    return indexedBytes(this.held) <= tuning.operatorBytes;
  }

  batchOf(some: readonly Column[]): Batch {
    this.whole ??= wholeBatch(
      this.columns.map(({ type }) => type),
      this.held.map(restore),
      arena,
    );
    const { rows, columns } = this.whole;
    return { rows, columns: some.map((each) => columns[this.columns.findIndex(({ id }) => id === each.id)]) };
  }
}

function keyTypes({ keys }: JoinCondition, side: "left" | "right"): Parameters<typeof buildKeySet>[1] {
  return keys.map((key) => ({ type: key[side].type, matchesNull: key.matchesNull }));
}

/** The right rows that no left row matched. */
function unmatched(
  columns: readonly Column[],
  rightColumns: readonly Column[],
  right: Batch,
  matched: Uint8Array,
): Batch {
  const rows = identity(right.rows).filter((row) => matched[row] === 0);
  const vectors = columns.map(({ id, type }) => {
    const vector = right.columns[rightColumns.findIndex((each) => each.id === id)];
    return vector ? gather(vector, rows) : repeated(type, null, rows.length);
  });
  return { rows: rows.length, columns: vectors };
}

/** For a right side that does not fit in memory: both sides are split by their keys, and each pair is joined alone. */
async function joinInPartitions(
  execution: Execution,
  shape: JoinShape,
  left: Side,
  right: Keyed,
  keys: readonly Expression[],
  depth: number,
): Promise<Pipeline> {
  const keepsOrder = depth === 0 && (shape.isFixed || !["inner", "left", "full"].includes(shape.type));
  const [input, ordinals] = [await left.open([]), keepsOrder ? [spareColumn(BIGINT)] : []];
  if (keepsOrder) input.number(ordinals[0]);
  const [leftColumns, columns] = [left.columns, shape.columns].map((own) => [...ordinals, ...own]);
  const lefts = await partitionRows(execution, input, input.columnsFor(keys), leftColumns, depth);
  const rights = await partitionRows(
    execution,
    Pipeline.ofBatches(right.columns, right.held.splice(0)),
    right.keys,
    right.columns,
    depth,
  );
  const [keeper, results]: [Keeper, Held[]] = [new Keeper(execution), []];
  for (const [index, rows] of lefts.entries()) {
    if (rows.length === 0 && (shape.type !== "full" || rights[index].length === 0)) continue;
    const joined = await join(
      execution,
      { ...shape, columns },
      sideOf(leftColumns, rows),
      sideOf(right.columns, rights[index]),
      depth + 1,
    );
    await stream(execution, joined, columns, (batch) => results.push(...keeper.keep(batch)));
  }
  return Pipeline.ofBatches(shape.columns, keepsOrder ? await inOrder(execution, columns, results) : results);
}

/** For an inner join whose right side has more rows of one key than fit: the left side meets each piece in turn. */
async function joinInPieces(execution: Execution, shape: JoinShape, left: Side, right: Keyed): Promise<Pipeline> {
  const [keeper, results]: [Keeper, Held[]] = [new Keeper(execution), []];
  const lefts = sideOf(left.columns, await hold(execution, await left.open([]), left.columns));
  let piece: Held[] = [];
  for (const [index, rows] of right.held.entries()) {
    piece.push(rows);
    if (
      index + 1 < right.held.length &&
      indexedBytes([...piece, right.held[index + 1]]) <= execution.tuning.operatorBytes
    )
      continue;
    const joined = await join(execution, shape, lefts, sideOf(right.columns, piece), MAX_SPLITS + 1);
    await stream(execution, joined, shape.columns, (batch) => results.push(...keeper.keep(batch)));
    piece = [];
  }
  return Pipeline.ofBatches(shape.columns, results);
}

export async function join(
  execution: Execution,
  shape: JoinShape,
  left: Side,
  right: Side,
  depth = 0,
): Promise<Pipeline> {
  const { type, mark, columns } = shape;
  const condition = splitCondition(shape.condition, idsOf(right.columns));
  const { guard, residual } = condition;
  const [keys, rightKeys] = [condition.keys.map((key) => key.left), condition.keys.map((key) => key.right)];
  const [inCondition, inResidual] = [shape.condition, residual].map((each) => columnIdsOf([each], idsOf(columns)));
  const held = await Keyed.hold(
    execution,
    await right.open([]),
    rightKeys,
    right.columns.filter(({ id }) => inCondition.has(id)),
  );
  const dropsUnmatched = type === "inner" || type === "semi";
  if (dropsUnmatched && countRows(held.held) === 0) return Pipeline.ofBatches(columns, []);
  if (type === "anti" && countRows(held.held) === 0) return left.open([]);
  if (keys.length > 0 && depth < MAX_SPLITS && !held.fits(execution))
    return joinInPartitions(execution, shape, left, held, keys, depth);
  if (type === "inner" && depth === MAX_SPLITS && !held.fits(execution))
    return joinInPieces(execution, shape, left, held);

  const rightColumns = right.columns.filter(({ id }) => inResidual.has(id));
  const batch = held.batchOf(rightColumns);
  const isOuter = type === "left" || type === "full" || type === "single";
  const needsRows = type === "inner" || isOuter || conjunctsOf(residual).length > 0;
  const task = { batch: held.batchOf(held.keys), keys: keyTypes(condition, "right"), needsRows };
  const index = await execution.runWhole("indexKeys", task, batch.rows);
  const input = await left.open(dropsUnmatched && left.isCostly ? keyFilterOn(keys, () => index) : []);
  // One row that goes with every left row is as good as constants, which later conditions can skip chunks by.
  if (batch.rows === 1 && conjunctsOf(shape.condition).length === 0 && needsRows && type !== "full")
    return input.withConstants(rightColumns, batch);

  const rows = isOuter ? { rows: batch.rows, columns: batch.columns.map(withNullRow) } : batch;
  const matched = type === "full" ? allocateShared(Uint8Array, batch.rows) : null;
  input.join({ type, keys, guard, residual, index, right: rows, rightColumns, mark, matched });
  if (!matched) return input;
  return Pipeline.ofBatches(columns, [
    ...(await hold(execution, input, columns)),
    unmatched(columns, rightColumns, batch, matched),
  ]);
}

/** For a small left side that must be kept whole: it runs first, and its keys filter the right side. */
export async function joinNarrowingRight(
  execution: Execution,
  shape: JoinShape,
  left: Side,
  right: Side,
): Promise<Pipeline> {
  const condition = splitCondition(shape.condition, idsOf(right.columns));
  const held = await Keyed.hold(
    execution,
    await left.open([]),
    condition.keys.map((key) => key.left),
    left.columns,
  );
  const keySet = (): ReturnType<typeof buildKeySet> =>
    buildKeySet(held.batchOf(held.keys), keyTypes(condition, "left"));
  const filters = held.fits(execution)
    ? keyFilterOn(
        condition.keys.map((key) => key.right),
        keySet,
      )
    : [];
  return join(execution, shape, sideOf(held.columns, held.held), { ...right, open: () => right.open(filters) });
}
