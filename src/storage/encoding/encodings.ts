/**
 * Streams of up to `BATCH_ROWS` numbers. A stream is one byte naming its encoding, then:
 *
 *   0 packed      f64 base, u8 width, each value minus base in `width` bits
 *   1 delta       f64 first value, a stream of the differences
 *   2 runs        u32 count, a stream of the runs' values, a stream of their lengths
 *   3 plain       each value as f64
 *   4 scaled      u8 exponent, a stream of whole numbers to divide by 10^exponent
 *   5 dictionary  u32 count, that many f64, a stream of indexes into them
 *   6 single      each value as f32
 *
 * The reader knows the count. To add an encoding, give it a decoder and let a writer choose it.
 */

import { asKind, gatherInto } from "../../columns/kernels/arrays";
import { kernels } from "../../columns/kernels/kernels";
import { bitsFor } from "../../columns/kernels/packing";
import { addressOf, isScratch, scratch, withScratch } from "../../columns/kernels/scratch";
import { DOUBLE_POWERS, MAX_SAFE } from "../../columns/types/exact";
import { type ArrayKind, bytesOf, kindLike, type NumberArray } from "../../columns/vector/arrays";
import type { ByteReader, ByteWriter } from "../io/bytes";

export const ENCODINGS = { packed: 0, delta: 1, runs: 2, plain: 3, scaled: 4, dictionary: 5, single: 6 };

function packedBytes(count: number, width: number): number {
  return Math.ceil((count * width) / 8);
}

/** Packed values decode fastest, so another encoding must be clearly smaller. */
const ADVANTAGE = 0.8;
const NESTED_HEADER_BITS = 200;
const TYPICAL_RUN_LENGTH_BITS = 8;
const MAX_NESTING = 2;

/** Writes safe whole numbers in whichever encoding is smallest. */
export function writeIntegers(writer: ByteWriter, values: NumberArray, depth = 0): void {
  withScratch(() => writeDoubles(writer, asKind(Float64Array, values), depth));
}

function writeDoubles(writer: ByteWriter, values: Float64Array, depth: number): void {
  const [count, found] = [values.length, scratch(Float64Array, 5).fill(0)];
  if (count > 0) kernels().surveyNumbers(values.byteOffset, count, found.byteOffset);
  const [min, max, leastStep, greatestStep, runs] = found;
  if (max - min > MAX_SAFE / 2) {
    writePlain(writer, values);
    return;
  }
  const width = bitsFor(max - min);
  const budgetBits = depth < MAX_NESTING ? count * width * ADVANTAGE - NESTED_HEADER_BITS : 0;
  const deltaBits = count * bitsFor(Math.max(0, greatestStep - leastStep));
  const runBits = runs * (width + TYPICAL_RUN_LENGTH_BITS);
  if (runBits < budgetBits && runBits <= deltaBits) writeRuns(writer, values, runs, depth + 1);
  else if (deltaBits < budgetBits) writeDeltas(writer, values, depth + 1);
  else {
    writer.uint8(ENCODINGS.packed);
    writer.double(min);
    writer.uint8(width);
    const packed = scratch(Uint8Array, packedBytes(count, width));
    if (width > 0) kernels().pack(values.byteOffset, count, min, width, packed.byteOffset);
    writer.raw(packed);
  }
}

function writePlain(writer: ByteWriter, values: Float64Array): void {
  writer.uint8(ENCODINGS.plain);
  writer.raw(bytesOf(values));
}

function writeDeltas(writer: ByteWriter, values: Float64Array, depth: number): void {
  const steps = scratch(Float64Array, values.length - 1);
  for (let index = 0; index < steps.length; index++) steps[index] = values[index + 1] - values[index];
  writer.uint8(ENCODINGS.delta);
  writer.double(values[0]);
  writeIntegers(writer, steps, depth);
}

function writeRuns(writer: ByteWriter, values: Float64Array, runs: number, depth: number): void {
  const runValues = scratch(Float64Array, runs);
  const lengths = scratch(Float64Array, runs).fill(0);
  for (let index = 0, run = -1; index < values.length; index++) {
    if (index === 0 || values[index] !== values[index - 1]) runValues[++run] = values[index];
    lengths[run]++;
  }
  writer.uint8(ENCODINGS.runs);
  writer.uint32(runs);
  writeIntegers(writer, runValues, depth);
  writeIntegers(writer, lengths, depth);
}

const MAX_EXPONENT = 18;
const MAX_SCALED = 2 ** 50;

