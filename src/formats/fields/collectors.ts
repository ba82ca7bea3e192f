/** What becomes of a column as it is read. Each piece that a collector is given is good only until `add` returns. */

import type { Type } from "../../columns/types/types";
import { type Allocator, allocate, identity, viewOf, withRoom } from "../../columns/vector/arrays";
import { LimbBuilder } from "../../columns/vector/builder";
import { EMPTY_DICTIONARY, entryCount, type TextList } from "../../columns/vector/dictionary";
import { applyMap, barelyRepeats, sortDistinct, spellOut } from "../../columns/vector/recode";
import { TextSet } from "../../columns/vector/text-set";
import { type Batch, copyOf, lengthOf, type Vector } from "../../columns/vector/vector";

export interface Collector {
  add(piece: Vector): void;
  /** The column, in one vector or in one for each window. */
  finish(): Vector[];
}

export type Collecting = (type: Type, expectedRows: number) => Collector;

abstract class StoredColumn implements Collector {
  protected length = 0;
  private nulls: Uint8Array | null = null;
  protected readonly numbers: LimbBuilder;

  constructor(private readonly expectedRows: number) {
    this.numbers = new LimbBuilder(expectedRows);
  }

  add(piece: Vector): void {
    if (piece.nulls) {
      this.nulls = withRoom(this.nulls ?? allocate(Uint8Array, this.expectedRows), this.length + piece.nulls.length);
      this.nulls.set(piece.nulls, this.length);
    }
    this.length += lengthOf(piece);
  }

  abstract finish(): Vector[];

  protected finishNulls(): Uint8Array | null {
    return this.nulls && withRoom(this.nulls, this.length).subarray(0, this.length);
  }
}

class StoredNumbers extends StoredColumn {
  constructor(
    expectedRows: number,
    private readonly isFloat: boolean,
  ) {
    super(expectedRows);
  }

  override add(piece: Vector): void {
    super.add(piece);
    this.numbers.append(piece.limbs, this.isFloat);
  }

  finish(): Vector[] {
    return [{ limbs: this.numbers.finish(), nulls: this.finishNulls(), dictionary: null }];
  }
}

class StoredText extends StoredColumn {
  /** A set while the text repeats; after that, a list with an entry for each row. */
  private entries: TextList = new TextSet();

  override add(piece: Vector): void {
    super.add(piece);
    const { entries } = this;
    if (!(entries instanceof TextSet)) return void spellOut([piece], entries);
    this.numbers.append([applyMap(piece.limbs[0], interned(piece, entries), (kind, length) => new kind(length))]);
    if (barelyRepeats(entries.count, this.length))
      this.entries = spellOut([
        { limbs: this.numbers.finish(), nulls: this.finishNulls(), dictionary: entries.peek() },
      ]);
  }

  finish(): Vector[] {
    const [{ entries }, nulls] = [this, this.finishNulls()];
    if (entries instanceof TextSet) return [sortDistinct(this.numbers.finish()[0], nulls, entries.peek())];
    return [{ limbs: [identity(this.length)], nulls, dictionary: entries.peek() }];
  }
}

/** The code in `set` of each entry that a row uses. */
function interned({ limbs: [codes], nulls, dictionary }: Vector, set: TextSet): Int32Array {
  const { offsets, bytes } = dictionary ?? EMPTY_DICTIONARY;
  const [map, view] = [new Int32Array(entryCount(dictionary ?? EMPTY_DICTIONARY) + 1), viewOf(bytes)];
  const isKnown = new Uint8Array(map.length);
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (isKnown[code] !== 0 || (nulls !== null && nulls[row] !== 0)) continue;
    isKnown[code] = 1;
    map[code] = set.intern(view, offsets[code], offsets[code + 1]);
  }
  return map;
}

/** One vector as a segment wants it: the narrowest arrays, and a sorted dictionary for text that repeats. */
export const storing: Collecting = (type, expectedRows) =>
  type.kind === "text" ? new StoredText(expectedRows) : new StoredNumbers(expectedRows, type.kind === "float");

/** The pieces as they are, for rows that are only passing through. */
export function passing(allocator: Allocator): Collecting {
  return () => {
    const pieces: Vector[] = [];
    return { add: (piece) => pieces.push(copyOf(piece, allocator)), finish: () => pieces };
  };
}

/** For a block that is only checked. */
export const discarding: Collecting = () => ({ add() {}, finish: () => [] });

/** The batches of some columns' finished pieces. `counts` has the rows of each piece that they were given. */
export function batchesOf(columns: readonly Vector[][], counts: readonly number[]): Batch[] {
  if (columns.length === 0) return counts.map((rows) => ({ rows, columns: [] }));
  return columns[0].map((first, piece) => ({ rows: lengthOf(first), columns: columns.map((pieces) => pieces[piece]) }));
}
