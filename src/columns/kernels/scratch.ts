/**
 * Each thread's memory for arrays that live only while a chunk passes through a pipeline, or while a task runs. It is
 * used again and again, since touching fresh memory costs more than most loops do. It is also the kernels' memory, so
 * they work on these arrays where they lie.
 */

import { assert, SctError } from "../../errors";
import { collectUnder } from "../../garbage-collection";
import { type Allocator, allocate, kindLike, type NumberArray, scratchBuffers } from "../vector/arrays";
import { choosePages, onLargePages } from "../vector/large-pages";
import { releasePages } from "../vector/page-release";

/** The collector counts the whole memory again each time that it grows, though pages cost nothing until they are touched. */
const [PAGE_BYTES, LEAST_PAGES, MAX_PAGES] = [65_536, 160, 65_536];
/** A kernel may write this much past the end of an array, and read eight times as much. */
const PADDING_BYTES = 128;
/** No array is at 0, which to a kernel means that there is none. */
const FIRST_FREE = 1024;
/** Scratch arrays are cut from blocks. The first is small, as is most work. */
const [FIRST_BLOCK_BYTES, BLOCK_BYTES] = [2 ** 17, 2 ** 22];
const [LEAST_KEPT_BYTES, MOST_KEPT_BYTES] = [2 ** 25, 2 ** 28];
const [LEAST_CHUNK_BYTES, MOST_CHUNK_BYTES] = [2 ** 22, 2 ** 26];
const MAX_ROWS = 2 ** 18;
const SPOILED = 0x5a;

/** One `withScratch`. */
export interface Scope {
  isOpen: boolean;
}

let memory: WebAssembly.Memory | undefined;
let buffer: ArrayBufferLike = new ArrayBuffer(0);
/** The end of all that has been taken since the outermost `withScratch` began. */
let top = FIRST_FREE;
const blocks: { readonly start: number; readonly end: number }[] = [];
/** The block in use, and the first free address in it. */
let block = -1;
let free = 0;
let scope: Scope | undefined;
let keptBytes = LEAST_KEPT_BYTES;
let isSpoiling = false;

/** For tests: overwrites what is given back, so that whatever still reads it goes wrong at once. */
export function spoilReleasedScratch(): void {
  isSpoiling = true;
}

let memoryLimitBytes = Infinity;

export function memoryLimit(): number {
  return memoryLimitBytes;
}

/** Tells this thread the memory limit of the work that it is about to do. */
export function fitMemoryTo(limitBytes: number): void {
  memoryLimitBytes = limitBytes;
  choosePages(limitBytes);
  collectUnder(limitBytes);
  keptBytes = Math.max(LEAST_KEPT_BYTES, Math.min(MOST_KEPT_BYTES, limitBytes / 16));
}

/** The most text that is computed for one column of a chunk. */
export function mostChunkBytes(): number {
  return Math.max(LEAST_CHUNK_BYTES, Math.min(MOST_CHUNK_BYTES, memoryLimitBytes / 64));
}

export function scratchMemory(): WebAssembly.Memory {
  memory ??= new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  return memory;
}

function padded(sizeBytes: number): number {
  return Math.ceil(sizeBytes / 64) * 64 + PADDING_BYTES;
}

function extend(sizeBytes: number): number {
  assert(scope, "scratch memory is taken within a withScratch");
  const [start, pages] = [top, Math.ceil((top + sizeBytes + 8 * PADDING_BYTES) / PAGE_BYTES)];
  if (!(pages < MAX_PAGES))
    throw new SctError("limit", "one step of this statement needs more than the limit of 4 GB of memory on one thread");
  top += sizeBytes;
  if (pages * PAGE_BYTES > buffer.byteLength) {
    const own = scratchMemory();
    own.grow(Math.min(MAX_PAGES - 1, Math.max(LEAST_PAGES, pages * 2)) - own.grow(0));
    buffer = own.buffer;
    scratchBuffers.add(buffer);
  }
  if (top > 4 * FIRST_BLOCK_BYTES) onLargePages(new Uint8Array(buffer, start, sizeBytes));
  return start;
}

