/** The four typed arrays that hold every column. */
import type { Range } from "../types/exact";
import { onLargePages } from "./large-pages";

export type NumberArray = Uint8Array | Uint16Array | Int32Array | Float64Array;

export interface ArrayKind<Kind extends NumberArray = NumberArray> {
  new (length: number): Kind;
  new (buffer: ArrayBufferLike, offset?: number, length?: number): Kind;
  readonly BYTES_PER_ELEMENT: number;
}

/** Makes an array that its caller fills. */
export type Allocator = <Kind extends NumberArray>(kind: ArrayKind<Kind>, length: number) => Kind;

/** The most rows in a batch, and in a chunk on disk. */
export const BATCH_ROWS = 65_536;

export function arrayKindOf(array: NumberArray): number {
  return 31 - Math.clz32(array.BYTES_PER_ELEMENT);
}

export const ARRAY_KINDS: ArrayKind[] = [Uint8Array, Uint16Array, Int32Array, Float64Array];

export function kindLike(array: NumberArray): ArrayKind {
  return ARRAY_KINDS[arrayKindOf(array)];
}

/** The narrowest array for whole numbers in a range. */
export function kindFor({ min, max }: Range): ArrayKind {
  if (min >= 0 && max <= 0xff) return Uint8Array;
  if (min >= 0 && max <= 0xffff) return Uint16Array;
  return min >= -(2 ** 31) && max < 2 ** 31 ? Int32Array : Float64Array;
}

/** Below this, copying an array to another thread is cheaper than sharing it. */
const SHARED_FROM_BYTES = 1024;

/** The buffers of this thread's scratch memory, which are shared only in name. */
export const scratchBuffers = new WeakSet<ArrayBufferLike>();

export function isShared({ buffer }: NumberArray): boolean {
  return buffer instanceof SharedArrayBuffer && !scratchBuffers.has(buffer);
}

export function isSendable(array: NumberArray): boolean {
  return array.buffer.byteLength < SHARED_FROM_BYTES || isShared(array);
}

/** A zeroed array that can be sent to another thread cheaply. */
export function allocate<Kind extends NumberArray>(kind: ArrayKind<Kind>, length: number): Kind {
  return length * kind.BYTES_PER_ELEMENT < SHARED_FROM_BYTES ? new kind(length) : allocateShared(kind, length);
}

/** A zeroed array whose writes other threads see. */
export function allocateShared<Kind extends NumberArray>(kind: ArrayKind<Kind>, length: number): Kind {
  return onLargePages(new kind(new SharedArrayBuffer(length * kind.BYTES_PER_ELEMENT)));
}

/** A copy of `array` with another length, that can be sent to another thread cheaply. */
export function resized<Kind extends NumberArray>(array: Kind, length: number): Kind {
  const copy = allocate(kindLike(array), length);
  copy.set(array.length > length ? array.subarray(0, length) : array);
  return copy as Kind;
}

/** `array`, or a longer copy when it has fewer than `length` places. */
export function withRoom<Kind extends NumberArray>(array: Kind, length: number): Kind {
  return array.length >= length ? array : resized(array, Math.max(length, array.length * 2));
}

const KEPT_COUNTING_LENGTH = 2 ** 21;
let counting: Int32Array = new Int32Array(0);

/** 0, 1, 2 and so on. The result must not be written to. */
export function identity(length: number): Int32Array {
  if (length <= counting.length) return counting.subarray(0, length);
  const array = fillCounting(allocate(Int32Array, length));
  if (length <= KEPT_COUNTING_LENGTH) counting = array;
  return array;
}

export function fillCounting(array: Int32Array): Int32Array {
  for (let index = 0; index < array.length; index++) array[index] = index;
  return array;
}

/** The first index from `from` up to `to` at which a test holds, given that it holds at all later ones; or `to`. */
export function firstWhere(from: number, to: number, holds: (index: number) => boolean): number {
  let [low, high] = [from, to];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function bytesOf(array: NumberArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
