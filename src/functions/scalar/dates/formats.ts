/** Date formats in three notations, `%d.%m.%Y`, `DD.MM.YYYY` and `dd.MM.yyyy`, and writing and reading by them. */
import { dateOf, isLeapYear, NANOS_PER_SECOND, timeOf, timestampAt } from "../../../columns/types/calendar";
import { add, covers, type Exact, multiply } from "../../../columns/types/exact";
import { rangeOfType, TIMESTAMP } from "../../../columns/types/types";
import { assert, quote, SctError } from "../../../errors";
import { type Field, fieldFor, type Reading } from "./fields";
import { dateFrom, timeFrom } from "./making";

/** Fields, and the text between them. */
export type Format = readonly (Field | string)[];

const ABBREVIATIONS: Record<string, string> = {
  F: "%Y-%m-%d",
  x: "%Y-%m-%d",
  T: "%H:%M:%S",
  X: "%H:%M:%S",
  R: "%H:%M",
  c: "%Y-%m-%d %H:%M:%S",
  h: "%b",
};

export function percentFormat(text: string): Format {
  return [...text.matchAll(/%(-?)(.?)|[^%]+/gsu)].flatMap(([whole, dash, letter]): Format => {
    if (letter === undefined) return [whole];
    if (letter === "%") return ["%"];
    if (ABBREVIATIONS[letter]) return percentFormat(ABBREVIATIONS[letter]);
    const field = fieldFor(letter);
    if (field) return [dash ? (field.bare ?? field) : field];
    throw new SctError("value", `the date format ${quote(text)} has an unknown field ${quote(whole)}`, {
      hint: "the usual fields are %Y, %m, %d, %H, %M and %S, and %% is a percent sign",
    });
  });
}

/** Each word's field. A word comes before any that it starts with. */
const WORDS: Record<string, string> = {
  YYYY: "Y",
  YY: "y",
  IYYY: "G",
  Q: "q",
  MONTH: "B",
  MON: "b",
  MM: "m",
  IW: "V",
  WW: "weekFromNewYear",
  DAY: "A",
  DY: "a",
  DDD: "j",
  DD: "d",
  D: "dayFromSunday",
  ID: "u",
  HH24: "H",
  HH12: "I",
  HH: "I",
  AM: "p",
  PM: "p",
  MI: "M",
  SS: "S",
  MS: "g",
  US: "f",
  FF3: "g",
  FF6: "f",
  FF9: "n",
};

/** The longest name of a month or a day. */
const NAME_WIDTH = 9;

/** A name takes the case of its word, and is padded with spaces unless `FM` comes before it. */
function wordField(word: string, isBare: boolean): Field {
  const key = WORDS[word.toUpperCase()];
  const field = fieldFor(key);
  assert(field, "every word has a field");
  if (field.bare) return isBare ? field.bare : field;
  const width = !isBare && (key === "A" || key === "B") ? NAME_WIDTH : 0;
  const inCase = (name: string): string =>
    word === word.toUpperCase() ? name.toUpperCase() : word === word.toLowerCase() ? name.toLowerCase() : name;
  return { ...field, write: (days, nanos) => inCase(field.write(days, nanos)).padEnd(width) };
}

/** Text in double quotes stands for itself. Other letters must be fields, but for the T of ISO 8601. */
export function wordFormat(text: string): Format {
  const token = new RegExp(`(FM)?(${Object.keys(WORDS).join("|")})|"([^"]*)"|.`, "gis");
  return [...text.matchAll(token)].map(([whole, bare, word, quoted]) => {
    if (word) return wordField(word, bare !== undefined);
    if (quoted !== undefined || !/[a-su-z]/i.test(whole)) return quoted ?? whole;
    throw new SctError("value", `the date pattern ${quote(text)} has an unknown field at ${quote(whole)}`, {
      hint: "the usual fields are YYYY, MM, DD, HH24, MI and SS; put other letters in double quotes",
    });
  });
}

