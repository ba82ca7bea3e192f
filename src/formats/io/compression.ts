/** gzip and zstd: known by their first bytes when a file is read, and by its name when one is written. */
import type { Transform } from "node:stream";
import { SctError } from "../../errors";
import type { ByteSource } from "./byte-source";
import type { Emit } from "./output-file";
import { chunksOf, sourceOf, startsWith } from "./streams";

/** Frames of zstd that hold no data. pzstd puts one before each frame that does. */
const SKIPPABLE_FRAMES = [..."PQRSTUVWXYZ[\\]^_"].map((first) => `${first}\x2a\x4d\x18`);

const COMPRESSIONS = [
  { label: "gzip", magics: ["\x1f\x8b"], extension: ".gz", stream: "createGunzip", pack: Bun.gzipSync },
  {
    label: "zstd",
    magics: ["\x28\xb5\x2f\xfd", ...SKIPPABLE_FRAMES],
    extension: ".zst",
    stream: "createZstdDecompress",
    pack: Bun.zstdCompressSync,
  },
] as const;

export const COMPRESSED_EXTENSION = /\.(gz|zst)$/i;
export const OUTPUT_CHUNKS = { chunkSize: 256 * 1024 };

/** Passes chunks through one of zlib's streams, no faster than they are taken. */
export async function* inflate(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  stream: Transform,
): AsyncGenerator<Uint8Array> {
  const { pipeline } = await import("node:stream");
  // A failure on either side ends the loop below with its error.
  pipeline(chunks, stream, () => {});
  try {
    yield* stream;
  } catch (error) {
    if (error instanceof SctError || !(error instanceof Error)) throw error;
    throw new SctError("file", `${name} cannot be decompressed: ${error.message}`, {
      hint: "it is damaged or cut short, so copy it again",
    });
  }
}

/** Undefined if the source, which starts with `head`, is not compressed. */
export async function decompressed(
  source: ByteSource,
  head: Uint8Array,
): Promise<{ source: ByteSource; label: string } | undefined> {
  const compression = COMPRESSIONS.find(({ magics }) => magics.some((magic) => startsWith(head, magic)));
  if (!compression) return undefined;
  const stream = (await import("node:zlib"))[compression.stream](OUTPUT_CHUNKS);
  return { source: sourceOf(source, inflate(source.name, chunksOf(source), stream)), label: compression.label };
}

const FRAME_BYTES = 2 ** 20;

/** Both formats allow a file to be several whole frames, so each piece is compressed on its own. */
export function compressing(path: string, emit: Emit): { emit: Emit; finish(): void } {
  const compression = COMPRESSIONS.find(({ extension }) => path.toLowerCase().endsWith(extension));
  if (!compression) return { emit, finish() {} };
  const pending: Uint8Array[] = [];
  let pendingBytes = 0;
  const finish = (): void => {
    emit(compression.pack(Buffer.concat(pending.splice(0))));
    pendingBytes = 0;
  };
  return {
    emit(bytes) {
      if (pendingBytes >= FRAME_BYTES) finish();
      pending.push(Buffer.from(bytes));
      pendingBytes += bytes.length;
    },
    finish,
  };
}
