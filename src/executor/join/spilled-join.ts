/** Joins whose build side does not fit in memory, as several whose build sides do. */

import { BIGINT, BOOLEAN } from "../../columns/types/types";
import { allocate, identity } from "../../columns/vector/arrays";
import { readLimbs } from "../../columns/vector/limbs";
import { countRows } from "../../columns/vector/recode";
import { type Batch, gatherBatch, numbers, repeated, type Vector } from "../../columns/vector/vector";
import { isNull, not } from "../../functions/expression/builders";
import { column, type Expression, TRUE } from "../../functions/expression/expression";
import { spareColumn } from "../../plan/builders";
import type { Column } from "../../plan/logical";
import { restore, type SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { inOrder } from "../memory/in-partitions";
import { MAX_SPLITS, partitionRows } from "../memory/partition";
import { SpillableBuffer } from "../memory/spillable-buffer";
import { stream } from "../pipeline/collect";
import { addFilter } from "../pipeline/filter";
import { Pipeline } from "../pipeline/pipeline";
import { tooManyRows } from "./probe";
import { hashTableBytes, JOIN_FACTOR, type JoinSpecification, type Keyed, type Side, sideOf } from "./sides";

type Join = (
  execution: ExecutionContext,
  specification: JoinSpecification,
  probe: Side,
  build: Side,
  depth: number,
) => Promise<Pipeline>;

/** The depth of the join of one piece, which was cut to fit. */
export const LAST_DEPTH = MAX_SPLITS + 1;

function needsOrder({ isFixed, type }: JoinSpecification): boolean {
  return isFixed || !["inner", "left", "full"].includes(type);
}

/** Both sides are split by their keys, and each pair is joined alone. */
async function joinInPartitions(
  execution: ExecutionContext,
  join: Join,
  specification: JoinSpecification,
  probe: Side,
  build: Keyed,
  keys: readonly Expression[],
  depth: number,
): Promise<Pipeline> {
  execution.note("in partitions");
  const keepsOrder = depth === 0 && needsOrder(specification);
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
  build.reservation.free();
  const [buffer, results]: [SpillableBuffer, SpillableBatch[]] = [new SpillableBuffer(execution), []];
  for (const [index, rows] of probeRows.entries()) {
    if (rows.length === 0 && (specification.type !== "full" || buildRows[index].length === 0)) continue;
    const { reserved } = execution;
    const joined = await join(
      execution,
      { ...specification, columns },
      sideOf(probeColumns, rows),
      sideOf(build.columns, buildRows[index]),
      depth + 1,
    );
    await stream(execution, joined, columns, (batch) => results.push(...buffer.add(batch)));
    execution.release(reserved);
  }
  return Pipeline.ofBatches(specification.columns, keepsOrder ? await inOrder(execution, columns, results) : results);
}

/** It leaves room for the results, and for the probe side. */
function pieceBytes(execution: ExecutionContext): number {
  return execution.reserve("a join").roomFor(JOIN_FACTOR * 2);
}

function* piecesOf(rows: readonly SpillableBatch[], mostBytes: number): Generator<SpillableBatch[]> {
  for (let from = 0, to = 0; from < rows.length; from = to) {
    let sizeBytes = hashTableBytes([rows[to++]]);
    for (; to < rows.length && sizeBytes + hashTableBytes([rows[to]]) <= mostBytes; to++)
      sizeBytes += hashTableBytes([rows[to]]);
    yield rows.slice(from, to);
  }
}

/** A side's rows, after a column of their numbers from 0. */
async function numberedRows(execution: ExecutionContext, side: Side): Promise<SpillableBatch[]> {
  const [buffer, numbered]: [SpillableBuffer, SpillableBatch[]] = [new SpillableBuffer(execution), []];
  let next = 0;
  await stream(execution, await side.open([]), side.columns, ({ rows, columns }) => {
    const own = allocate(Float64Array, rows);
    for (let row = 0; row < rows; row++) own[row] = next++;
    numbered.push(...buffer.add({ rows, columns: [numbers(own), ...columns] }));
  });
  return numbered;
}

/**
 * The probe side meets each piece of the build side in turn. A mark for each probe row
 * says whether any piece had a match, and the rows that the marks call for come last.
 */
async function joinInPieces(
  execution: ExecutionContext,
  join: Join,
  specification: JoinSpecification,
  probe: Side,
  build: Keyed,
  depth: number,
): Promise<Pipeline> {
  execution.note("in pieces");
  const [{ type, condition, mark }, number, isBuilt] = [specification, spareColumn(BIGINT), spareColumn(BOOLEAN)];
  const [probeColumns, columns] = [probe.columns, specification.columns].map((own) => [number, ...own]);
  const probeRows = await numberedRows(execution, probe);
  execution.reserve("a join").require(countRows(probeRows));
  const marks = new Uint8Array(countRows(probeRows));
  const hasPairs = type !== "semi" && type !== "anti" && type !== "mark";
  const [buffer, results]: [SpillableBuffer, SpillableBatch[]] = [new SpillableBuffer(execution), []];
  const add = (batch: Batch): void => {
    const [{ limbs, nulls }] = batch.columns;
    for (let row = 0; row < batch.rows; row++) {
      if (nulls?.[row]) continue;
      const at = readLimbs(limbs, row) as number;
      if (type === "single" && marks[at] === 1) throw tooManyRows();
      marks[at] = 1;
    }
    if (hasPairs) results.push(...buffer.add(batch));
  };
  for (const piece of piecesOf(build.materialized, pieceBytes(execution))) {
    const { reserved } = execution;
    const side: Side = {
      columns: [...build.columns, isBuilt],
      scannedRows: countRows(piece),
      open: () => Pipeline.ofBatches(build.columns, piece).compute([{ ...isBuilt, expression: TRUE }]),
    };
    // A full join of a piece has its unmatched build rows, but which probe rows have no match is not yet known.
    const own: JoinSpecification =
      type === "full"
        ? { type, condition, columns: [...columns, isBuilt] }
        : {
            type: hasPairs ? "inner" : "semi",
            condition,
            columns: hasPairs ? columns : [number],
            isFixed: specification.isFixed,
          };
    const joined = await join(execution, own, sideOf(probeColumns, probeRows), side, LAST_DEPTH);
    if (type === "full") addFilter(joined, not(isNull(column(isBuilt))));
    await stream(execution, joined, hasPairs ? columns : [number], add);
    execution.release(reserved);
  }

  for (const spillable of type === "inner" ? [] : probeRows) {
    const batch = restore(spillable);
    const first = readLimbs(batch.columns[0].limbs, 0) as number;
    const own = marks.slice(first, first + batch.rows);
    const kept = mark
      ? batch
      : gatherBatch(
          batch,
          identity(batch.rows).filter((row) => own[row] === +(type === "semi")),
        );
    const vectorOf = ({ id, type: ownType }: Column): Vector =>
      id === mark?.id
        ? numbers(own)
        : (kept.columns[probeColumns.findIndex((each) => each.id === id)] ?? repeated(ownType, null, kept.rows));
    results.push(...buffer.add({ rows: kept.rows, columns: columns.map(vectorOf) }));
    await execution.pause();
  }
  if (hasPairs && depth === 0 && needsOrder(specification))
    return Pipeline.ofBatches(specification.columns, await inOrder(execution, columns, results));
  return Pipeline.ofBatches(columns, results);
}

/** Partitions read each side twice more. Pieces read the probe side once each, and alone can part the rows of one key. */
export async function spilledJoin(
  execution: ExecutionContext,
  join: Join,
  specification: JoinSpecification,
  probe: Side,
  build: Keyed,
  keys: readonly Expression[],
  depth: number,
): Promise<Pipeline> {
  const input = await probe.open([]);
  const opened = { ...probe, open: () => input };
  const pieces = hashTableBytes(build.materialized) / pieceBytes(execution);
  const isProbeSmall = input.isSizeKnown && input.rows * pieces <= countRows(build.materialized);
  return keys.length > 0 && depth < MAX_SPLITS && !isProbeSmall
    ? joinInPartitions(execution, join, specification, opened, build, keys, depth)
    : joinInPieces(execution, join, specification, opened, build, depth);
}
