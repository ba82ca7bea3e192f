/** The strategies for finding a row's group. Each emits code that sets `group`, counting new groups in `tally`. */

import { mixHash } from "../../columns/types/text";
import { withRoom } from "../../columns/vector/arrays";
import { onLargePages } from "../../columns/vector/large-pages";
import type { Kernel } from "../codegen/kernel";
import type { Word } from "../codegen/key-words";

export interface GroupIndex {
  /** For `explain analyze`. */
  readonly name: string;
  /** There can never be more groups than this. */
  readonly maxGroups: number;
  /** Makes room for `room` groups, of which `groups` exist, since the loop itself never grows anything. */
  reserve?(groups: number, room: number): void;
  /** Only an index with no bound on its groups is used again. */
  clear?(): void;
}

/** For keys with far fewer possible values than rows: the packed key is the group's number, and every group exists. */
export class AddressIndex implements GroupIndex {
  readonly name = "perfect hash aggregate";
  private readonly isUsed: Uint8Array;
  readonly maxGroups: number;

  constructor(kernel: Kernel, { code, capacity }: Word) {
    this.maxGroups = capacity;
    this.isUsed = new Uint8Array(capacity);
    kernel.emit(`const group = ${code}; ${kernel.array(() => this.isUsed)}[group] = 1;`);
  }

  /** The groups that have rows. */
  used(): Int32Array {
    const [{ isUsed }, groups] = [this, new Int32Array(this.maxGroups)];
    let count = 0;
    for (let group = 0; group < isUsed.length; group++) {
      groups[count] = group;
      count += isUsed[group];
    }
    return groups.subarray(0, count);
  }
}

/** For keys with not many more possible values than rows: the packed key is an index into an array. */
class DirectIndex implements GroupIndex {
  readonly name = "hash aggregate, by an array of keys";
  /** A group's number plus one, or 0. */
  private readonly slots: Int32Array;
  readonly maxGroups: number;

  constructor(kernel: Kernel, { code, capacity }: Word, onNewGroup: string) {
    this.maxGroups = capacity;
    this.slots = onLargePages(new Int32Array(capacity));
    const slots = kernel.array(() => this.slots);
    kernel.emit(`let group = ${slots}[${code}] - 1;`);
    kernel.emit(`if (group < 0) { group = tally++; ${slots}[${code}] = tally;\n${onNewGroup}\n}`);
  }
}

/** For groups that are already numbered in the order that they came, as a lone text key's are by its interner. */
export class NumberedIndex implements GroupIndex {
  readonly name = "hash aggregate, by a set of texts";
  readonly maxGroups = Infinity;

  constructor(kernel: Kernel, code: string, onNewGroup: string) {
    kernel.emit(`const group = ${code}; if (group === tally) { tally++;\n${onNewGroup}\n}`);
  }
}

/** For any keys: open addressing, with slots as in a `TextSet`, and each group's words kept for comparing. */
class HashIndex implements GroupIndex {
  readonly name = "hash aggregate";
  readonly maxGroups = Infinity;
  private slots = new Int32Array(0);
  private words: Int32Array = new Int32Array(0);
  private readonly width: number;

  constructor(kernel: Kernel, words: Word[], onNewGroup: string) {
    this.width = words.length;
    const [slots, kept] = [kernel.array(() => this.slots), kernel.array(() => this.words)];
    const mask = kernel.hoist(`${slots}.length - 1`);
    const hash = words.reduce((mixed, { code }) => `${kernel.parameter(mixHash)}(${mixed}, ${code})`, "0");
    const places = words.map((_, index) => `${kept}[Math.imul(group, ${words.length}) + ${index} | 0]`);
    const mixed = kernel.define(hash);
    kernel.emit(`let group = -1;
for (let slot = ${mixed} & ${mask}; ; slot = (slot + 1) & ${mask}) {
const found = ${slots}[slot];
if (found === 0) {
group = tally++;
${slots}[slot] = ${mixed} & ~${mask} | tally;
${words.map(({ code }, index) => `${places[index]} = ${code};`).join(" ")}
${onNewGroup}
break;
}
if (((found ^ ${mixed}) & ~${mask}) !== 0) continue;
group = (found & ${mask}) - 1;
if (${words.map(({ code }, index) => `${places[index]} === ${code}`).join(" && ")}) break;
}`);
  }

  reserve(groups: number, room: number): void {
    const { width } = this;
    this.words = withRoom(this.words, room * width);
    if (room * 2 <= this.slots.length) return;
    const { words } = this;
    const slots = onLargePages(new Int32Array(2 ** Math.ceil(Math.log2(room * 2))));
    const mask = slots.length - 1;
    for (let group = 0; group < groups; group++) {
      let hash = 0;
      for (let index = 0; index < width; index++) hash = mixHash(hash, words[group * width + index]);
      let slot = hash & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = (hash & ~mask) | (group + 1);
    }
    this.slots = slots;
  }

  clear(): void {
    this.slots.fill(0);
  }
}

const MAX_DIRECT_SLOTS = 2 ** 24;
const DIRECT_SLOTS_PER_ROW = 4;

/** Fewer rows than this keep the order in which their groups first appear, which is easier to read. */
const LEAST_ADDRESSED_ROWS = 2000;
const MAX_ADDRESSES = 2 ** 22;
const ADDRESSES_PER_ROW = 0.75;

export function suitsAddresses({ capacity }: Word, expectedRows: number): boolean {
  return expectedRows >= LEAST_ADDRESSED_ROWS && capacity <= Math.min(MAX_ADDRESSES, expectedRows * ADDRESSES_PER_ROW);
}

export function chooseIndex(kernel: Kernel, words: Word[], onNewGroup: string, expectedRows: number): GroupIndex {
  const [first] = words;
  if (!first) {
    kernel.emit("const group = 0;");
    return { name: "ungrouped aggregate", maxGroups: 1 };
  }
  const isSmall =
    words.length === 1 && first.capacity <= Math.min(MAX_DIRECT_SLOTS, expectedRows * DIRECT_SLOTS_PER_ROW);
  return isSmall ? new DirectIndex(kernel, first, onNewGroup) : new HashIndex(kernel, words, onNewGroup);
}
