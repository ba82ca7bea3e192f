/** Runs a recursive query: its step is given the rows of the round before, until a round adds none. */

import { keyOfValues, type Type, typesOf, type Value } from "../../columns/types/types";
import { BATCH_ROWS, identity } from "../../columns/vector/arrays";
import { concatBatches, countRows } from "../../columns/vector/recode";
import { type Batch, batchBytes, batchOf, gatherBatch, rowAt } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import { checkInterrupt } from "../../interrupt";
import type { PlanOf } from "../../plan/logical";
import { countOperators } from "../../plan/traversal";
import type { ExecutionContext } from "../context";
import type { Reservation } from "../memory/pool";
import { SizeCounter } from "../memory/spillable-buffer";
import { pointQuery } from "../point-query";

/** Rounds often add a row or two each, and this many of their batches are joined into one. */
const [LOOSE_BATCHES, LOOSE_BYTES] = [256, 2 ** 22];
/** About what it takes to remember a row, beside its values. */
const SEEN_BYTES = 128;

const [FEW_ROWS, ROWS_AT_ONCE] = [16, 4096];

function isNew(row: Value[], seen: Set<string>): boolean {
  return seen.size < seen.add(keyOfValues(row)).size;
}

function unseen(batch: Batch, seen: Set<string>): Batch {
  return gatherBatch(
    batch,
    identity(batch.rows).filter((row) => isNew(rowAt(batch, row), seen)),
  );
}

/** It goes only as far as it is asked to, since one with no end is useful under a limit. */
export class Recursion {
  rows = 0;
  /** It counts only if the limit wants the rows of the round that failed. */
  failure?: SctError;
  private readonly seen = new Set<string>();
  private readonly done: Batch[] = [];
  private readonly loose: Batch[] = [];
  private round: Batch[] = [];
  private isRowByRow: boolean;
  private readonly size = new SizeCounter();
  private looseBytes = 0;

  constructor(
    private readonly execution: ExecutionContext,
    private readonly plan: PlanOf<"recursion">,
    private readonly reservation: Reservation,
    first: Batch[],
    private readonly step: (previous: Batch[]) => Promise<Batch[]>,
  ) {
    // A step that reads the round twice pairs its rows with one another.
    this.isRowByRow =
      countOperators(plan.inputs[1], (each) => each.kind === "reference" && each.name === plan.name) === 1;
    this.add(first);
  }

  get isFinished(): boolean {
    return countRows(this.round) === 0;
  }

  /** All the rows so far, which are at least `wanted` unless it has finished or failed. */
  async upTo(wanted: number): Promise<Batch[]> {
    const { done, loose } = this;
    while (this.rows < wanted && !this.isFinished && !this.failure) {
      try {
        if (!this.goRowByRow(wanted)) this.add(await this.step(this.round));
      } catch (error) {
        if (wanted === Infinity || !(error instanceof SctError) || error.kind !== "value") throw error;
        this.failure = error;
      }
      if (loose.length < LOOSE_BATCHES && countRows(loose) < BATCH_ROWS && this.looseBytes < LOOSE_BYTES) continue;
      this.looseBytes = 0;
      done.push(concatBatches(loose.splice(0)));
      this.size.add(done[done.length - 1]);
      this.reservation.require(this.size.sizeBytes * (this.plan.distinct ? 3 : 1) + this.seen.size * SEEN_BYTES);
      await this.execution.pause();
    }
    return [...done, ...loose];
  }

  /** Runs many rounds of few rows without a pipeline, if the step makes at most one row of each. Says whether it could. */
  private goRowByRow(wanted: number): boolean {
    if (!this.isRowByRow || countRows(this.round) > FEW_ROWS) return false;
    const [types, made]: [Type[], Value[][]] = [typesOf(this.plan.columns), []];
    let rows = this.round.flatMap((batch) => Array.from({ length: batch.rows }, (_, row) => rowAt(batch, row)));
    try {
      for (
        let length = 0;
        rows.length > 0 && made.length < Math.min(ROWS_AT_ONCE, wanted - this.rows) && length < LOOSE_BYTES;
      ) {
        checkInterrupt();
        const next = rows.map((row) => this.stepFrom(row));
        this.isRowByRow = next.every((each) => each !== undefined);
        if (!this.isRowByRow) return false;
        rows = (next as Value[][][]).flat().filter((row) => !this.plan.distinct || isNew(row, this.seen));
        made.push(...rows);
        for (const row of rows) for (const value of row) if (typeof value === "string") length += value.length;
      }
      return true;
    } finally {
      this.round = [batchOf(types, rows)];
      if (made.length > 0) this.keep(batchOf(types, made));
    }
  }

  private stepFrom(row: Value[]): Value[][] | undefined {
    const { name, columns, inputs } = this.plan;
    const values = (id: number): Value => row[columns.findIndex((column) => column.id === id)];
    return pointQuery(this.execution, inputs[1], { name, values });
  }

  private add(round: Batch[]): void {
    this.round = this.plan.distinct ? round.map((batch) => unseen(batch, this.seen)) : round;
    for (const batch of this.round) this.keep(batch);
  }

  private keep(batch: Batch): void {
    this.loose.push(batch);
    this.looseBytes += batchBytes(batch);
    this.rows += batch.rows;
  }
}
