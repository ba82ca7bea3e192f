/** Runs a join: the build side is collected into a hash table, and the probe side streams past it. */

import { allocateShared, identity } from "../../columns/vector/arrays";
import { countRows } from "../../columns/vector/recode";
import { type Batch, gather, repeated, withNullRow } from "../../columns/vector/vector";
import { columnIdsOf, conjunctsOf, idsOf } from "../../functions/expression/expression";
import { uniqueColumns } from "../../plan/builders";
import { joinRangesOf, splitCondition } from "../../plan/join-condition";
import type { Column } from "../../plan/logical";
import type { ExecutionContext } from "../context";
import { heldBytes } from "../memory/spillable-buffer";
import { materialize } from "../pipeline/collect";
import { Pipeline } from "../pipeline/pipeline";
import { buildHashTable, type JoinHashTable } from "./hash-table";
import { addProbe } from "./probe-stages";
import { buildRangeIndex } from "./range-index";
import { arePlainColumns, runtimeFilterOn } from "./runtime-filters";
import { hashTableBytes, type JoinSpecification, Keyed, type Side, sideOf } from "./sides";
import { LAST_DEPTH, spilledJoin } from "./spilled-join";

function nameOf({ numbers }: JoinHashTable): string {
  return numbers.kind === "hash"
    ? "hash join"
    : numbers.count < numbers.capacity
      ? "hash join, by a bitmap of keys"
      : "perfect hash join";
}

/** The build rows that no probe row matched. */
function unmatched(
  columns: readonly Column[],
  buildColumns: readonly Column[],
  build: Batch,
  matched: Uint8Array,
): Batch {
  const rows = identity(build.rows).filter((row) => matched[row] === 0);
  const vectors = columns.map(({ id, type }) => {
    const vector = build.columns[buildColumns.findIndex((each) => each.id === id)];
    return vector ? gather(vector, rows) : repeated(type, null, rows.length);
  });
  return { rows: rows.length, columns: vectors };
}

const MOST_CROSSED_ROWS = 1000;

export async function hashJoin(
  execution: ExecutionContext,
  specification: JoinSpecification,
  probe: Side,
  build: Side,
  depth = 0,
): Promise<Pipeline> {
  const { type, mark, columns } = specification;
  const condition = splitCondition(specification.condition, idsOf(build.columns));
  const { guard, residual } = condition;
  const [keys, buildKeys] = [condition.keys.map((key) => key.left), condition.keys.map((key) => key.right)];
  const [inCondition, inResidual] = [specification.condition, residual].map((each) =>
    columnIdsOf([each], idsOf(columns)),
  );
  const keyed = await Keyed.materialize(
    execution,
    build,
    buildKeys,
    build.columns.filter(({ id }) => inCondition.has(id)),
  );
  const dropsUnmatched = type === "inner" || type === "semi";
  if ((dropsUnmatched || type === "anti") && countRows(keyed.materialized) === 0) {
    execution.note("the build side was empty");
    return dropsUnmatched ? Pipeline.ofBatches(columns, []) : probe.open([]);
  }
  if (depth < LAST_DEPTH && !keyed.admit()) {
    // Pieces cannot stream, and all the pairs of two large sides would fill any disk.
    const isEndless = conjunctsOf(specification.condition).length === 0 && probe.scannedRows > MOST_CROSSED_ROWS;
    if (!isEndless) return spilledJoin(execution, hashJoin, specification, probe, keyed, keys, depth);
    keyed.reservation.require(hashTableBytes(keyed.materialized) * 2);
  }

  const buildSide = keyed.keysFor(condition, probe, "left");
  const unproven = buildSide.isExact
    ? []
    : keyed.keys.map((key, at) => ({ key, matchesNull: !buildSide.dropsNull[at] }));
  const buildColumns = uniqueColumns([
    ...build.columns.filter(({ id }) => inResidual.has(id)),
    ...unproven.map(({ key }) => key),
  ]);
  const batch = keyed.batchOf(buildColumns);
  const isOuter = type === "left" || type === "full" || type === "single";
  const needsRows = type === "inner" || isOuter || conjunctsOf(residual).length > 0 || !buildSide.isExact;
  const hashTable = await buildHashTable(execution, buildSide, needsRows);
  const buildIds = idsOf(build.columns);
  const ranges = specification.isFixed
    ? undefined
    : await buildRangeIndex(execution, hashTable, joinRangesOf(condition, buildIds), buildColumns, batch);
  if (ranges) execution.note("range join");
  if (keys.length > 0 || !ranges) execution.note(keys.length === 0 ? "nested loop join" : nameOf(hashTable));
  keyed.reservation.resize(hashTableBytes(keyed.materialized) + heldBytes(keyed.materialized));
  const input = await probe.open(dropsUnmatched && probe.isCostly ? runtimeFilterOn(keys, hashTable) : []);
  // One row that goes with every probe row is as good as constants, which later conditions can skip chunks by.
  if (batch.rows === 1 && conjunctsOf(specification.condition).length === 0 && needsRows && type !== "full")
    return input.withConstants(buildColumns, batch);

  const rows = isOuter ? { rows: batch.rows, columns: batch.columns.map(withNullRow) } : batch;
  const matched = type === "full" ? allocateShared(Uint8Array, batch.rows) : null;
  addProbe(input, {
    type,
    keys,
    guard,
    residual,
    unproven,
    hashTable,
    ranges,
    build: rows,
    buildColumns,
    mark,
    matched,
  });
  if (!matched) return input;
  return Pipeline.ofBatches(columns, [
    ...(await materialize(execution, input, columns)),
    unmatched(columns, buildColumns, batch, matched),
  ]);
}

/** For a small probe side that must be kept whole: it runs first, and its keys filter the build side. */
export async function joinProbeSideFirst(
  execution: ExecutionContext,
  specification: JoinSpecification,
  probe: Side,
  build: Side,
): Promise<Pipeline> {
  const condition = splitCondition(specification.condition, idsOf(build.columns));
  const [keys, buildKeys] = [condition.keys.map((key) => key.left), condition.keys.map((key) => key.right)];
  const keyed = await Keyed.materialize(execution, probe, keys, probe.columns);
  const isFiltering = arePlainColumns(buildKeys) && keyed.admit();
  const filters = isFiltering
    ? runtimeFilterOn(buildKeys, await buildHashTable(execution, keyed.keysFor(condition, build, "right"), false))
    : [];
  return hashJoin(execution, specification, sideOf(keyed.columns, keyed.materialized), {
    ...build,
    open: () => build.open(filters),
  });
}
