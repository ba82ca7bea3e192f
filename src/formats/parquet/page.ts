/** An open page. Its rows become vectors a few at a time, which stay in the processor's cache however large it is. */

import { gatherInto } from "../../columns/kernels/arrays";
import { type Allocator, identity } from "../../columns/vector/arrays";
import { makeDictionary } from "../../columns/vector/dictionary";
import { copyOf, gather, numbers, repeated } from "../../columns/vector/vector";
import type { Workspace } from "../kernels/workspace";
import type { Physical, ValueStream } from "./encodings";
import type { Leaf, SchemaNode } from "./schema";
import { type Values, valuesFrom } from "./values";

/** The entries of a dictionary, and the address of the code of each value. */
export interface CodedValues {
  readonly entries: Values;
  readonly codesAt: number;
}

export class Page {
  /** The rows that have been passed, and the values among them. */
  private rowsPassed = 0;
  private valuesPassed = 0;

  /** `levels` are the addresses of the repetition and the definition levels, or 0 for those that it has no need of. */
  constructor(
    private readonly workspace: Workspace,
    private readonly node: SchemaNode,
    private readonly levels: readonly number[],
    private readonly values: ValueStream | CodedValues,
  ) {}

  repetitionOf(row: number): number {
    return this.levels[0] > 0 ? this.workspace.words[this.levels[0] / 4 + row] : 0;
  }

  definitionOf(row: number): number {
    return this.levels[1] > 0 ? this.workspace.words[this.levels[1] / 4 + row] : this.node.definitionLevel;
  }

  /** Rows must be asked for in order. The text of values that are not coded is in memory from `allocator` too. */
  read(start: number, end: number, allocator: Allocator): Values {
    const { workspace, values } = this;
    return workspace.briefly(() => {
      const [count, nullsAt] = [end - start, workspace.take(end - this.rowsPassed)];
      const skipped = this.advance(start, nullsAt);
      if ("skip" in values && skipped > 0) values.skip(skipped);
      const [first, present] = [this.valuesPassed, this.advance(end, nullsAt)];
      if (present === 0) return repeated((this.node.leaf as Leaf).type, null, count, allocator);
      const marksAt = present < count ? nullsAt : 0;
      const vector =
        "skip" in values
          ? this.plainRows(values.read(present), count, marksAt, allocator)
          : this.codedRows(values.entries, values.codesAt + first * 4, count, marksAt, allocator);
      if (present === count) return vector;
      const nulls = allocator(Uint8Array, count);
      nulls.set(workspace.view(Uint8Array, nullsAt, count));
      // The vector's own NULLs are floats that were not numbers.
      if (vector.nulls) for (let row = 0; row < count; row++) nulls[row] |= vector.nulls[row];
      return { ...vector, nulls };
    });
  }

  /** Marks the NULLs among the rows up to `end`, and counts the values. */
  private advance(end: number, nullsAt: number): number {
    const [{ rowsPassed }, definitions] = [this, this.levels[1]];
    const present =
      definitions > 0
        ? this.workspace.kernels.markNulls(
            definitions + rowsPassed * 4,
            end - rowsPassed,
            this.node.definitionLevel,
            nullsAt,
          )
        : end - rowsPassed;
    this.rowsPassed = end;
    this.valuesPassed += present;
    return present;
  }

  /** See `spreadOver`. */
  private spread(nullsAt: number, count: number, codesAt: number): number {
    const at = this.workspace.take(count * 4 + 4);
    this.workspace.kernels.spreadOver(nullsAt, count, codesAt, at);
    return at;
  }

  private plainRows(stored: Physical, count: number, nullsAt: number, allocator: Allocator): Values {
    const { workspace } = this;
    const ranksAt = nullsAt && this.spread(nullsAt, count, 0);
    const dense = valuesFrom(workspace, this.node.leaf as Leaf, stored);
    const ranks = ranksAt ? workspace.view(Int32Array, ranksAt, count + 1) : undefined;
    if (!dense.dictionary) {
      // The NULLs at the end have no value to stand under them.
      const picks = ranks?.fill(0, ranks.indexOf(stored.count)).subarray(0, count);
      return { ...dense, ...(picks ? gather(dense, picks, allocator) : copyOf(dense, allocator)) };
    }
    const [offsets, bytes] = [allocator(Int32Array, count + 1), allocator(Uint8Array, dense.dictionary.bytes.length)];
    if (ranks) gatherInto(dense.dictionary.offsets, ranks, offsets);
    else offsets.set(dense.dictionary.offsets);
    bytes.set(dense.dictionary.bytes);
    return {
      limbs: [identity(count)],
      nulls: null,
      dictionary: { ...makeDictionary(offsets, bytes, false), isBorrowed: true },
    };
  }

  private codedRows(entries: Values, codesAt: number, count: number, nullsAt: number, allocator: Allocator): Values {
    const at = nullsAt ? this.spread(nullsAt, count, codesAt) : codesAt;
    const codes = this.workspace.view(Int32Array, at, count);
    return entries.dictionary
      ? { ...copyOf(numbers(codes), allocator), dictionary: entries.dictionary }
      : { ...entries, ...gather(entries, codes, allocator) };
  }
}
