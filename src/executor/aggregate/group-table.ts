import type { Batch } from "../../columns/vector/vector";
import { inShortLoops } from "../codegen/short-loops";
import type { Chunk } from "../pipeline/chunk";
import type { Finish } from "./accumulators";
import { type GroupIndex, HashIndex, indexFor } from "./group-index";
import { type Grouping, GroupLoop } from "./group-loop";

export class GroupTable {
  readonly index: GroupIndex;
  private readonly loops: GroupLoop[];
  private readonly finishers: Finish[];
  /** The groups whose totals have been set. */
  private started = 0;

  constructor(grouping: Grouping, { notesGroups = false } = {}) {
    const shares = inShortLoops(grouping.accumulations, ({ operands }) => operands);
    const loops = shares.map(() => new GroupLoop(grouping));
    const index = indexFor(loops[0], grouping, notesGroups || loops.length > 1);
    for (const [at, loop] of loops.entries())
      loop.update(shares[at], at === 0 ? index.code : `${loop.kernel.array(() => index.groupOfRow)}[index]`);
    const finishers = new Map(loops.flatMap(({ finishers }) => [...finishers]));
    this.finishers = grouping.accumulations.map((total) => finishers.get(total) as Finish);
    [this.index, this.loops] = [index, index instanceof HashIndex && finishers.size === 0 ? [] : loops];
    this.startGroups();
  }

  /** What its keys and its totals hold of text. */
  get textBytes(): number {
    const ofKeys = this.index instanceof HashIndex ? this.index.table.textBytes : 0;
    return this.loops.flatMap(({ state }) => state.texts).reduce((sum, { usedBytes }) => sum + usedBytes, ofKeys);
  }

  add(chunk: Chunk): void {
    this.index.add(chunk);
    this.startGroups();
    for (const { kernel } of this.loops) kernel.run(chunk);
  }

  /**
   * The keys and results of the groups so far, in scratch memory and the table's own: good until it is next added to. A
   * hash table starts afresh; others are spent.
   */
  borrow(): Batch {
    const { groups, keys } = this.index.borrow();
    this.started = 0;
    return { rows: groups.length, columns: [...keys, ...this.finishers.flatMap((finish) => finish(groups))] };
  }

  private startGroups(): void {
    for (const { state } of this.loops) state.start(this.started, this.index.size);
    this.started = this.index.size;
  }
}
