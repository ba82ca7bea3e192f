/** Byte sources made from other byte sources. */
import { readSync } from "node:fs";
import { diskFileSystem } from "../../storage/io/file-system";
import { appendTo, createTemporaryFile } from "../../storage/io/temporary-file";
import { type ByteSource, fill } from "./byte-source";

const CHUNK_BYTES = 256 * 1024;
const HEAD_BYTES = 1024;

export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return [...magic].every((character, index) => bytes[index] === character.charCodeAt(0));
}

/** The rest of a source, or the part of a plain file from `start` to `end`. */
export async function* chunksOf(source: ByteSource, start?: number, end = Infinity): AsyncGenerator<Uint8Array> {
  for (let at = start ?? 0; at < end; ) {
    const chunk = new Uint8Array(Math.min(CHUNK_BYTES, end - at));
    const count = await fill(source, chunk, start === undefined ? null : at);
    if (count > 0) yield chunk.subarray(0, count);
    if (count < chunk.length) return;
    at += count;
  }
}

/** Chunks that were made from `origin`, under its name. Closing this closes that. */
export function sourceOf(origin: ByteSource, chunks: AsyncIterator<Uint8Array>): ByteSource {
  let rest: Uint8Array = new Uint8Array(0);
  return {
    name: origin.name,
    pacer: origin.pacer,
    resources: origin.resources,
    sizeBytes: null,
    async read(target) {
      while (rest.length === 0) {
        const next = await chunks.next();
        if (next.done) return 0;
        rest = next.value;
      }
      const count = Math.min(target.length, rest.length);
      target.set(rest.subarray(0, count));
      rest = rest.subarray(count);
      return count;
    },
    close: () => origin.close(),
  };
}

/** Shorter than `length` if the file ends first. */
export async function readAt(source: ByteSource, position: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = new Uint8Array(position < 0 ? 0 : Math.max(0, Math.min(length, (source.sizeBytes ?? 0) - position)));
  return bytes.subarray(0, await fill(source, bytes, position));
}

/** A source's first bytes, and a source that still starts with them. */
export async function peek(source: ByteSource): Promise<[Uint8Array, ByteSource]> {
  if (source.sizeBytes !== null) return [await readAt(source, 0, HEAD_BYTES), source];
  const buffer = new Uint8Array(HEAD_BYTES);
  const head = buffer.subarray(0, await fill(source, buffer));
  const start = sourceOf(
    source,
    (async function* () {
      yield head;
    })(),
  );
  // A terminal would wait for more after it has once said that it has ended.
  const hasMore = head.length === HEAD_BYTES;
  const read = async (target: Uint8Array): Promise<number> =>
    (await start.read(target, null)) || (hasMore ? source.read(target, null) : 0);
  return [head, { ...start, read }];
}

/** A source that can be read at any position. A pipe is first copied to a temporary file. */
export async function seekable(source: ByteSource): Promise<ByteSource> {
  if (source.sizeBytes !== null) return source;
  const file = createTemporaryFile();
  try {
    for await (const chunk of chunksOf(source)) appendTo(file, chunk);
  } catch (error) {
    diskFileSystem.close(file.handle);
    throw error;
  }
  let isClosed = false;
  return {
    name: source.name,
    pacer: source.pacer,
    resources: source.resources,
    sizeBytes: Number(file.end[0]),
    handle: file.handle,
    read: async (target, position) => (isClosed ? 0 : readSync(file.handle, target, 0, target.length, position)),
    close() {
      isClosed = true;
      diskFileSystem.close(file.handle);
      source.close();
    },
  };
}
