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

let isWanted = false;
let advise: ((array: NumberArray) => void) | undefined;

function loadAdvice(): (array: NumberArray) => void {
  const { ptr } = require("bun:ffi") as typeof import("bun:ffi");
  const library = cFunctions({ madvise: { args: ["usize", "usize", "i32"], returns: "i32" } });
  const advised = new Set<number>();
  return (array) => {
    // The pages at each end are shared with neighbours, which are mostly arrays too.
    const [first, end] = [Math.floor(ptr(array) / PAGE_BYTES), Math.ceil((ptr(array) + array.byteLength) / PAGE_BYTES)];
    const known = advised.size;
    for (let page = first; page < end; page++) advised.add(page);
    if (advised.size > known) library?.madvise(first * PAGE_BYTES, (end - first) * PAGE_BYTES, MADV_HUGEPAGE);
  };
}

/** Tells this thread the memory limit of the work that it is about to do. */
export function choosePages(limitBytes: number): void {
  isWanted = limitBytes >= LEAST_LIMIT_BYTES && process.platform === "linux";
}

export function onLargePages<Kind extends NumberArray>(array: Kind): Kind {
  if (!isWanted || array.byteLength < FROM_BYTES) return array;
  advise ??= loadAdvice();
  advise(array);
  return array;
}
