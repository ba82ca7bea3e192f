/** The parts of a zip archive, each read as a stream. They are found by the directory, since their order is free. */
import { createInflateRaw } from "node:zlib";
import { decodeText } from "../../columns/types/text";
import { viewOf } from "../../columns/vector/arrays";
import { SctError } from "../../errors";
import type { ByteSource } from "../io/byte-source";
import { inflate, OUTPUT_CHUNKS } from "../io/compression";
import { chunksOf, readAt } from "../io/streams";

interface PartDetails {
  readonly name: string;
  /** Zip's number for its compression. 0 is none. */
  readonly method: number;
  readonly checksum: number;
  readonly plainBytes: number;
}

export interface StoredPart extends PartDetails {
  readonly start: number;
  readonly storedBytes: number;
}

interface ArchiveEntry extends PartDetails {
  readonly storedBytes: number;
  readonly offset: number;
}

const [END_MARK, LONG_END_MARK] = ["PK\x05\x06", "PK\x06\x06"];
/** The end record, the longest comment, and zip64's records before them. */
const TAIL_BYTES = 22 + 0xffff + 128;
const MOST_DIRECTORY_BYTES = 16 * 2 ** 20;
const [ENTRY_BYTES, LOCAL_HEADER_BYTES, LONG_FIELDS, IS_LONG] = [46, 30, 1, 0xffff_ffff];

export function damaged({ name }: ByteSource, reason: string): SctError {
  return new SctError("file", `${name} cannot be read as xlsx: ${reason}`, {
    hint: "open it in a spreadsheet, and save it as .xlsx",
  });
}

async function readDirectory(source: ByteSource): Promise<Map<string, ArchiveEntry>> {
  const tail = Buffer.from(await readAt(source, Math.max(0, (source.sizeBytes ?? 0) - TAIL_BYTES), TAIL_BYTES));
  const [end, longEnd] = [END_MARK, LONG_END_MARK].map((mark) => tail.lastIndexOf(mark));
  let [size, offset] = [tail.readUInt32LE(end < 0 ? end : end + 12), tail.readUInt32LE(end + 16)];
  if (offset === IS_LONG || size === IS_LONG)
    [size, offset] = [40, 48].map((at) => Number(tail.readBigUInt64LE(longEnd + at)));
  if (size > MOST_DIRECTORY_BYTES && offset + size <= (source.sizeBytes ?? 0))
    throw damaged(source, "its list of parts is longer than the limit of 16 MB");
  const bytes = await readAt(source, offset, Math.min(size, MOST_DIRECTORY_BYTES));
  const [view, parts] = [viewOf(bytes), new Map<string, ArchiveEntry>()];
  for (let at = 0; at < bytes.length; ) {
    const [nameBytes, extraBytes, commentBytes] = [28, 30, 32].map((field) => view.getUint16(at + field, true));
    const nameEnd = at + ENTRY_BYTES + nameBytes;
    let long = nameEnd;
    while (long < nameEnd + extraBytes && view.getUint16(long, true) !== LONG_FIELDS)
      long += 4 + view.getUint16(long + 2, true);
    // Each number that did not fit in 32 bits is in the extra field, in this order.
    const [plainBytes, storedBytes, start] = [24, 20, 42].map((field) => {
      if (view.getUint32(at + field, true) !== IS_LONG) return view.getUint32(at + field, true);
      long += 8;
      return Number(view.getBigUint64(long - 4, true));
    });
    const name = decodeText(bytes, at + ENTRY_BYTES, nameEnd).replaceAll("\\", "/");
    parts.set(name.toLowerCase(), {
      name,
      method: view.getUint16(at + 10, true),
      plainBytes,
      checksum: view.getUint32(at + 16, true),
      storedBytes,
      offset: start,
    });
    at = nameEnd + extraBytes + commentBytes;
  }
  return parts;
}

export class Archive {
  private constructor(
    readonly source: ByteSource,
    private readonly parts: Map<string, ArchiveEntry>,
  ) {}

  static async open(source: ByteSource): Promise<Archive> {
    try {
      return new Archive(source, await readDirectory(source));
    } catch (error) {
      throw error instanceof RangeError ? damaged(source, "it is damaged or cut short") : error;
    }
  }

  has(name: string): boolean {
    return this.parts.has(name.toLowerCase());
  }

  /** Names match in any case. This gives the archive's own. */
  spelling(name: string): string {
    return this.parts.get(name.toLowerCase())?.name ?? name;
  }

  /** Where the wanted parts are, to be copied to another archive. */
  async *storedParts(isWanted: (name: string) => boolean): AsyncGenerator<StoredPart> {
    for (const { name } of this.parts.values()) {
      if (name.endsWith("/") || !isWanted(name)) continue;
      const { part, start } = await this.locate(name);
      if (part.plainBytes >= IS_LONG)
        throw new SctError("limit", `${this.source.name} has a part of more than 4 GB, which cannot be copied`, {
          hint: "export to a new workbook",
        });
      if (start + part.storedBytes > (this.source.sizeBytes ?? 0)) throw damaged(this.source, `${name} is cut short`);
      yield { ...part, start };
    }
  }

  private async locate(name: string): Promise<{ part: ArchiveEntry; start: number }> {
    const part = this.parts.get(name.toLowerCase());
    const header = part && (await readAt(this.source, part.offset, LOCAL_HEADER_BYTES));
    if (!part || header?.length !== LOCAL_HEADER_BYTES) throw damaged(this.source, `it lacks ${name}`);
    const start =
      part.offset + LOCAL_HEADER_BYTES + viewOf(header).getUint16(26, true) + viewOf(header).getUint16(28, true);
    return { part, start };
  }

  async *text(name: string): AsyncGenerator<string> {
    const [{ source }, { part, start }] = [this, await this.locate(name)];
    const stored = chunksOf(source, start, start + part.storedBytes);
    const decoder = new TextDecoder();
    let checksum = 0;
    for await (const chunk of part.method !== 0
      ? inflate(source.name, stored, createInflateRaw(OUTPUT_CHUNKS))
      : stored) {
      await source.pacer.giveWay();
      checksum = Bun.hash.crc32(chunk, checksum);
      yield decoder.decode(chunk, { stream: true });
    }
    if (checksum !== part.checksum) throw damaged(source, `${name} is damaged`);
  }
}
