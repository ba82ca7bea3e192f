/** The fields of date formats, by the letter that `strftime` gives each: how it is written, and how it is read. */
import { NANOS_PER_SECOND, SECONDS_PER_DAY } from "../../../columns/types/calendar";
import { DAY_NAMES, dayOf, dayOfYear, isoWeekOf, isoYearOf, MONTH_NAMES, monthOf, weekdayOf, yearOf } from "./parts";

/** What has been read so far. */
export type Reading = Partial<
  Record<
    | "year"
    | "month"
    | "day"
    | "dayOfYear"
    | "hour"
    | "clockHour"
    | "half"
    | "minute"
    | "second"
    | "nanos"
    | "offsetMinutes"
    | "epoch"
    | "weekday",
    number
  >
>;

export interface Field {
  write(days: number, nanos: number): string;
  /** A field without this cannot be read. `pattern` is sticky. */
  readonly read?: { readonly pattern: RegExp; readonly into: keyof Reading; value(text: string): number };
  /** The same field without padding. */
  readonly bare?: Field;
}

type FieldValue = (days: number, nanos: number) => number;

function numeric(
  part: FieldValue,
  width: number,
  into?: keyof Reading,
  padding = "0",
  value: (text: string) => number = Number,
): Field {
  const read = into && { pattern: new RegExp(`\\d{1,${width}}`, "y"), into, value };
  return {
    write: (days, nanos) => String(part(days, nanos)).padStart(width, padding),
    read,
    bare: { write: (days, nanos) => String(part(days, nanos)), read },
  };
}

/** Either a whole name or its first three letters can be read. */
function worded(names: readonly string[], index: FieldValue, into: keyof Reading, length?: number): Field {
  const starts = names.map((name) => name.slice(0, 3).toLowerCase());
  return {
    write: (days, nanos) => names[index(days, nanos)].slice(0, length),
    read: {
      pattern: new RegExp([...names, ...starts].join("|"), "iy"),
      into,
      value: (text) => starts.indexOf(text.slice(0, 3).toLowerCase()) + 1,
    },
  };
}

function fraction(digits: number): Field {
  return {
    write: (_, nanos) =>
      String(nanos % NANOS_PER_SECOND)
        .padStart(9, "0")
        .slice(0, digits),
    read: { pattern: /\d{1,9}/y, into: "nanos", value: (text) => Number(text.padEnd(9, "0")) },
  };
}

function offsetMinutes(text: string): number {
  const digits = text.slice(1).replace(":", "");
  return (text[0] === "-" ? -1 : 1) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2)));
}

function makeFields(): Record<string, Field> {
  const secondOfDay: FieldValue = (_, nanos) => Math.floor(nanos / NANOS_PER_SECOND);
  const hour: FieldValue = (days, nanos) => Math.floor(secondOfDay(days, nanos) / 3600);
  const monthIndex: FieldValue = (days) => monthOf(days) - 1;
  const fromSunday = (days: number): number => (weekdayOf(days) + 1) % 7;
  return {
    Y: numeric(yearOf, 4, "year"),
    y: numeric(
      (days) => yearOf(days) % 100,
      2,
      "year",
      "0",
      (text) => Number(text) + (Number(text) < 69 ? 2000 : 1900),
    ),
    G: numeric(isoYearOf, 4),
    q: numeric((days) => Math.ceil(monthOf(days) / 3), 1),
    m: numeric(monthOf, 2, "month"),
    B: worded(MONTH_NAMES, monthIndex, "month"),
    b: worded(MONTH_NAMES, monthIndex, "month", 3),
    V: numeric(isoWeekOf, 2),
    U: numeric((days) => Math.floor((dayOfYear(days) + 6 - fromSunday(days)) / 7), 2),
    W: numeric((days) => Math.floor((dayOfYear(days) + 6 - weekdayOf(days)) / 7), 2),
    d: numeric(dayOf, 2, "day"),
    e: numeric(dayOf, 2, "day", " "),
    j: numeric(dayOfYear, 3, "dayOfYear"),
    A: worded(DAY_NAMES, weekdayOf, "weekday"),
    a: worded(DAY_NAMES, weekdayOf, "weekday", 3),
    u: numeric((days) => weekdayOf(days) + 1, 1, "weekday"),
    w: numeric(fromSunday, 1, "weekday"),
    H: numeric(hour, 2, "hour"),
    I: numeric((days, nanos) => hour(days, nanos) % 12 || 12, 2, "clockHour"),
    p: worded(["AM", "PM"], (days, nanos) => +(hour(days, nanos) >= 12), "half"),
    M: numeric((days, nanos) => Math.floor(secondOfDay(days, nanos) / 60) % 60, 2, "minute"),
    S: numeric((days, nanos) => secondOfDay(days, nanos) % 60, 2, "second"),
    g: fraction(3),
    f: fraction(6),
    n: fraction(9),
    s: {
      write: (days, nanos) => String(days * SECONDS_PER_DAY + secondOfDay(days, nanos)),
      read: { pattern: /-?\d{1,12}/y, into: "epoch", value: Number },
    },
    z: {
      write: () => "+00",
      read: { pattern: /Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?/y, into: "offsetMinutes", value: offsetMinutes },
    },
    // These two are only for to_char, so their keys are longer than a letter.
    dayFromSunday: numeric((days) => fromSunday(days) + 1, 1, "weekday"),
    weekFromNewYear: numeric((days) => Math.ceil(dayOfYear(days) / 7), 2),
  };
}

let fields: Record<string, Field> | undefined;

export function fieldFor(key: string): Field | undefined {
  fields ??= makeFields();
  return fields[key];
}
