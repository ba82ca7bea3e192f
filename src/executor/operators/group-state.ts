/** The running numbers of every group. Those of one group lie side by side, so that a row touches one cache line. */
import { allocate } from "../../columns/arrays";
import { onLargePages } from "../../columns/large-pages";
import type { Kernel } from "../codegen/kernel";
import { NEVER_NULL, type Operand } from "../codegen/operand";

export interface Cell {
  /** Code for this number in the current row's group. */
  readonly code: string;
  /** Its value in each of the first `groups` groups. */
  read(groups: number): Float64Array;
}

export class GroupState {
  private numbers = new Float64Array(0);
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
    return `const base = group * ${this.initial.length};`;
  }

  /** Code that sets the cells of a new group. */
  get initialize(): string {
    return this.initial
      .map((value, index) => `${this.variable}[group * ${this.initial.length} + ${index}] = ${value};`)
      .join(" ");
  }

  cell(initial = 0): Cell {
    const index = this.initial.push(initial) - 1;
    const read = (groups: number): Float64Array => {
      const [values, { numbers }, width] = [allocate(Float64Array, groups), this, this.initial.length];
      for (let group = 0; group < groups; group++) values[group] = numbers[group * width + index];
      return values;
    };
    return { code: `${this.variable}[base + ${index}]`, read };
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
  emptyGroups({ isNull }: Operand): (groups: number) => Uint8Array | null {
    if (this.hasKeys && isNull === NEVER_NULL) return () => null;
    const count = this.count(isNull);
    return (groups) => {
      const [counts, nulls] = [count.read(groups), allocate(Uint8Array, groups)];
      for (let group = 0; group < groups; group++) nulls[group] = counts[group] === 0 ? 1 : 0;
      return nulls;
    };
  }

  reserve(groups: number): void {
    if (groups * this.initial.length <= this.numbers.length) return;
    const longer = onLargePages(new Float64Array(Math.max(groups * this.initial.length, this.numbers.length * 2)));
    longer.set(this.numbers.length > 0 ? this.numbers : this.initial);
    this.numbers = longer;
  }
}
