/** The system's C library, for the few calls that Bun lacks. */
import type { FFIFunction, Library } from "bun:ffi";

/** Those of glibc, macOS and musl. */
const NAMES = ["libc.so.6", "libSystem.B.dylib", "libc.so"];

/** Undefined if this system does not have them all. */
export function cFunctions<const Functions extends Record<string, FFIFunction>>(
  functions: Functions,
): Library<Functions>["symbols"] | undefined {
  const { dlopen } = require("bun:ffi") as typeof import("bun:ffi");
  for (const name of NAMES) {
    try {
      return dlopen(name, functions).symbols;
    } catch {
      // This system names it otherwise.
    }
  }
  return undefined;
}
