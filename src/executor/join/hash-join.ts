/** Runs a join: the build side is collected into a hash table, and the probe side streams past it. */

import { BIGINT, typesOf } from "../../columns/types/types";
import { allocateShared, identity } from "../../columns/vector/arrays";
import { countRows, wholeBatch } from "../../columns/vector/recode";
import { type Batch, gather, repeated, withNullRow } from "../../columns/vector/vector";
import { columnIdsOf, conjunctsOf, type Expression, idsOf } from "../../functions/expression/expression";
import { spareColumn, uniqueColumns } from "../../plan/builders";
import { type JoinCondition, splitCondition } from "../../plan/join-condition";
import type { Column, PlanOf } from "../../plan/logical";
import { restore, type SpillableBatch, spillableBytes } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { arena } from "../memory/arena";
import { inOrder } from "../memory/in-partitions";
import { MAX_SPLITS, partitionRows } from "../memory/partition";
import { SpillableBuffer } from "../memory/spillable-buffer";
import { materialize, stream } from "../pipeline/collect";
import { Pipeline } from "../pipeline/pipeline";
import { BuildKeys, buildHashTable, type JoinHashTable } from "./hash-table";
import { addProbe } from "./probe-stages";
import { arePlainColumns, type RuntimeFilter, runtimeFilterOn } from "./runtime-filters";

export type JoinSpecification = Pick<PlanOf<"join">, "type" | "condition" | "mark" | "columns" | "isFixed">;

/** One input, which can be told to leave out rows whose keys cannot match. */
export interface Side {
  readonly columns: readonly Column[];
  open(filters: RuntimeFilter[]): Promise<Pipeline> | Pipeline;
  readonly isCostly?: boolean;
  /** About how many rows the other side's keys may be tried on. */
  readonly scannedRows: number;
}

export function sideOf(columns: readonly Column[], batches: readonly SpillableBatch[]): Side {
  return { columns, scannedRows: countRows(batches), open: () => Pipeline.ofBatches(columns, batches) };
}

function nameOf({ numbers }: JoinHashTable): string {
  return numbers.kind === "hash"
    ? "hash join"
    : numbers.count < numbers.capacity
      ? "hash join, by a bitmap of keys"
      : "perfect hash join";
}

/** About what a hash table adds to each of its rows. */
const TABLE_BYTES_PER_ROW = 24;

function hashTableBytes(materialized: readonly SpillableBatch[]): number {
  return materialized.reduce((sum, each) => sum + spillableBytes(each) + each.rows * TABLE_BYTES_PER_ROW, 0);
}

/** One side's rows, with the values of its keys beside them. */
class Keyed {
  private whole?: Batch;

  private constructor(
    readonly keys: readonly Column[],
    readonly columns: readonly Column[],
    readonly materialized: SpillableBatch[],
  ) {}

  static async materialize(
    execution: ExecutionContext,
    input: Pipeline,
    expressions: readonly Expression[],
    others: readonly Column[],
  ): Promise<Keyed> {
    const keys = input.columnsFor(expressions);
    const columns = uniqueColumns([...keys, ...others]);
    return new Keyed(keys, columns, await materialize(execution, input, columns));
  }

  fits({ tuning }: ExecutionContext): boolean {
    return hashTableBytes(this.materialized) <= tuning.operatorBytes;
  }

  /** `side` is the other's. */
  keysFor({ keys }: JoinCondition, other: Side, side: "left" | "right"): BuildKeys {
    const given = this.keys.map(({ type }, at) => ({
      type,
      otherType: keys[at][side].type,
      matchesNull: keys[at].matchesNull,
    }));
    return new BuildKeys(this.batchOf(this.keys), given, other.scannedRows);
  }

