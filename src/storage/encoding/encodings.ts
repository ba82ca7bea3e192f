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

import { batchKernels, REGION_BYTES } from "../../columns/kernels/kernels";
import { DOUBLE_POWERS, MAX_SAFE } from "../../columns/types/exact";
import { type ArrayKind, bytesOf, kindLike, type NumberArray } from "../../columns/vector/arrays";
import { gatherInto } from "../../columns/vector/vector";
import type { ByteReader, ByteWriter } from "../io/bytes";
import { bitsFor, packBits, packedBytes, unpackBits } from "./bit-packing";

export const ENCODINGS = { packed: 0, delta: 1, runs: 2, plain: 3, scaled: 4, dictionary: 5, single: 6 };

/** What one pass over whole numbers learns. */
interface Survey {
  readonly min: number;
  readonly max: number;
  readonly leastStep: number;
  readonly greatestStep: number;
  readonly runs: number;
}

function survey(values: Float64Array): Survey {
  let previous = values[0];
  let min = previous;
  let max = previous;
  let leastStep = Infinity;
  let greatestStep = -Infinity;
  let runs = 1;
  for (let index = 1; index < values.length; index++) {
    const value = values[index];
    const step = value - previous;
    if (value < min) min = value;
    if (value > max) max = value;
    if (step < leastStep) leastStep = step;
    if (step > greatestStep) greatestStep = step;
    runs += +(step !== 0);
    previous = value;
  }
  return { min, max, leastStep, greatestStep, runs };
}

/** Packed values decode fastest, so another encoding must be clearly smaller. */
const ADVANTAGE = 0.8;
const NESTED_HEADER_BITS = 200;
const TYPICAL_RUN_LENGTH_BITS = 8;
const MAX_NESTING = 2;

/** Writes safe whole numbers in whichever encoding is smallest. */
export function writeIntegers(writer: ByteWriter, values: Float64Array, depth = 0): void {
  const count = values.length;
  const { min, max, leastStep, greatestStep, runs } = count > 0 ? survey(values) : survey(Float64Array.of(0));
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
    if (width > 0) writer.raw(packBits(values, min, width));
  }
}

function writePlain(writer: ByteWriter, values: Float64Array): void {
  writer.uint8(ENCODINGS.plain);
  writer.raw(bytesOf(values));
}

function writeDeltas(writer: ByteWriter, values: Float64Array, depth: number): void {
  const steps = new Float64Array(values.length - 1);
  for (let index = 0; index < steps.length; index++) steps[index] = values[index + 1] - values[index];
  writer.uint8(ENCODINGS.delta);
  writer.double(values[0]);
  writeIntegers(writer, steps, depth);
}

function writeRuns(writer: ByteWriter, values: Float64Array, runs: number, depth: number): void {
  const runValues = new Float64Array(runs);
  const lengths = new Float64Array(runs);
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

export function writeFloats(writer: ByteWriter, values: Float64Array): void {
  const whole = new Float64Array(values.length);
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

/** Streams are decoded in the kernels' memory. `free` is the first region there that holds nothing yet. */
type Decoder = (reader: ByteReader, target: NumberArray, free: number) => void;

function decode(reader: ByteReader, target: NumberArray, free: number): void {
  DECODERS_BY_BYTE[reader.uint8()](reader, target, free);
}

function decodeIn(region: number, reader: ByteReader, kind: ArrayKind, count: number): NumberArray {
  const values = new kind(batchKernels().memory.buffer, region * REGION_BYTES, count);
  decode(reader, values, region + 1);
  return values;
}

const DECODERS: Record<keyof typeof ENCODINGS, Decoder> = {
  packed(reader, target) {
    const base = reader.double();
    const width = reader.uint8();
    if (width === 0) target.fill(base);
    else unpackBits(reader.raw(packedBytes(target.length, width)), base, width, target);
  },
  delta(reader, target, free) {
    // A step that the target's kind cannot hold wraps around, and so does the sum, back to the right value.
    target[0] = reader.double();
    decode(reader, target.subarray(1), free);
    batchKernels().kernels.addUp(target.byteOffset, target.length, target.BYTES_PER_ELEMENT);
  },
  runs(reader, target, free) {
    const runs = reader.uint32();
    const values = decodeIn(free, reader, kindLike(target), runs).byteOffset;
    const lengths = decodeIn(free + 1, reader, Int32Array, runs).byteOffset;
    batchKernels().kernels.spreadRuns(values, lengths, runs, target.byteOffset, target.BYTES_PER_ELEMENT);
  },
  plain(reader, target) {
    const values = target instanceof Float64Array ? target : new Float64Array(target.length);
    bytesOf(values).set(reader.raw(values.byteLength));
    if (values !== target) target.set(values);
  },
  scaled(reader, target, free) {
    const power = DOUBLE_POWERS[reader.uint8()];
    decode(reader, target, free);
    batchKernels().kernels.divide(target.byteOffset, target.length, power);
  },
  dictionary(reader, target, free) {
    const distinct = new Float64Array(reader.uint32());
    bytesOf(distinct).set(reader.raw(distinct.byteLength));
    gatherInto(distinct, decodeIn(free, reader, Uint16Array, target.length), target);
  },
  single: (reader, target) => target.set(new Float32Array(new Uint8Array(reader.raw(target.length * 4)).buffer)),
};

const DECODERS_BY_BYTE = Object.keys(ENCODINGS).map((name) => DECODERS[name as keyof typeof ENCODINGS]);

/** Fills `target` from the next stream. Only final values are ever written to it, so other threads may be reading. */
export function readNumbers(reader: ByteReader, target: NumberArray): void {
  target.set(decodeIn(1, reader, kindLike(target), target.length));
}
