/** What becomes of a column as it is read. Each piece that a collector is given is good only until `add` returns. */

import { withTaskRoom } from "../../columns/kernels/scratch";
import { borrowed } from "../../columns/kernels/texts";
import type { Type } from "../../columns/types/types";
import { type Allocator, allocate, withRoom } from "../../columns/vector/arrays";
import { LimbBuilder } from "../../columns/vector/builder";
import { checkTextBytes, EMPTY_DICTIONARY, entryCount, textBytesOf } from "../../columns/vector/dictionary";
import { placeEntries } from "../../columns/vector/recode";
import { type Batch, copyOf, lengthOf, type Vector } from "../../columns/vector/vector";

export interface Collector {
  add(piece: Vector): void;
  /** The column, in one vector or in one for each window. */
  finish(): Vector[];
}

export type Collecting = (type: Type, expectedRows: number) => Collector;

/** A first piece may have one text far longer than the rest. */
const MOST_EXPECTED_BYTES = 2 ** 26;

abstract class StoredColumn implements Collector {
  protected length = 0;
  private nulls: Uint8Array | null = null;

  constructor(protected readonly expectedRows: number) {}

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
  private readonly numbers = new LimbBuilder(this.expectedRows);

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

/** The pieces' dictionaries lie end to end. The writer of the segment finds what repeats among them. */
class StoredText extends StoredColumn {
  private codes: Int32Array = new Int32Array(0);
  private offsets: Int32Array = new Int32Array(1);
  private bytes: Uint8Array = new Uint8Array(0);
  private entries = 0;

  override add(piece: Vector): void {
    const [{ length, entries }, rows, own] = [this, lengthOf(piece), piece.dictionary ?? EMPTY_DICTIONARY];
    const [sizeBytes, count, ownBytes] = [this.offsets[entries], entryCount(own), textBytesOf(own)];
    const pieces = length === 0 ? Math.max(1, this.expectedRows / Math.max(1, rows)) : 1;
    checkTextBytes(sizeBytes + ownBytes);
    super.add(piece);
    this.codes = withTaskRoom(this.codes, length + Math.ceil(rows * pieces), length);
    this.offsets = withTaskRoom(this.offsets, entries + Math.ceil(count * pieces) + 1, entries + 1);
    this.bytes = withTaskRoom(
      this.bytes,
      sizeBytes + Math.min(MOST_EXPECTED_BYTES + ownBytes, Math.ceil(ownBytes * pieces)),
      sizeBytes,
    );
    placeEntries(piece, { codes: this.codes.subarray(length), offsets: this.offsets, bytes: this.bytes }, entries);
    this.entries += count;
  }

  finish(): Vector[] {
    const dictionary = borrowed(this.offsets.subarray(0, this.entries + 1), this.bytes);
    return [{ limbs: [this.codes.subarray(0, this.length)], nulls: this.finishNulls(), dictionary }];
  }
}

/** One vector for a segment, in task memory. */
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
