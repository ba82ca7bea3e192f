/**
 * LZ4 blocks, each after its `u32` full size. The `lz4-napi` library does the work. The executable must unpack it into
 * the temporary folder to load it, so where that is `noexec`, full or read-only, `lz4-fallback.ts` stands in.
 */

export interface Lz4 {
  compressSync(bytes: Buffer): Uint8Array;
  uncompressSync(block: Uint8Array): Uint8Array;
}

let loaded: Lz4 | undefined;

function load(): Lz4 {
  try {
    return require("lz4-napi") as typeof import("lz4-napi");
  } catch {
    return require("./lz4-fallback") as typeof import("./lz4-fallback");
  }
}

export function lz4(): Lz4 {
  loaded ??= load();
  return loaded;
}
