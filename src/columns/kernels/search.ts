/** Searches all of a dictionary's entries at once, through the kernel in `assembly/search.ts`. */
import { bytesOf, firstWhere } from "../vector/arrays";
import { type Dictionary, entryCount } from "../vector/dictionary";
import { batchKernels, REGION_BYTES } from "./kernels";

/** A block stays in the processor's cache between being copied and being searched. */
const [BLOCK_BYTES, BLOCK_ENTRIES] = [2 ** 16, 2 ** 12];
const [OFFSETS, MARKS, WANTED] = [2, 3, 4].map((place) => place * (REGION_BYTES / 4));

/** 1 for each entry that holds `text`, which is not empty. */
export function entriesHolding(dictionary: Dictionary, text: Uint8Array): Uint8Array {
  const [{ offsets, bytes }, { kernels, memory }] = [dictionary, batchKernels()];
  const holders = new Uint8Array(entryCount(dictionary));
  memory.set(text.subarray(0, BLOCK_BYTES), WANTED);
  for (let from = 0, to = 0; from < holders.length; from = to) {
    const start = offsets[from];
    const isFull = (entry: number): boolean => offsets[entry + 1] - start > BLOCK_BYTES;
    to = firstWhere(from, Math.min(holders.length, from + BLOCK_ENTRIES), isFull);
    if (to === from) {
      holders[from] = +Buffer.from(bytes.buffer, bytes.byteOffset + start, offsets[++to] - start).includes(text);
      continue;
    }
    memory.set(bytes.subarray(start, offsets[to]));
    memory.set(bytesOf(offsets.subarray(from, to + 1)), OFFSETS);
    kernels.markHolders(-start, OFFSETS, to - from, WANTED, text.length, MARKS);
    holders.set(memory.subarray(MARKS, MARKS + to - from), from);
  }
  return holders;
}
