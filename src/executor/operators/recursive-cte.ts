/** Runs a recursive query: its step is given the rows of the round before, until a round adds none. */

import { keyOfValues } from "../../columns/types/types";
import { BATCH_ROWS, identity } from "../../columns/vector/arrays";
import { concatBatches, countRows } from "../../columns/vector/recode";
import { type Batch, gatherBatch, rowAt } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import type { ExecutionContext } from "../context";

/** Rounds often add a row or two each, and this many of their batches are joined into one. */
const LOOSE_BATCHES = 256;

function unseen(batch: Batch, seen: Set<string>): Batch {
  const keyOf = (row: number): string => keyOfValues(rowAt(batch, row));
  return gatherBatch(
    batch,
    identity(batch.rows).filter((row) => seen.size < seen.add(keyOf(row)).size),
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

  constructor(
    private readonly execution: ExecutionContext,
    private readonly isDistinct: boolean,
    first: Batch[],
    private readonly step: (previous: Batch[]) => Promise<Batch[]>,
  ) {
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
        this.add(await this.step(this.round));
      } catch (error) {
        if (wanted === Infinity || !(error instanceof SctError) || error.kind !== "value") throw error;
        this.failure = error;
      }
      if (loose.length < LOOSE_BATCHES && countRows(loose) < BATCH_ROWS) continue;
      done.push(concatBatches(loose.splice(0)));
      await this.execution.pause();
    }
    return [...done, ...loose];
  }

  private add(round: Batch[]): void {
    this.round = this.isDistinct ? round.map((batch) => unseen(batch, this.seen)) : round;
    this.loose.push(...this.round);
    this.rows += countRows(this.round);
  }
}
