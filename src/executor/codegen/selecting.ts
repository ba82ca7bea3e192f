/** Makes a stage of a generated loop that keeps some of a chunk's rows. */
import { scratch } from "../scratch";
import type { Step } from "../stages";
import type { Kernel } from "./kernel";

/** `keep` gives the code that writes `row` into the array `kept` at `tally`, and counts it there if it stays. */
export function selecting(kernel: Kernel, keep: (kept: string) => string): Step {
  let kept = new Int32Array(0);
  kernel.emit(keep(kernel.array(() => kept)));
  return (rows) => {
    kept = scratch(Int32Array, rows.count);
    const count = kernel.run(rows);
    if (count < rows.count) rows.selection = kept.subarray(0, count);
  };
}
