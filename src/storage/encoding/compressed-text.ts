/**
 * A chunk of text that has its own dictionary, whose entries are in the order that the rows first use them:
 *
 *   u32 entries; a stream with 1 for each row that repeats an entry; u32 count of those; a stream of their codes
 *   u8 1 if FSST's table of symbols follows; a stream of the entries' stored lengths; their stored bytes
 */

import { asKind } from "../../columns/kernels/arrays";
import type { TextSet } from "../../columns/kernels/hash-tables";
import { kernels } from "../../columns/kernels/kernels";
import { addressOf, inScratch, scratch } from "../../columns/kernels/scratch";
import { borrowed, byteLengths, ENTRIES_PER_ROW, entriesOf, type Spans, spansOf } from "../../columns/kernels/texts";
import { identity } from "../../columns/vector/arrays";
import { type Dictionary, EMPTY_DICTIONARY, entryCount } from "../../columns/vector/dictionary";
import { applyMap } from "../../columns/vector/recode";
import { gather, lengthOf, type Vector } from "../../columns/vector/vector";
import type { ByteReader, ByteWriter } from "../io/bytes";
import { readNumbers, readStream, writeIntegers } from "./encodings";

const TABLE_BYTES = 2304;
/** For the table, its indexes and its training: see `assembly/fsst.ts`. */
const ENCODER_BYTES = 1.25 * 2 ** 20;
const [SAMPLE_BYTES, SAMPLED_ROWS, MOST_ROW_BYTES] = [30_000, 4096, 512];
/** Fewer bytes than this are left to LZ4, and so are those that symbols would not shrink below this share. */
const [LEAST_BYTES, WORTHWHILE_SHARE] = [8 * TABLE_BYTES, 0.85];
const SYMBOL_BYTES = 8;

/** Stretches of some rows from all over a column. Of a long text it takes one from anywhere. */
function sampleOf(column: Vector): { bytes: Uint8Array; spans: Int32Array } {
  const rows = identity(Math.min(SAMPLED_ROWS, lengthOf(column))).map(
    (at) => ((at * 0.618_033_988_75) % 1) * lengthOf(column),
  );
  const [{ limbs, nulls }, { offsets, bytes }] = [gather(column, rows, scratch), column.dictionary ?? EMPTY_DICTIONARY];
  const [sample, spans, seen] = [scratch(Uint8Array, SAMPLE_BYTES + MOST_ROW_BYTES), [] as number[], new Set<number>()];
  for (let row = 0, end = 0; row < rows.length && end < SAMPLE_BYTES; row++) {
    const code = limbs[0][row];
    if (nulls?.[row] || seen.size === seen.add(code).size) continue;
    const spare = Math.max(0, offsets[code + 1] - offsets[code] - MOST_ROW_BYTES);
    const start = offsets[code] + Math.floor(((row * 0.382) % 1) * spare);
    const own = bytes.subarray(start, Math.min(offsets[code + 1], start + MOST_ROW_BYTES));
    sample.set(own, end);
    spans.push(end, end + own.length);
    end += own.length;
  }
  return { bytes: sample, spans: inScratch(Int32Array.from(spans)) };
}

/** Writes the chunks of one column. It is good until the enclosing `withScratch` ends. */
export class TextCompressor {
  private readonly encoder = scratch(Uint8Array, ENCODER_BYTES);
  private isTrained = false;

  constructor(
    private readonly column: Vector,
    private readonly table: TextSet,
  ) {}

  /** Gives the same rows under the chunk's own dictionary, and says whether that was compressed. */
  write(writer: ByteWriter, chunk: Vector): { distinct: Vector; isCompressed: boolean } {
    this.table.clear();
    const [codes, { entries }] = [this.table.add(chunk), this.table];
    const [marks, repeats] = [scratch(Uint8Array, codes.length), scratch(Int32Array, codes.length)];
    const count = kernels().splitRepeats(
      codes.byteOffset,
      addressOf(chunk.nulls),
      codes.length,
      marks.byteOffset,
      repeats.byteOffset,
    );
    writer.uint32(entryCount(entries));
    writeIntegers(writer, marks);
    writer.uint32(count);
    writeIntegers(writer, repeats.subarray(0, count));
    const compressed = this.compressed(entries);
    writer.uint8(compressed ? 1 : 0);
    if (compressed) writer.raw(this.encoder.subarray(0, TABLE_BYTES));
    writeIntegers(writer, compressed?.lengths ?? byteLengths(entries));
    writer.raw(compressed?.bytes ?? entries.bytes);
    return {
      distinct: { limbs: [codes], nulls: chunk.nulls, dictionary: entries },
      isCompressed: compressed !== undefined,
    };
  }

