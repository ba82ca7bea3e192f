/** The calendar, and reading and writing times, against `Date`. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { civilDate, dayNumber, FIRST_DAY, LAST_DAY } from "../../src/columns/types/calendar";
import { normalize } from "../../src/columns/types/exact";
import { formatValue } from "../../src/columns/types/format";
import { TimeSpelling } from "../../src/columns/types/parse-time";
import { TIMESTAMP } from "../../src/columns/types/types";
import { seeded } from "../support/random";

const DAY_MS = 86_400_000;
const spelling = new TimeSpelling();
const read = (text: string) => spelling.readTimestamp(Buffer.from(text), 0, text.length);
const pad = (value: number, width = 2) => String(value).padStart(width, "0");

test("every day from year 1 to year 9999", () => {
  expect([FIRST_DAY * DAY_MS, LAST_DAY * DAY_MS]).toEqual([Date.parse("0001-01-01"), Date.parse("9999-12-31")]);
  const wrong = [];
  const date = new Date();
  for (let days = FIRST_DAY; days <= LAST_DAY && wrong.length < 5; days++) {
    const { year, month, day } = civilDate(days);
    date.setTime(days * DAY_MS);
    const isSame = year === date.getUTCFullYear() && month === date.getUTCMonth() + 1 && day === date.getUTCDate();
    if (!isSame || dayNumber(year, month, day) !== days) wrong.push(date.toISOString());
  }
  expect(wrong).toEqual([]);
});

test("just the days that exist are read", () => {
  const years = fc.oneof(fc.integer({ min: 1, max: 9999 }), fc.constantFrom(1900, 2000, 2024));
  fc.assert(
    fc.property(years, fc.nat(13), fc.constantFrom(0, 1, 28, 29, 30, 31, 32), (year, month, day) => {
      const text = `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
      expect(read(text)).toBe(new Date(text).toJSON()?.startsWith(text) ?? false);
    }),
    seeded(2000),
  );
});

const instants = fc.integer({ min: (FIRST_DAY + 1) * DAY_MS, max: LAST_DAY * DAY_MS });

test("a time with an offset is read as UTC", () => {
  fc.assert(
    fc.property(instants, fc.constantFrom("+", "-"), fc.nat(23), fc.nat(59), (instant, sign, hours, minutes) => {
      const text = new Date(instant).toISOString().replace("Z", `${sign}${pad(hours)}:${pad(minutes)}`);
      expect(read(text)).toBe(true);
      expect(spelling.seconds * 1000 + spelling.nanos / 1e6).toBe(Date.parse(text));
    }),
    seeded(2000),
  );
});

test("a timestamp prints to the nanosecond, without trailing zeros", () => {
  fc.assert(
    fc.property(instants, fc.oneof(fc.constant(0), fc.nat(999_999)), (instant, nanos) => {
      const full = new Date(instant).toISOString().replace("T", " ").replace("Z", pad(nanos, 6));
      const value = normalize(BigInt(instant) * 1_000_000n + BigInt(nanos));
      expect(formatValue(TIMESTAMP, value)).toBe(full.replace(/\.?0+$/, ""));
    }),
    seeded(2000),
  );
});
