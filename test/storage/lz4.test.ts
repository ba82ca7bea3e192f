/** The fallback and the library read each other's blocks. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import * as library from "lz4-napi";
import { lz4 } from "../../src/storage/encoding/lz4";
import * as fallback from "../../src/storage/encoding/lz4-fallback";
import { seeded } from "../support/random";

const piece = fc.tuple(fc.uint8Array({ maxLength: 300, size: "max" }), fc.constantFrom(1, 1, 2, 3, 300));
const inputs = fc
  .array(piece, { maxLength: 5 })
  .map((pieces) => Buffer.concat([...pieces, ...pieces].flatMap(([bytes, times]) => Array(times).fill(bytes))));

test("the library is used where it loads", () => {
  expect(lz4().compressSync).toBe(library.compressSync);
});

test("each reads what the other writes", () => {
  const agree = fc.property(inputs, (bytes) => {
    const [ours, theirs] = [fallback.compressSync(bytes), library.compressSync(bytes)];
    expect(bytes.equals(library.uncompressSync(ours)) && bytes.equals(fallback.uncompressSync(theirs))).toBe(true);
  });
  fc.assert(agree, seeded());
  expect(fallback.compressSync(Buffer.from("again and ".repeat(1000))).length).toBeLessThan(100);
});

test.each([
  ["literals past its end", [0x30, 1]],
  ["a length past its end", [0xf0, 255]],
  ["a match before its start", [0x10, 1, 2, 0, 0]],
  ["a match at no distance", [0x10, 1, 0, 0, 0]],
  ["more than its size", [0x1f, 1, 1, 0, 200, 0]],
  ["no last literals", [0x10, 1, 1]],
])("the fallback refuses a block with %s", (_, bytes) => {
  expect(() => fallback.uncompressSync(Uint8Array.of(20, 0, 0, 0, ...bytes))).toThrow("an LZ4 block is malformed");
});
