/** Reading and writing numbers, against `Number` and `BigInt`. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { formatValue } from "../../src/columns/types/format";
import { NumberSpelling } from "../../src/columns/types/parse-number";
import { FLOAT } from "../../src/columns/types/types";
import { seeded } from "../support/random";

const spelling = new NumberSpelling();

/** Digits on both sides would change the value if the reader looked past its field. */
function read(text: string): boolean {
  return spelling.read(Buffer.from(`9${text}9`), 1, text.length + 1);
}

const digits = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom(..."01234567890099"), minLength: 1, maxLength, size: "max" });
const sign = fc.constantFrom("", "-", "+");

test("just the spellings of numbers are accepted", () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(..."0019.-+eE x"), maxLength: 6 }), (text) => {
      expect(read(text)).toBe(/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text));
    }),
    seeded(3000),
  );
});

test("a double is the one that Number gives", () => {
  const exponent = fc.oneof(
    fc.constant(""),
    fc.integer({ min: -330, max: 330 }).map((power) => `e${power}`),
  );
  const texts = fc.tuple(sign, digits(12), fc.constant("."), digits(14), exponent).map((parts) => parts.join(""));
  fc.assert(
    fc.property(texts, (text) => {
      expect(read(text)).toBe(true);
      expect(spelling.toDouble()).toBe(Number(text));
    }),
    seeded(5000),
  );
});

test("a printed double reads back, and is known to", () => {
  const everyday = fc.tuple(fc.integer(), fc.integer({ min: 1 })).map(([above, below]) => above / below);
  fc.assert(
    fc.property(fc.oneof(everyday, fc.double({ noNaN: true, noDefaultInfinity: true })), (value) => {
      expect(read(String(value))).toBe(true);
      expect([spelling.toDouble(), spelling.survivesDouble]).toEqual([value + 0, true]);
    }),
    seeded(5000),
  );
});

test("a printed float reads back", () => {
  fc.assert(
    fc.property(fc.float({ noNaN: true, noDefaultInfinity: true }), (value) => {
      expect(Math.fround(Number(formatValue(FLOAT, value)))).toBe(value + 0);
    }),
    seeded(1000),
  );
});

test("digits are exact, and round half away from zero at any scale", () => {
  fc.assert(
    fc.property(sign, digits(22), digits(12), fc.nat(14), (prefix, whole, fraction, scale) => {
      expect(read(`${prefix}${whole}.${fraction}`)).toBe(true);
      expect(BigInt(spelling.digits())).toBe(BigInt(prefix + whole + fraction));
      const size = BigInt(whole + fraction.padEnd(scale, "0").slice(0, scale)) + (fraction[scale] >= "5" ? 1n : 0n);
      expect(BigInt(spelling.toScaled(scale))).toBe(prefix === "-" ? -size : size);
      expect(spelling.fitsScale(scale)).toBe(/^0*$/.test(fraction.slice(scale)));
    }),
    seeded(3000),
  );
});
