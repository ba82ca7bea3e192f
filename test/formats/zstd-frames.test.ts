/** zstd files with frames that hold no data, as pzstd writes them. */
import { expect, test } from "bun:test";
import { Session } from "../support/session";

function skippable(variant: number, sizeBytes: number): Buffer {
  const frame = Buffer.alloc(8 + sizeBytes, "x");
  frame.writeUInt32LE(0x184d2a50 + variant, 0);
  frame.writeUInt32LE(sizeBytes, 4);
  return frame;
}

const [FIRST, SECOND] = ["n\n1\n", "2\n"].map((text) => Bun.zstdCompressSync(text));

test.each([0, 7, 15])("skippable frames of variant %d may come before, between and after", async (variant) => {
  using session = new Session();
  for (const sizeBytes of [0, 4, 256 * 1024 - 10, 600_000]) {
    const frame = skippable(variant, sizeBytes);
    const path = session.folder.write("file.zst", Buffer.concat([frame, FIRST, frame, frame, SECOND, frame]));
    expect(await session.lines(`select n from '${path}'`)).toEqual(["1", "2"]);
  }
});

test("a file that ends inside a skippable frame is cut short", async () => {
  using session = new Session();
  const path = session.folder.write("file.zst", Buffer.concat([FIRST, skippable(0, 40).subarray(0, 20)]));
  expect((await session.attempt(`select n from '${path}'`)).error?.message).toContain("cannot be decompressed");
});
