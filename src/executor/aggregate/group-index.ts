/** The two ways of finding a row's group. */

import { markedRows } from "../../columns/kernels/bitmask";
import { KeyTable } from "../../columns/kernels/key-table";
import { scratch, taskMemory } from "../../columns/kernels/scratch";
import { physicalType } from "../../columns/types/types";
import { identity } from "../../columns/vector/arrays";
import type { Vector } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import { statsOf } from "../codegen/operand";
import { packKeys, unpackKey } from "../codegen/packed-keys";
import type { Chunk } from "../pipeline/chunk";
import type { ColumnStats } from "../pipeline/column-layout";
import { type CompiledKeys, compileKeys, possibleKeys } from "../pipeline/keys";
import type { Grouping, GroupLoop, Total } from "./group-loop";

export interface GroupIndex {
  /** For `explain analyze`. */
  readonly name: string;
  /** Every group's number is below this. */
  readonly size: number;
  /** The groups of the latest chunk's selected rows, in its scratch memory, if the index notes them. */
  readonly groupOfRow: Int32Array;
  /** Code for the row's group, in the first loop. */
  readonly code: string;
  add(chunk: Chunk): void;
  /** The groups that have rows, and their keys, in scratch memory and the index's own. */
  borrow(): { groups: Int32Array; keys: Vector[] };
}

/** For keys with fewer possible values than rows: the packed key is the group's number, and every group exists. */
class AddressIndex implements GroupIndex {
  readonly name: string;
  readonly size: number;
  readonly code: string;
  groupOfRow: Int32Array = new Int32Array(0);
  private readonly isUsed: Uint8Array;
  private readonly allStats: ColumnStats[];

  constructor(
    loop: GroupLoop,
    keys: readonly Expression[],
    private readonly notesGroups: boolean,
  ) {
    const [{ kernel }, operands] = [loop, loop.operandsFor(keys)];
    const { code, capacity } = packKeys(kernel, operands);
    [this.code, this.size, this.allStats] = [code, capacity, operands.map(statsOf)];
    this.name = keys.length > 0 ? "perfect hash aggregate" : "ungrouped aggregate";
    this.isUsed = taskMemory(Uint8Array, capacity).fill(keys.length > 0 ? 0 : 1);
    if (keys.length > 0) kernel.emit(`${kernel.array(() => this.isUsed)}[${code}] = 1;`);
    if (notesGroups) kernel.emit(`${kernel.array(() => this.groupOfRow)}[index] = ${code};`);
  }

  add({ count }: Chunk): void {
    if (this.notesGroups) this.groupOfRow = scratch(Int32Array, count);
  }

  borrow(): { groups: Int32Array; keys: Vector[] } {
    const groups = markedRows(this.isUsed, null);
    return { groups, keys: this.allStats.map((_, key) => unpackKey(this.allStats, key, groups, scratch)) };
  }
}

/** For any keys. It starts afresh once its groups have been borrowed. */
export class HashIndex implements GroupIndex {
  readonly name = "hash aggregate";
  readonly code: string;
  readonly table: KeyTable;
  groupOfRow: Int32Array = new Int32Array(0);

  constructor(
    { kernel }: GroupLoop,
    private readonly keys: CompiledKeys,
  ) {
    this.table = new KeyTable(keys.shapes);
    this.code = `${kernel.array(() => this.groupOfRow)}[index]`;
  }

  get size(): number {
    return this.table.count;
  }

  add(chunk: Chunk): void {
    this.groupOfRow = this.table.add(this.keys.borrow(chunk), chunk.count);
  }

  borrow(): { groups: Int32Array; keys: Vector[] } {
    const borrowed = { groups: identity(this.size), keys: this.table.keys() };
    this.table.clear();
    return borrowed;
  }
}

/** Fewer rows than this keep the order in which their groups first appear, which is easier to read. */
const LEAST_ADDRESSED_ROWS = 2000;
const MAX_ADDRESSES = 2 ** 22;
/** Only a hash table can hand its groups on when their text has grown large. */
const MAX_TEXT_ADDRESSES = 2 ** 10;
/** Every address has its totals, used or not. Setting this many for each row takes as long as hashing the rows does. */
const [TOTALS_PER_ROW, LEAST_ADDRESSES_PER_ROW] = [4, 0.75];

/** `loop` is the table's first. */
export function indexFor(
  loop: GroupLoop,
  { inputs, keys, accumulations, expectedRows }: Grouping,
  notesGroups: boolean,
): GroupIndex {
  const compiled = compileKeys(inputs, keys);
  const perRow = Math.max(LEAST_ADDRESSES_PER_ROW, TOTALS_PER_ROW / (accumulations.length + 1));
  const isOwnText = (total: Total): boolean =>
    total.types.some((type) => physicalType(type) === "text") &&
    total.operands.some((each) => each.kind === "column" && !inputs.get(each.id)?.stats.dictionary);
  const most = accumulations.some(isOwnText) ? MAX_TEXT_ADDRESSES : MAX_ADDRESSES;
  const mostAddresses = expectedRows < LEAST_ADDRESSED_ROWS ? 0 : Math.min(most, expectedRows * perRow);
  return keys.length === 0 || possibleKeys(compiled.shapes) <= mostAddresses
    ? new AddressIndex(loop, keys, notesGroups)
    : new HashIndex(loop, compiled);
}