/** The address of some bytes that hold anything, and are good until the enclosing `withScratch` ends. */
export function take(sizeBytes: number): number {
  const roomBytes = padded(sizeBytes);
  while (block < 0 || free + roomBytes > blocks[block].end) {
    if (block + 1 === blocks.length) {
      const blockBytes = Math.max(roomBytes, block < 0 ? FIRST_BLOCK_BYTES : BLOCK_BYTES);
      blocks.push({ start: extend(blockBytes), end: top });
    }
    free = blocks[++block].start;
  }
  free += roomBytes;
  return free - roomBytes;
}

/** An array that holds anything, and is good until the enclosing `withScratch` ends. */
export const scratch: Allocator = (kind, length) => {
  const address = take(length * kind.BYTES_PER_ELEMENT);
  return new kind(buffer, address, length);
};

/** The same, but good until the outermost one ends, which is mostly a task's. */
export const taskMemory: Allocator = (kind, length) => {
  const address = extend(padded(length * kind.BYTES_PER_ELEMENT));
  return new kind(buffer, address, length);
};

/** `array`, or when it has fewer than `length` places a longer one in task memory, with its first `used` values. */
export function withTaskRoom<Kind extends NumberArray>(array: Kind, length: number, used = array.length): Kind {
  if (array.length >= length) return array;
  const longer = taskMemory(kindLike(array), Math.max(length, array.length * 2));
  longer.set(array.subarray(0, used));
  return longer as Kind;
}

/** Scratch memory is given back only when a task ends, so it is not for arrays of very many rows. */
export function scratchFor(rows: number): Allocator {
  return rows <= MAX_ROWS ? scratch : allocate;
}

export function isScratch(array: NumberArray): boolean {
  return array.buffer === buffer || scratchBuffers.has(array.buffer);
}

export function copyTo<Kind extends NumberArray>(allocator: Allocator, array: Kind): Kind {
  const copy = allocator(kindLike(array), array.length);
  copy.set(array);
  return copy as Kind;
}

export function inScratch<Kind extends NumberArray>(array: Kind): Kind {
  return isScratch(array) ? array : copyTo(scratch, array);
}

/** Where a kernel can read an array, which is copied if it lies elsewhere. */
export function addressOf(array: NumberArray | null): number {
  return array ? inScratch(array).byteOffset : 0;
}

/** Has a kernel write all of an array, through a copy if it lies elsewhere. What `fill` takes is given back. */
export function filled<Kind extends NumberArray>(target: Kind, fill: (address: number) => unknown): Kind {
  withScratch(() => {
    const own = isScratch(target) ? target : scratch(kindLike(target), target.length);
    fill(own.byteOffset);
    if (own !== target) target.set(own);
  });
  return target;
}

export function currentScope(): Scope | undefined {
  return scope;
}

function spoil(fromBlock: number, from: number): void {
  const bytes = new Uint8Array(buffer);
  if (!scope) bytes.fill(SPOILED, FIRST_FREE, Math.min(top, BLOCK_BYTES));
  for (let at = Math.max(0, fromBlock); at <= block; at++)
    bytes.fill(SPOILED, at === fromBlock ? from : blocks[at].start, at === block ? free : blocks[at].end);
}

/** A memory cannot shrink, so one that has grown large is left to the collector. */
function endTask(): void {
  if (top > keptBytes) {
    releasePages(new Uint8Array(buffer, 0, top));
    [memory, buffer] = [undefined, new ArrayBuffer(0)];
  }
  top = FIRST_FREE;
  blocks.length = 0;
}

export function withScratch<Result>(work: () => Result): Result {
  const outer = scope;
  const fromBlock = block;
  const from = free;
  const own = { isOpen: true };
  scope = own;
  try {
    return work();
  } finally {
    own.isOpen = false;
    scope = outer;
    if (isSpoiling) spoil(fromBlock, from);
    block = fromBlock;
    free = from;
    if (!outer) endTask();
  }
}
