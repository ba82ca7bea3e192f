/** Packs whole numbers into as many bits each as their range needs, through the kernels in `columns/assembly`. */

import { batchKernels, REGION_BYTES } from "../../columns/kernels/kernels";
import { bytesOf, type NumberArray } from "../../columns/vector/arrays";

export function bitsFor(spread: number): number {
  return spread < 2 ** 32 ? 32 - Math.clz32(spread) : 64 - Math.clz32(spread / 2 ** 32);
}

export function packedBytes(count: number, width: number): number {
  return Math.ceil((count * width) / 8);
}

/** Packs up to `BATCH_ROWS` values. The result is good until the next call. */
export function packBits(values: Float64Array, base: number, width: number): Uint8Array {
  const { kernels, memory } = batchKernels();
  memory.set(bytesOf(values), REGION_BYTES);
  kernels.pack(REGION_BYTES, values.length, base, width, 0);
  return memory.subarray(0, packedBytes(values.length, width));
}

/** `target` lies in the kernels' memory, past its first region. */
export function unpackBits(packed: Uint8Array, base: number, width: number, target: NumberArray): void {
  const { kernels, memory } = batchKernels();
  memory.set(packed);
  kernels.unpack(0, target.length, base, width, target.byteOffset, target.BYTES_PER_ELEMENT);
}
