/** For very large buffers, which the collector frees late, and for WebAssembly's memory, which never shrinks. */
import { cFunctions } from "../../c-library";

/** A multiple of every system's page. */
const PAGE_BYTES = 2 ** 16;
const MADV_DONTNEED = 4;
const FUNCTIONS = { madvise: { args: ["usize", "usize", "i32"], returns: "i32" } } as const;

let library: ReturnType<typeof cFunctions<typeof FUNCTIONS>>;

/** They hold anything. Unlike zeroed bytes, they take up memory only as they are written to. */
export function untouchedBytes(sizeBytes: number): Uint8Array {
  return new Uint8Array(Buffer.allocUnsafeSlow(sizeBytes).buffer);
}

/** Gives the memory under some bytes back to the system at once. They may be used again, but their values are lost. */
export function releasePages(bytes: Uint8Array): void {
  if (bytes.length < 2 * PAGE_BYTES) return;
  const start = (require("bun:ffi") as typeof import("bun:ffi")).ptr(bytes);
  const [first, end] = [Math.ceil(start / PAGE_BYTES), Math.floor((start + bytes.length) / PAGE_BYTES)];
  library ??= cFunctions(FUNCTIONS);
  library?.madvise(first * PAGE_BYTES, (end - first) * PAGE_BYTES, MADV_DONTNEED);
}