/** For each letter of a picture, the field when it is written once, twice and so on. */
const PICTURE_FIELDS: Record<string, string[]> = {
  y: ["%y", "%y", "%Y"],
  Y: ["%y", "%y", "%Y"],
  M: ["%-m", "%m", "%b", "%B"],
  d: ["%-d", "%d", "%a", "%A"],
  D: ["%-d", "%d", "%a", "%A"],
  H: ["%-H", "%H"],
  h: ["%-I", "%I"],
  n: ["%-M", "%M"],
  s: ["%-S", "%S"],
  f: ["%g", "%g", "%g", "%f", "%f", "%f", "%n"],
  t: ["%p"],
};

/** As in a spreadsheet, a small `m` is a minute after an hour or before a second, and otherwise a month. */
export function pictureFormat(text: string): Format {
  const spelled = text.replace(/'([^']*)'|"([^"]*)"|mn|([a-z])\3*|%/gi, (whole, single, double, letter, at) => {
    const isMinute = /h\W*$/i.test(text.slice(0, at)) || /^\W*s/.test(text.slice(at + whole.length));
    const fields = PICTURE_FIELDS[whole === "mn" ? "n" : letter === "m" ? (isMinute ? "n" : "M") : letter];
    return fields?.[Math.min(whole.length, fields.length) - 1] ?? (single ?? double ?? whole).replaceAll("%", "%%");
  });
  return percentFormat(spelled);
}

export function writeTimestamp(timestamp: Exact, format: Format): string {
  const [days, nanos] = [dateOf(timestamp), timeOf(timestamp)];
  let text = "";
  for (const piece of format) text += typeof piece === "string" ? piece : piece.write(days, nanos);
  return text;
}

function dayRead({ year = 1900, month = 1, day = 1, dayOfYear }: Reading): number | undefined {
  const days = dateFrom(year, month, day);
  if (dayOfYear === undefined || days === undefined) return days;
  const newYear = dateFrom(year, 1, 1) ?? days;
  return dayOfYear >= 1 && dayOfYear <= (isLeapYear(year) ? 366 : 365) ? newYear + dayOfYear - 1 : undefined;
}

function timeRead({ hour = 0, clockHour, half, minute = 0, second = 0, nanos = 0 }: Reading): number | undefined {
  if (clockHour !== undefined && (clockHour < 1 || clockHour > 12)) return undefined;
  const isOnDial = clockHour !== undefined || (half !== undefined && hour <= 12);
  const hourOfDay = isOnDial ? ((clockHour ?? hour) % 12) + (half === 2 ? 12 : 0) : hour;
  return timeFrom(hourOfDay, minute, second * NANOS_PER_SECOND + nanos);
}

function timestampRead(reading: Reading): Exact | undefined {
  const { epoch, nanos = 0, offsetMinutes = 0 } = reading;
  const [days, time] = [dayRead(reading), timeRead(reading)];
  if (days === undefined || time === undefined) return undefined;
  const value =
    epoch === undefined
      ? timestampAt(days, time - offsetMinutes * 60 * NANOS_PER_SECOND)
      : add(multiply(epoch, NANOS_PER_SECOND), nanos);
  return covers(rangeOfType(TIMESTAMP), { min: value, max: value }) ? value : undefined;
}

/** Undefined if the text does not fit. Spaces are free between fields, and a missing field is that of 1900-01-01. */
export function readTimestamp(text: string, format: Format): Exact | undefined {
  const reading: Reading = {};
  let at = 0;
  const skipSpaces = (): void => {
    while (text[at] === " ") at++;
  };
  for (const piece of format) {
    if (typeof piece === "string") {
      for (const character of piece.replaceAll(" ", "")) {
        skipSpaces();
        if (!text.startsWith(character, at)) return undefined;
        at += character.length;
      }
      continue;
    }
    if (!piece.read) throw new SctError("value", "a date cannot be read from its week, its ISO year or its quarter");
    const { pattern, into, value } = piece.read;
    skipSpaces();
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (!match) return undefined;
    reading[into] = value(match[0]);
    at = pattern.lastIndex;
  }
  skipSpaces();
  return at === text.length ? timestampRead(reading) : undefined;
}
