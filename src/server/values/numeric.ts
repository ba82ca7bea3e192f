/**
 * PostgreSQL's binary `numeric`. All its fields have 16 bits: the count of digits, the power of 10,000 that the first
 * stands for, the sign, the scale, and then the digits, each below 10,000.
 */
import type { Exact } from "../../database";

const NEGATIVE = 0x4000;
const SPECIAL: Record<number, string> = { 49152: "NaN", 53248: "Infinity", 61440: "-Infinity" };

export function numericBytes(value: Exact, scale: number): Buffer {
  const fractionDigits = Math.ceil(scale / 4);
  const text = String(value < 0 ? -value : value) + "0".repeat(fractionDigits * 4 - scale);
  const digits = (text.padStart(Math.ceil(text.length / 4) * 4, "0").match(/..../g) ?? []).map(Number);
  const used = digits.slice(0, digits.findLastIndex((digit) => digit > 0) + 1);
  const weight = used.length > 0 ? digits.length - fractionDigits - 1 : 0;
  return Buffer.from(Int16Array.of(used.length, weight, value < 0 ? NEGATIVE : 0, scale, ...used).buffer).swap16();
}

/** Undefined if the bytes are no such number. */
export function numericText(bytes: Buffer): string | undefined {
  if (bytes.length < 8 || bytes.length !== 8 + bytes.readUInt16BE(0) * 2) return undefined;
  const [count, sign, scale] = [0, 4, 6].map((offset) => bytes.readUInt16BE(offset));
  const weight = bytes.readInt16BE(2);
  if (sign !== 0 && sign !== NEGATIVE) return SPECIAL[sign];
  const spelled = (from: number, length: number): string =>
    Array.from({ length }, (_, step) => {
      const index = from + step;
      return String(index >= 0 && index < count ? bytes.readUInt16BE(8 + index * 2) : 0).padStart(4, "0");
    }).join("");
  const [whole, fraction] = [spelled(0, weight + 1), spelled(weight + 1, Math.ceil(scale / 4)).slice(0, scale)];
  return `${sign === NEGATIVE ? "-" : ""}0${whole}${fraction && `.${fraction}`}`;
}
