/** Makes a vector of our type from values as Parquet stores them. It may be a view of the workspace. */

import { isUtf8 } from "node:buffer";
import { NANOS_PER_DAY, NANOS_PER_SECOND, SECONDS_PER_DAY } from "../../columns/types/calendar";
import { add, type Exact, multiply, normalize, type Range } from "../../columns/types/exact";
import { formatDecimal } from "../../columns/types/format";
import { intervalOf } from "../../columns/types/interval";
import { decodeText } from "../../columns/types/text";
import type { Value } from "../../columns/types/types";
import { identity, viewOf } from "../../columns/vector/arrays";
import { makeDictionary } from "../../columns/vector/dictionary";
import { LIMB_BASE } from "../../columns/vector/limbs";
import { floats, numbers, type Vector, vectorOf } from "../../columns/vector/vector";
import type { Workspace } from "../kernels/workspace";
import type { Physical } from "./encodings";
import { type Leaf, PHYSICAL } from "./schema";
import { Damage } from "./thrift";

/** 1970-01-01 in the count of days that the oldest timestamps use. */
const JULIAN_EPOCH = 2_440_588;
const MOST_DECIMAL_BYTES = 4096;

/** Whole numbers are within `extremes`, where decoding has found those at no cost. */
export type Values = Vector & { readonly extremes?: Range };

function wholeNumbers(workspace: Workspace, leaf: Leaf, { at, count }: Physical): Values {
  const [{ type, perSecond = NANOS_PER_SECOND, width }, { kernels }] = [leaf, workspace];
  const isUnsigned = type.kind === "integer" && !type.signed;
  if (width === 4 && !isUnsigned && !leaf.perSecond) return numbers(workspace.view(Int32Array, at, count));
  const [uppersAt, lowersAt] = [workspace.take(count * 8), workspace.take(count * 4)];
  const uppers = workspace.view(Float64Array, uppersAt, count);
  if (width === 4)
    uppers.set(isUnsigned ? workspace.view(Uint32Array, at, count) : workspace.view(Int32Array, at, count));
  else if (type.kind === "timestamp" || !kernels.narrowLongs(at, count, isUnsigned, uppersAt)) {
    kernels.splitLongs(at, count, isUnsigned, type.kind === "timestamp" ? perSecond : LIMB_BASE, uppersAt, lowersAt);
    return { limbs: [uppers, workspace.view(Int32Array, lowersAt, count)], nulls: null, dictionary: null };
  }
  if (perSecond < NANOS_PER_SECOND) for (let row = 0; row < count; row++) uppers[row] *= NANOS_PER_SECOND / perSecond;
  if (width === 4 || leaf.perSecond) return numbers(uppers);
  const [min, max] = workspace.view(Float64Array, uppersAt + count * 8, 2);
  return { ...numbers(uppers), extremes: { min, max } };
}

/** Twelve bytes: the nanoseconds of the day, and the day. */
function oldTimestamps(workspace: Workspace, { at, count }: Physical): Vector {
  const words = workspace.view(Int32Array, at, count * 3);
  const [seconds, nanos] = [new Float64Array(count), new Int32Array(count)];
  for (let row = 0; row < count; row++) {
    const ofDay = (words[row * 3] >>> 0) + words[row * 3 + 1] * 2 ** 32;
    const whole = Math.floor(ofDay / NANOS_PER_SECOND);
    seconds[row] = (words[row * 3 + 2] - JULIAN_EPOCH) * SECONDS_PER_DAY + whole;
    nanos[row] = Math.max(0, Math.min(NANOS_PER_SECOND - 1, ofDay - whole * NANOS_PER_SECOND));
  }
  return { limbs: [seconds, nanos], nulls: null, dictionary: null };
}

/** Two's complement, the most significant byte first. */
function bigEndian(bytes: Uint8Array, start: number, end: number): Exact {
  let value = start < end && bytes[start] > 127 ? -1 : 0;
  for (let at = start; at < end; at++) value = value * 256 + bytes[at];
  if (Math.abs(value) < 2 ** 52) return value;
  if (end - start > MOST_DECIMAL_BYTES) throw new Damage("a decimal is too long");
  return normalize(BigInt.asIntN((end - start) * 8, BigInt(`0x${bytes.subarray(start, end).toHex()}`)));
}

function valueOfBytes({ type, form, scale = 0, width }: Leaf, bytes: Uint8Array, start: number, end: number): Value {
  if (type.kind === "decimal") return bigEndian(bytes, start, end);
  if (form === "decimal") return formatDecimal(bigEndian(bytes, start, end), scale);
  const own = bytes.subarray(start, end);
  if (width > 0 && own.length !== width) throw new Damage("a value has the wrong length");
  if (form === "uuid") return own.toHex().replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  // Bytes that are not text are written as PostgreSQL writes them.
  if (type.kind === "text") return isUtf8(own) ? decodeText(bytes, start, end) : `\\x${own.toHex()}`;
  const view = viewOf(own);
  if (type.kind === "float") return Number.isNaN(view.getFloat16(0, true)) ? null : view.getFloat16(0, true);
  const nanos = add(multiply(view.getInt32(4, true), NANOS_PER_DAY), multiply(view.getUint32(8, true), 1e6));
  const interval = intervalOf(view.getInt32(0, true), nanos);
  if (interval === undefined) throw new Damage("an interval is longer than the limit of a million years");
  return interval;
}

function fromBytes(workspace: Workspace, leaf: Leaf, { at, count }: Physical, offsetsAt: number): Vector {
  const offsets = workspace.view(Int32Array, offsetsAt, count + 1);
  const bytes = workspace.bytes.subarray(at, at + offsets[count]);
  const isText = leaf.type.kind === "text" && (leaf.form ?? "words") === "words";
  if (isText && isUtf8(bytes) && !workspace.kernels.splitsCharacter(offsetsAt, count, at))
    return { limbs: [identity(count)], nulls: null, dictionary: makeDictionary(offsets, bytes, false) };
  const values: Value[] = [];
  for (let row = 0; row < count; row++) values.push(valueOfBytes(leaf, bytes, offsets[row], offsets[row + 1]));
  return vectorOf(leaf.type, values);
}

export function valuesFrom(workspace: Workspace, leaf: Leaf, values: Physical): Values {
  const { at, count, offsets } = values;
  if (offsets !== undefined) return fromBytes(workspace, leaf, values, offsets);
  if (leaf.physical === PHYSICAL.boolean) return numbers(workspace.view(Int32Array, at, count));
  if (leaf.physical === PHYSICAL.int96) return oldTimestamps(workspace, values);
  if (leaf.physical === PHYSICAL.double) return floats(workspace.view(Float64Array, at, count), null);
  if (leaf.physical === PHYSICAL.float) return floats(new Float64Array(workspace.view(Float32Array, at, count)), null);
  const vector = wholeNumbers(workspace, leaf, values);
  if (leaf.form !== "decimal") return vector;
  throw new Damage("a precision is wrong");
}
