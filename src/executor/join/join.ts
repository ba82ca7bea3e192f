/** Runs a join: the right side is collected and indexed, and the left side streams past it. */
import { allocateShared, identity } from "../../columns/arrays";
import { type Batch, gather, repeated, withNullRow } from "../../columns/vector";
import { columnIdsOf, type Expression, idsOf } from "../../functions/expression";
import type { Column, PlanOf } from "../../planner/plan";
import { collect, collectWhole } from "../collect";
import type { Execution } from "../execution";
import { Pipeline } from "../pipeline";
import { type JoinCondition, splitCondition } from "./condition";
import { buildIndex, buildKeySet } from "./join-index";
import { type KeyFilter, keyFilterOn } from "./key-filters";

export type JoinShape = Pick<PlanOf<"join">, "type" | "condition" | "mark" | "columns">;

/** One input, which can be told to leave out rows whose keys cannot match. */
export interface Side {
  readonly columns: readonly Column[];
  open(filters: KeyFilter[]): Promise<Pipeline> | Pipeline;
  readonly isCostly?: boolean;
}

/** Collects the values of some keys, and some columns beside them. */
async function collectWithKeys(
  execution: Execution,
  input: Pipeline,
  keys: readonly Expression[],
  columns: readonly Column[],
): Promise<{ keyBatch: Batch; batch: Batch }> {
  const keyColumns = input.columnsFor(keys);
  const all = [...new Map([...keyColumns, ...columns].map((each) => [each.id, each])).values()];
  const whole = await collectWhole(execution, input, all);
  const part = (some: readonly Column[]): Batch => ({
    rows: whole.rows,
    columns: some.map((each) => whole.columns[all.findIndex(({ id }) => id === each.id)]),
  });
  return { keyBatch: part(keyColumns), batch: part(columns) };
}

function keyTypes({ keys }: JoinCondition, side: "left" | "right"): Parameters<typeof buildIndex>[1] {
  return keys.map((key) => ({ type: key[side].type, matchesNull: key.matchesNull }));
}

/** Adds the right rows that no left row matched. */
async function withUnmatched(
  execution: Execution,
  joined: Pipeline,
  { columns }: JoinShape,
  rightColumns: readonly Column[],
  right: Batch,
  matched: Uint8Array,
): Promise<Pipeline> {
  const batches = await collect(execution, joined, columns);
  const rows = identity(right.rows).filter((row) => matched[row] === 0);
  const vectors = columns.map(({ id, type }) => {
    const vector = right.columns[rightColumns.findIndex((each) => each.id === id)];
    return vector ? gather(vector, rows) : repeated(type, null, rows.length);
  });
  return Pipeline.ofBatches(columns, [...batches, { rows: rows.length, columns: vectors }]);
}

export async function join(execution: Execution, shape: JoinShape, left: Side, right: Side): Promise<Pipeline> {
  const { type, mark, columns } = shape;
  const condition = splitCondition(shape.condition, idsOf(right.columns));
  const { keys, guard, residual } = condition;
  const used = columnIdsOf([residual], idsOf(columns));
  const rightColumns = right.columns.filter(({ id }) => used.has(id));
  const { keyBatch, batch } = await collectWithKeys(
    execution,
    await right.open([]),
    keys.map((key) => key.right),
    rightColumns,
  );
  const dropsUnmatched = type === "inner" || type === "semi";
  if (dropsUnmatched && batch.rows === 0) return Pipeline.ofBatches(columns, []);

  const isOuter = type === "left" || type === "full" || type === "single";
  const needsRows = type === "inner" || isOuter || residual.kind !== "constant";
  const index = (needsRows ? buildIndex : buildKeySet)(keyBatch, keyTypes(condition, "right"));
  const leftKeys = keys.map((key) => key.left);
  const input = await left.open(dropsUnmatched && left.isCostly ? keyFilterOn(leftKeys, () => index) : []);
  // One row that goes with every left row is as good as constants, which later conditions can skip chunks by.
  if (
    batch.rows === 1 &&
    shape.condition.kind === "constant" &&
    shape.condition.value === 1 &&
    needsRows &&
    type !== "full"
  )
    return input.withConstants(rightColumns, batch);

  const rows = isOuter ? { rows: batch.rows, columns: batch.columns.map(withNullRow) } : batch;
  const matched = type === "full" ? allocateShared(Uint8Array, batch.rows) : null;
  input.join({ type, keys: leftKeys, guard, residual, index, right: rows, rightColumns, mark, matched });
  return matched ? withUnmatched(execution, input, shape, rightColumns, batch, matched) : input;
}

/** For a small left side that must be kept whole: it runs first, and its keys filter the right side. */
export async function joinNarrowingRight(
  execution: Execution,
  shape: JoinShape,
  left: Side,
  right: Side,
): Promise<Pipeline> {
  const condition = splitCondition(shape.condition, idsOf(right.columns));
  const { keys } = condition;
  const { keyBatch, batch } = await collectWithKeys(
    execution,
    await left.open([]),
    keys.map((key) => key.left),
    left.columns,
  );
  const filters = keyFilterOn(
    keys.map((key) => key.right),
    () => buildKeySet(keyBatch, keyTypes(condition, "left")),
  );
  return join(execution, shape, sideOf(left.columns, [batch]), { ...right, open: () => right.open(filters) });
}

export function sideOf(columns: readonly Column[], batches: readonly Batch[]): Side {
  return { columns, open: () => Pipeline.ofBatches(columns, batches) };
}
