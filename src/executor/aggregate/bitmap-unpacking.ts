/** Turns each row, which is the position of 32 bits in a bitmap of keys, into the keys whose bits are set. */

import { setBits } from "../../columns/kernels/bitmask";
import { unpackKey } from "../codegen/packed-keys";
import { Chunk, through } from "../pipeline/chunk";
import type { ColumnStats } from "../pipeline/column-layout";
import type { Sink } from "../pipeline/stages";

export interface UnpackingStage {
  readonly kind: "unpacking";
  readonly bitmap: Int32Array;
  readonly allStats: readonly ColumnStats[];
  /** Where the first key goes. */
  readonly position: number;
}

export function compileUnpacking({ bitmap, allStats, position }: UnpackingStage, next: Sink): Sink {
  return (chunk) => {
    const [first] = chunk.column(0).limbs[0];
    const words = setBits(bitmap.subarray(first, first + chunk.length), first * 32);
    const wordsOf = through(words);
    next(
      new Chunk(
        words.length,
        (wanted, picks, allocator) => unpackKey(allStats, wanted - position, wordsOf(picks), allocator),
        chunk.chunkNumber,
      ),
    );
  };
}
