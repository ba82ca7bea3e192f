/** Collects pairs of row numbers, and hands them on a batch at a time. */

import { scratch, withScratch } from "../../columns/kernels/scratch";
import { BATCH_ROWS } from "../../columns/vector/arrays";

export type PairSink = (firsts: Int32Array, seconds: Int32Array) => void;

export class Pairs {
  private readonly firsts = scratch(Int32Array, BATCH_ROWS);
  private readonly seconds = scratch(Int32Array, BATCH_ROWS);
  private count = 0;

  constructor(private readonly consume: PairSink) {}

  add(first: number, second: number): void {
    this.firsts[this.count] = first;
    this.seconds[this.count] = second;
    if (++this.count === BATCH_ROWS) this.flush();
  }

  flush(): void {
    const { count } = this;
    this.count = 0;
    if (count > 0) withScratch(() => this.consume(this.firsts.subarray(0, count), this.seconds.subarray(0, count)));
  }
}