  batchOf(some: readonly Column[]): Batch {
    this.whole ??= wholeBatch(typesOf(this.columns), this.materialized.map(restore), arena);
    const { rows, columns } = this.whole;
    return { rows, columns: some.map((each) => columns[this.columns.findIndex(({ id }) => id === each.id)]) };
  }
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

/** For a build side that does not fit in memory: both sides are split by their keys, and each pair is joined alone. */
async function joinInPartitions(
  execution: ExecutionContext,
  specification: JoinSpecification,
  probe: Side,
  build: Keyed,
  keys: readonly Expression[],
  depth: number,
): Promise<Pipeline> {
  execution.note("in partitions");
  const keepsOrder = depth === 0 && (specification.isFixed || !["inner", "left", "full"].includes(specification.type));
  const [input, ordinals] = [await probe.open([]), keepsOrder ? [spareColumn(BIGINT)] : []];
  if (keepsOrder) input.number(ordinals[0]);
  const [probeColumns, columns] = [probe.columns, specification.columns].map((own) => [...ordinals, ...own]);
  const probeRows = await partitionRows(execution, input, input.columnsFor(keys), probeColumns, depth);
  const buildRows = await partitionRows(
    execution,
    Pipeline.ofBatches(build.columns, build.materialized.splice(0)),
    build.keys,
    build.columns,
    depth,
  );
  const [buffer, results]: [SpillableBuffer, SpillableBatch[]] = [new SpillableBuffer(execution), []];
  for (const [index, rows] of probeRows.entries()) {
    if (rows.length === 0 && (specification.type !== "full" || buildRows[index].length === 0)) continue;
    const joined = await hashJoin(
      execution,
      { ...specification, columns },
      sideOf(probeColumns, rows),
      sideOf(build.columns, buildRows[index]),
      depth + 1,
    );
    await stream(execution, joined, columns, (batch) => results.push(...buffer.add(batch)));
  }
  return Pipeline.ofBatches(specification.columns, keepsOrder ? await inOrder(execution, columns, results) : results);
}

/** For an inner join whose build side has more rows of one key than fit: the probe side meets each piece in turn. */
async function joinInPieces(
  execution: ExecutionContext,
  specification: JoinSpecification,
  probe: Side,
  build: Keyed,
): Promise<Pipeline> {
  const [buffer, results]: [SpillableBuffer, SpillableBatch[]] = [new SpillableBuffer(execution), []];
  const probeRows = sideOf(probe.columns, await materialize(execution, await probe.open([]), probe.columns));
  let piece: SpillableBatch[] = [];
  for (const [index, rows] of build.materialized.entries()) {
    piece.push(rows);
    if (
      index + 1 < build.materialized.length &&
      hashTableBytes([...piece, build.materialized[index + 1]]) <= execution.tuning.operatorBytes
    )
      continue;
    const joined = await hashJoin(execution, specification, probeRows, sideOf(build.columns, piece), MAX_SPLITS + 1);
    await stream(execution, joined, specification.columns, (batch) => results.push(...buffer.add(batch)));
    piece = [];
  }
  return Pipeline.ofBatches(specification.columns, results);
}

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
    await build.open([]),
    buildKeys,
    build.columns.filter(({ id }) => inCondition.has(id)),
  );
  const dropsUnmatched = type === "inner" || type === "semi";
  if ((dropsUnmatched || type === "anti") && countRows(keyed.materialized) === 0) {
    execution.note("the build side was empty");
    return dropsUnmatched ? Pipeline.ofBatches(columns, []) : probe.open([]);
  }
  if (keys.length > 0 && depth < MAX_SPLITS && !keyed.fits(execution))
    return joinInPartitions(execution, specification, probe, keyed, keys, depth);
  if (type === "inner" && depth === MAX_SPLITS && !keyed.fits(execution))
    return joinInPieces(execution, specification, probe, keyed);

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
  execution.note(keys.length === 0 ? "nested loop join" : nameOf(hashTable));
  const input = await probe.open(dropsUnmatched && probe.isCostly ? runtimeFilterOn(keys, hashTable) : []);
  // One row that goes with every probe row is as good as constants, which later conditions can skip chunks by.
  if (batch.rows === 1 && conjunctsOf(specification.condition).length === 0 && needsRows && type !== "full")
    return input.withConstants(buildColumns, batch);

  const rows = isOuter ? { rows: batch.rows, columns: batch.columns.map(withNullRow) } : batch;
  const matched = type === "full" ? allocateShared(Uint8Array, batch.rows) : null;
  addProbe(input, { type, keys, guard, residual, unproven, hashTable, build: rows, buildColumns, mark, matched });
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
  const keyed = await Keyed.materialize(execution, await probe.open([]), keys, probe.columns);
  const isFiltering = keyed.fits(execution) && arePlainColumns(buildKeys);
  const filters = isFiltering
    ? runtimeFilterOn(buildKeys, await buildHashTable(execution, keyed.keysFor(condition, build, "right"), false))
    : [];
  return hashJoin(execution, specification, sideOf(keyed.columns, keyed.materialized), {
    ...build,
    open: () => build.open(filters),
  });
}
