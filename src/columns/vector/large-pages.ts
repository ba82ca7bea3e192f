/**
 * Asks Linux to back large arrays with 2 MB pages. Touching fresh memory 4 kB at a time takes longer than most loops
 * over it do, and Bun's allocator does not ask for itself.
 */
import { cFunctions } from "../../c-library";
import type { NumberArray } from "./arrays";

const PAGE_BYTES = 2 ** 21;
const FROM_BYTES = 2 ** 16;
/** Large pages hold memory that is not in use, so a small limit goes without them. */
const LEAST_LIMIT_BYTES = 2 ** 30;
const MADV_HUGEPAGE = 14;
/**
 * A virtual machine may hand its free large pages back to its host, and then one is slower to get than its small pages
 * are. After one that was, some go without.
 */
const [SLOW_MS, SKIPPED_PAGES] = [1, 32];

/** A short job leaves most of a large page unused, so a thread goes without them until it has asked for this much. */
const FIRST_BYTES = 2 ** 24;

let askedBytes = 0;
let isWanted = false;
let advise: ((array: NumberArray) => void) | undefined;

function loadAdvice(): (array: NumberArray) => void {
  const { ptr } = require("bun:ffi") as typeof import("bun:ffi");
  const library = cFunctions({ madvise: { args: ["usize", "usize", "i32"], returns: "i32" } });
  const seen = new Set<number>();
  let pagesToSkip = 0;
  return (array) => {
    // The pages at each end are shared with neighbours, which are mostly arrays too.
    const start = ptr(array);
    const [first, end] = [Math.floor(start / PAGE_BYTES), Math.ceil((start + array.byteLength) / PAGE_BYTES)];
    const fresh = Array.from({ length: end - first }, (_, page) => first + page).filter((page) => !seen.has(page));
    for (const page of fresh) seen.add(page);
    if (fresh.length === 0) return;
    pagesToSkip -= fresh.length;
    if (pagesToSkip > 0) return;
    library?.madvise(first * PAGE_BYTES, (end - first) * PAGE_BYTES, MADV_HUGEPAGE);
    const own = fresh.find((page) => page * PAGE_BYTES >= start);
    if (own !== undefined && touchingMs(array, own * PAGE_BYTES - start) > SLOW_MS) pagesToSkip = SKIPPED_PAGES;
  };
}

function touchingMs({ buffer, byteOffset }: NumberArray, offset: number): number {
  const began = performance.now();
  Atomics.or(new Uint8Array(buffer, byteOffset + offset, 1), 0, 0);
  return performance.now() - began;
}

export function choosePages(limitBytes: number): void {
  isWanted = limitBytes >= LEAST_LIMIT_BYTES && process.platform === "linux";
}

export function onLargePages<Kind extends NumberArray>(array: Kind): Kind {
  if (!isWanted || array.byteLength < FROM_BYTES) return array;
  askedBytes += array.byteLength;
  if (askedBytes < FIRST_BYTES) return array;
  advise ??= loadAdvice();
  advise(array);
  return array;
}