/** Most floats in files were written with a few decimals. Finds the fewest that give every value back exactly. */
function scaleToIntegers(values: Float64Array, scaled: Float64Array): number | undefined {
  let exponent = 0;
  for (let index = 0; index < values.length; index++) {
    const power = DOUBLE_POWERS[exponent];
    const whole = Math.floor(values[index] * power + 0.5);
    if (!(Math.abs(whole) < MAX_SCALED)) return undefined;
    scaled[index] = whole;
    if (whole / power === values[index]) continue;
    if (++exponent > MAX_EXPONENT) return undefined;
    index = -1;
  }
  return exponent;
}

const MAX_DICTIONARY_VALUES = 4096;

function findRepeats(values: Float64Array, indexes: Float64Array): Float64Array | undefined {
  const seen = new Map<number, number>();
  const most = Math.min(MAX_DICTIONARY_VALUES, values.length / 2);
  for (let index = 0; index < values.length; index++) {
    indexes[index] = seen.get(values[index]) ?? seen.set(values[index], seen.size).size - 1;
    if (seen.size > most) return undefined;
  }
  return Float64Array.from(seen.keys());
}

/** Call it within a `withScratch`. */
export function writeFloats(writer: ByteWriter, values: Float64Array): void {
  const whole = scratch(Float64Array, values.length);
  const exponent = scaleToIntegers(values, whole);
  const distinct = exponent === undefined && findRepeats(values, whole);
  if (exponent !== undefined) {
    writer.uint8(ENCODINGS.scaled);
    writer.uint8(exponent);
    writeIntegers(writer, whole);
  } else if (distinct) {
    writer.uint8(ENCODINGS.dictionary);
    writer.uint32(distinct.length);
    writer.raw(bytesOf(distinct));
    writeIntegers(writer, whole);
  } else if (values.every((value) => Math.fround(value) === value)) {
    writer.uint8(ENCODINGS.single);
    writer.raw(new Uint8Array(new Float32Array(values).buffer));
  } else {
    writePlain(writer, values);
  }
}

/** `target` is in scratch memory. */
type Decoder = (reader: ByteReader, target: NumberArray) => void;

function decode(reader: ByteReader, target: NumberArray): void {
  DECODERS_BY_BYTE[reader.uint8()](reader, target);
}

/** The next stream, in scratch memory. */
export function readStream<Kind extends NumberArray>(reader: ByteReader, kind: ArrayKind<Kind>, count: number): Kind {
  const values = scratch(kind, count);
  withScratch(() => decode(reader, values));
  return values;
}

const DECODERS: Record<keyof typeof ENCODINGS, Decoder> = {
  packed(reader, target) {
    const [base, width] = [reader.double(), reader.uint8()];
    if (width === 0) return void target.fill(base);
    const packed = addressOf(reader.raw(packedBytes(target.length, width)));
    kernels().unpack(packed, target.length, base, width, target.byteOffset, target.BYTES_PER_ELEMENT);
  },
  delta(reader, target) {
    // A step that the target's kind cannot hold wraps around, and so does the sum, back to the right value.
    target[0] = reader.double();
    decode(reader, target.subarray(1));
    kernels().addUp(target.byteOffset, target.length, target.BYTES_PER_ELEMENT);
  },
  runs(reader, target) {
    const runs = reader.uint32();
    const [values, lengths] = [readStream(reader, kindLike(target), runs), readStream(reader, Int32Array, runs)];
    kernels().spreadRuns(values.byteOffset, lengths.byteOffset, runs, target.byteOffset, target.BYTES_PER_ELEMENT);
  },
  plain(reader, target) {
    const values = target instanceof Float64Array ? target : new Float64Array(target.length);
    bytesOf(values).set(reader.raw(values.byteLength));
    if (values !== target) target.set(values);
  },
  scaled(reader, target) {
    const power = DOUBLE_POWERS[reader.uint8()];
    decode(reader, target);
    kernels().divide(target.byteOffset, target.length, power);
  },
  dictionary(reader, target) {
    const distinct = new Float64Array(reader.uint32());
    bytesOf(distinct).set(reader.raw(distinct.byteLength));
    gatherInto(distinct, readStream(reader, Int32Array, target.length), target);
  },
  single: (reader, target) => target.set(new Float32Array(new Uint8Array(reader.raw(target.length * 4)).buffer)),
};

const DECODERS_BY_BYTE = Object.keys(ENCODINGS).map((name) => DECODERS[name as keyof typeof ENCODINGS]);

/** Fills `target` from the next stream. Only final values are ever written to it, so other threads may be reading. */
export function readNumbers(reader: ByteReader, target: NumberArray): void {
  withScratch(() =>
    isScratch(target) ? decode(reader, target) : target.set(readStream(reader, kindLike(target), target.length)),
  );
}