  private compressed({ offsets, bytes }: Dictionary): { lengths: Int32Array; bytes: Uint8Array } | undefined {
    if (bytes.length < LEAST_BYTES) return undefined;
    if (!this.isTrained) {
      const sample = sampleOf(this.column);
      kernels().trainSymbols(
        sample.bytes.byteOffset,
        sample.spans.byteOffset,
        sample.spans.length / 2,
        this.encoder.byteOffset,
      );
      this.isTrained = true;
    }
    const [lengths, target] = [scratch(Int32Array, offsets.length - 1), scratch(Uint8Array, bytes.length * 2)];
    const [encoderAt, bytesAt, offsetsAt] = [this.encoder, bytes, offsets].map(addressOf);
    const size = kernels().compressEntries(
      encoderAt,
      bytesAt,
      offsetsAt,
      lengths.length,
      target.byteOffset,
      lengths.byteOffset,
    );
    return size < bytes.length * WORTHWHILE_SHARE ? { lengths, bytes: target.subarray(0, size) } : undefined;
  }
}

function expanded(table: Uint8Array | null, bytes: Uint8Array, spans: Spans, mostBytes: number): Dictionary {
  if (!table) return entriesOf(bytes, spans);
  const count = spans.spans.length / 2;
  const [offsets, text] = [scratch(Int32Array, count + 1), scratch(Uint8Array, mostBytes)];
  kernels().expandSpans(
    addressOf(table),
    addressOf(bytes),
    spans.spans.byteOffset,
    count,
    text.byteOffset,
    offsets.byteOffset,
  );
  return borrowed(offsets, text.subarray(0, offsets[count]));
}

/** In scratch memory. `textBytes` is the size of its entries. If few rows are `wanted`, only theirs are decoded. */
export function readCompressedText(
  reader: ByteReader,
  rows: number,
  nulls: Uint8Array | null,
  textBytes: number,
  wanted?: Int32Array | null,
): Vector {
  const [entries, marks] = [reader.uint32(), readStream(reader, Uint8Array, rows)];
  const [repeats, codes] = [readStream(reader, Uint16Array, reader.uint32()), scratch(Uint16Array, rows)];
  kernels().joinRepeats(marks.byteOffset, repeats.byteOffset, addressOf(nulls), rows, codes.byteOffset);
  const [table, offsets] = [reader.uint8() === 1 ? reader.raw(TABLE_BYTES) : null, scratch(Int32Array, entries + 1)];
  offsets[0] = 0;
  readNumbers(reader, offsets.subarray(1));
  kernels().addUp(offsets.byteOffset, offsets.length, offsets.BYTES_PER_ELEMENT);
  const stored = borrowed(offsets, inScratch(reader.raw(offsets[entries])));
  const spansOfEntries = (some: Int32Array): Spans => spansOf({ limbs: [some], nulls: null, dictionary: stored });
  const few =
    wanted &&
    wanted.length * ENTRIES_PER_ROW < entries &&
    spansOfEntries(applyMap(wanted, asKind(Int32Array, codes), scratch) as Int32Array);
  if (!wanted || !few || few.sizeBytes > stored.bytes.length)
    return {
      limbs: [codes],
      nulls,
      dictionary: table ? expanded(table, stored.bytes, spansOfEntries(identity(entries)), textBytes) : stored,
    };
  codes.fill(0);
  for (let index = 0; index < wanted.length; index++) codes[wanted[index]] = index;
  return { limbs: [codes], nulls, dictionary: expanded(table, stored.bytes, few, few.sizeBytes * SYMBOL_BYTES) };
}
