/** The running numbers of every group. Those of one group lie side by side, so that a row touches one cache line. */

import { scratchFor, withTaskRoom } from "../../columns/kernels/scratch";
import type { Kernel } from "../codegen/kernel";
import { NEVER_NULL, type Operand } from "../codegen/operand";
import type { ExtremeTexts } from "./extreme-texts";

export interface Cell {
  /** Code for this number in the current row's group. */
  readonly code: string;
  /** Its value in each of some groups, in scratch memory. */
  read(groups: Int32Array): Float64Array;
}

function readEach(numbers: Float64Array, width: number, groups: Int32Array, values: Float64Array): void {
  for (let at = 0; at < groups.length; at++) values[at] = numbers[groups[at] * width];
}

export class GroupState {
  /** The totals that are kept outside the cells. */
  readonly texts: ExtremeTexts[] = [];
  private numbers: Float64Array = new Float64Array(0);
  private readonly initial: number[] = [];
  private readonly made = new Map<string, unknown>();
  private readonly variable: string;

  /** `hasKeys` is false for the one group of a whole input, which exists even with no rows. */
  constructor(
    readonly kernel: Kernel,
    private readonly hasKeys: boolean,
    /** No group has more rows than this. */
    readonly maxRows: number,
  ) {
    this.variable = kernel.array(() => this.numbers);
  }

  /** Code to run once the row's group is known, and before any cell is used. */
  get locate(): string {
    return `const base = Math.imul(group, ${this.initial.length});`;
  }

  cell(initial = 0): Cell {
    const index = this.initial.push(initial) - 1;
    const read = (groups: Int32Array): Float64Array => {
      const values = scratchFor(groups.length)(Float64Array, groups.length);
      readEach(this.numbers.subarray(index), this.initial.length, groups, values);
      return values;
    };
    const code = this.hasKeys
      ? `${this.variable}[base + ${index} | 0]`
      : this.kernel.held(`${this.variable}[${index}]`);
    return { code, read };
  }

  /** Lets accumulators that need the same cells share them. */
  once<Made>(key: string, make: () => Made): Made {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as Made;
  }

  /** Counts the rows in which `isNull` is 0. */
  count(isNull: string): Cell {
    return this.once(`count ${isNull}`, () => {
      const cell = this.cell();
      this.kernel.emit(`${cell.code} += ${isNull === NEVER_NULL ? "1" : `${isNull} ^ 1`};`);
      return cell;
    });
  }

  /** Returns a function that marks the groups in which `operand` never had a value. */
  emptyGroups({ isNull }: Operand): (groups: Int32Array) => Uint8Array | null {
    if (this.hasKeys && isNull === NEVER_NULL) return () => null;
    const count = this.count(isNull);
    return (groups) => {
      const [counts, nulls] = [count.read(groups), scratchFor(groups.length)(Uint8Array, groups.length)];
      for (let at = 0; at < groups.length; at++) nulls[at] = counts[at] === 0 ? 1 : 0;
      return nulls;
    };
  }

  /** Sets the cells of the groups from `from` up to `to`, which are new. */
  start(from: number, to: number): void {
    const { initial } = this;
    if (from === to || initial.length === 0) return;
    this.numbers = withTaskRoom(this.numbers, to * initial.length, from * initial.length);
    const cells = this.numbers.subarray(from * initial.length, to * initial.length);
    cells.set(initial);
    for (let done = initial.length; done < cells.length; done *= 2) cells.copyWithin(done, 0, done);
  }
}
