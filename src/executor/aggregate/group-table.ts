/**
 * One thread's groups. A generated loop computes each row's keys, finds its group and updates the totals. If those are
 * many, it notes the group, and further loops update the rest.
 */

import { identity } from "../../columns/vector/arrays";
import { lastingBatch } from "../../columns/vector/recode";
import type { Batch, Vector } from "../../columns/vector/vector";
import type { ExpressionOf } from "../../functions/expression/expression";
import { CODE_RANGE, Interner } from "../codegen/interner";
import { isReversible, keyWords, unpackKey } from "../codegen/key-words";
import { type Operand, statsOf } from "../codegen/operand";
import { Output } from "../codegen/output";
import { inShortLoops } from "../codegen/short-loops";
import { scratch, scratchFor, withScratch } from "../memory/scratch";
import type { Chunk } from "../pipeline/chunk";
import type { ColumnStats, Input } from "../pipeline/column-layout";
import type { Finish } from "./accumulators";
import { AddressIndex, chooseIndex, type GroupIndex, NumberedIndex, suitsAddresses } from "./group-index";
import { type Grouping, GroupLoop, type Total } from "./group-loop";

export class GroupTable {
  /** Every group's number is below this. */
  groups: number;
  readonly index: GroupIndex;
  /** If the table notes them, the groups of the latest chunk's selected rows. It is that chunk's scratch memory. */
  groupOfRow = new Int32Array(0);
  private readonly loops: GroupLoop[];
  private readonly keys: { output: Output; interner: Interner | null }[] = [];
  private readonly allStats: ColumnStats[];
  private readonly finishers: Finish[];

  constructor(grouping: Grouping, { notesGroups = false } = {}) {
    const { inputs, keys, accumulations, expectedRows, isGapless } = grouping;
    const [own, ...others] = inShortLoops(accumulations, ({ operands }) => operands);
    const first = new GroupLoop(grouping);
    const { kernel } = first;
    const given = first.operandsFor(keys);
    const interners = given.map(({ dictionary }) => (dictionary && !dictionary.fixed ? new Interner() : null));
    // Texts are numbered before the loop, by code that is compiled once for all groupings.
    const operands = given.map((key, index): Operand => {
      const [interner, input] = [interners[index], inputs.get((keys[index] as ExpressionOf<"column">).id) as Input];
      if (!interner) return key;
      const codes = kernel.array((chunk) => interner.codesOf(chunk.column(input.position), chunk.selection));
      return { ...key, parts: [kernel.define(`${codes}[index]`)], range: CODE_RANGE };
    });
    const words = keyWords(kernel, operands);
    const isAddressed = !isGapless && isReversible(operands, words) && suitsAddresses(words[0], expectedRows);
    this.index = first.update(own, (initialize): GroupIndex => {
      if (isAddressed) return new AddressIndex(kernel, words[0]);
      const storing = kernel.capture(() => operands.map((key) => new Output(kernel, key, "group")));
      this.keys.push(...storing.result.map((output, index) => ({ output, interner: interners[index] })));
      const onNewGroup = `${storing.code}\n${initialize}`;
      return keys.length === 1 && interners[0]
        ? new NumberedIndex(kernel, operands[0].parts[0], onNewGroup)
        : chooseIndex(kernel, words, onNewGroup, expectedRows);
    });
    if (notesGroups || others.length > 0)
      kernel.emit(`${kernel.array((chunk) => this.roomForGroups(chunk))}[index] = group;`);

    this.loops = [first, ...others.map((totals) => this.followingLoop(grouping, totals))];
    const finishers = new Map(this.loops.flatMap(({ finishers }) => [...finishers]));
    this.finishers = accumulations.map((total) => finishers.get(total) as Finish);
    this.allStats = operands.map(statsOf);
    this.groups = isAddressed || keys.length === 0 ? this.index.maxGroups : 0;
    for (const { state } of this.loops) state.start(this.groups);
  }

  private roomForGroups({ count }: Chunk): Int32Array {
    this.groupOfRow = scratch(Int32Array, count);
    return this.groupOfRow;
  }

  /** A loop for a further share of the totals. It runs after the first, which has noted each row's group. */
  private followingLoop(grouping: Grouping, totals: readonly Total[]): GroupLoop {
    const loop = new GroupLoop(grouping);
    const { kernel } = loop;
    loop.update(totals, (onNewGroup) =>
      grouping.keys.length === 0
        ? kernel.emit("const group = 0;")
        : new NumberedIndex(kernel, `${kernel.array(() => this.groupOfRow)}[index]`, onNewGroup),
    );
    return loop;
  }

  add(chunk: Chunk): void {
    const room = Math.min(this.index.maxGroups, this.groups + chunk.count);
    this.index.reserve?.(this.groups, room);
    for (const { state } of this.loops) state.reserve(room);
    for (const { output } of this.keys) output.reserve(room);
    const before = this.groups;
    for (const { kernel } of this.loops) this.groups = kernel.run(chunk, before);
  }

  /**
   * The keys and results of the groups so far, in scratch memory and the table's own: good until it is next added to. A
   * table with no bound on its groups starts afresh; others are spent.
   */
  borrow(): Batch {
    const addresses = this.index instanceof AddressIndex ? this.index.used() : undefined;
    const keys = addresses
      ? this.allStats.map((_, key) => unpackKey(this.allStats, key, addresses, scratchFor(addresses.length)))
      : this.borrowKeys();
    const groups = addresses ?? identity(this.groups);
    this.index.clear?.();
    this.groups = 0;
    return { rows: groups.length, columns: [...keys, ...this.finishers.flatMap((finish) => finish(groups))] };
  }

  /** The same, in memory that lasts. */
  take(): Batch {
    return withScratch(() => lastingBatch(this.borrow()));
  }

  private borrowKeys(): Vector[] {
    return this.keys.map(({ output, interner }) => {
      const vector = output.vector(this.groups);
      const dictionary = interner?.set.borrow() ?? vector.dictionary;
      interner?.clear();
      return { ...vector, dictionary };
    });
  }
}
