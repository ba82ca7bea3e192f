/** The usual spellings of dates and times, turned into ISO 8601. */
import { daysInMonth } from "../../columns/types/calendar";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const CLOCK =
  /(?:^|,?\s+(?:at )?|(?<=\d)T)(\d\d?)(?=:|\s?[ap]\.?m)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?\s?(?:([ap])\.?m\.?)?\s?(?:Z|UTC|GMT)?([-+]\d\d(?::?\d\d)?)?$/i;
const WEEKDAY = /^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? /i;

/** `a` and `b` are the day and the month, in an order that the column must settle. Version numbers must not match. */
const DATES = [
  /^(?<year>\d{4})([-/])(?<month>\d\d?)\2(?<day>\d\d?)$/,
  /^(?<year>\d{4})\.(?<month>\d\d)\.(?<day>\d\d)$/,
  /^(?<year>\d{4})[年년] ?(?<month>\d\d?)[月월] ?(?<day>\d\d?)[日일]$/,
  /^(?<a>\d\d?)([-/.])(?<b>\d\d?)\2(?<year>\d{4})$/,
  /^(?<a>\d\d?)\/(?<b>\d\d?)\/(?<year>\d\d)$/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?<month>[a-z]{3,9})\.?,?[- /]?(?<year>\d{4}|\d\d)$/i,
  /^(?<month>[a-z]{3,9})\.?[- /](?<day>\d\d?)(?:st|nd|rd|th)?,?[- /](?<year>\d{4})$/i,
  /^(?<year>\d{4})[- /](?<month>[a-z]{3,9})[- /](?<day>\d\d?)$/i,
];

/** As in POSIX, years of two digits run from 1969 to 2068. */
const FIRST_SHORT_YEAR = 69;

const pad = (value: number | string, width = 2): string => String(value).padStart(width, "0");

function fieldsOf(text: string): Record<string, string> | undefined {
  const date = text.replace(WEEKDAY, "");
  for (const pattern of DATES) {
    const match = pattern.exec(date);
    if (match) return match.groups;
  }
  return undefined;
}

function isoDate(fields: Record<string, string>, isDayFirst: boolean): string | undefined {
  const { a, b, day = isDayFirst ? a : b, month: written = isDayFirst ? b : a } = fields;
  const month = Number(written) || MONTHS.findIndex((name) => name.startsWith(written.toLowerCase())) + 1;
  const given = Number(fields.year);
  const year = fields.year.length > 2 ? given : given + (given < FIRST_SHORT_YEAR ? 2000 : 1900);
  const exists = month >= 1 && month <= 12 && Number(day) >= 1 && Number(day) <= daysInMonth(year, month);
  return exists ? `${pad(year, 4)}-${pad(month)}-${pad(day)}` : undefined;
}

function isoClock([, hour, minute = "00", second = "00", fraction, half, offset = ""]: string[]): string | undefined {
  if (half && (Number(hour) < 1 || Number(hour) > 12)) return undefined;
  const hourOfDay = half ? (Number(hour) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : hour;
  return `${pad(hourOfDay)}:${minute}:${second}${fraction ? `.${fraction}` : ""}${offset}`;
}

/** Undefined for a date that does not exist in this order of day and month. Other text stays as it is. */
export function respellDate(text: string, isDayFirst: boolean): string | undefined {
  const clock = CLOCK.exec(text);
  if (clock?.index === 0) return clock[5] ? isoClock(clock) : text;
  const fields = fieldsOf(text.slice(0, clock?.index));
  if (!fields) return text;
  const [date, time] = [isoDate(fields, isDayFirst), clock && isoClock(clock)];
  return clock ? (date && time ? `${date} ${time}` : undefined) : date;
}

export function hasShortYear(text: string): boolean {
  return fieldsOf(text.replace(CLOCK, ""))?.year.length === 2;
}
