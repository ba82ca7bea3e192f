/** Functions that write dates as text, and read them, by a format. */

import { NANOS_PER_DAY, timestampAt } from "../../../columns/types/calendar";
import type { Exact } from "../../../columns/types/exact";
import { DATE, TEXT, TIMESTAMP } from "../../../columns/types/types";
import { quote, SctError } from "../../../errors";
import { type FunctionDefinition, type Implementation, scalar } from "../../definition";
import { call, cast } from "../../expression/builders";
import type { Expression } from "../../expression/expression";
import { isConstant } from "../../expression/expression";
import { about, internal, macro, partial, remembering, taking } from "../../shorthand";
import { type Format, percentFormat, pictureFormat, readTimestamp, wordFormat, writeTimestamp } from "./formats";
import { orNow } from "./making";
import { asTimestamp, hasDate, isTime } from "./operands";

const REMEMBERED_DAYS = 20_000;
/** A day that differs from 1970-01-01 in every field. */
const OTHER_MIDNIGHT = timestampAt(500, 0);

const byPercents = remembering(percentFormat);
const byWords = remembering(wordFormat);
const NOTATIONS = { format: byPercents, pattern: byWords, picture: remembering(pictureFormat) };

/** A column has few dates, so each is written once. */
function dayWriter(format: Format): (days: number) => string {
  const texts = new Map<number, string>();
  return (days) => {
    let text = texts.get(days);
    if (text === undefined) {
      if (texts.size >= REMEMBERED_DAYS) texts.clear();
      text = writeTimestamp(timestampAt(days, 0), format);
      texts.set(days, text);
    }
    return text;
  };
}

function writing(formatOf: (text: string) => Format): Implementation[] {
  const dayWriterOf = remembering((format: string) => dayWriter(formatOf(format)));
  return [
    taking([DATE, TEXT], TEXT, (days: number, format: string) => dayWriterOf(format)(days)),
    taking([TIMESTAMP, TEXT], TEXT, (timestamp: Exact, format: string) => writeTimestamp(timestamp, formatOf(format))),
  ];
}

/** Every field of the clock differs between a day's first and last moments. */
function showsClock(format: Format): boolean {
  return writeTimestamp(0, format) !== writeTimestamp(NANOS_PER_DAY - 1, format);
}

function reading(formatOf: (text: string) => Format): Implementation {
  return taking([TEXT, TEXT], TIMESTAMP, (text: string, format: string) => {
    const timestamp = readTimestamp(text, formatOf(format));
    if (timestamp !== undefined) return timestamp;
    throw new SctError("value", `${quote(text)} is not a date in the format ${quote(format)}`, {
      hint: "try_strptime gives NULL for text that does not fit",
    });
  });
}

export function written(
  notation: keyof typeof NOTATIONS,
  value: Expression,
  format: Expression,
): Expression | undefined {
  const isText = format.type.kind === "text" || format.type.kind === "null";
  if (!isText || (!hasDate(value) && !isTime(value))) return undefined;
  const formatOf = NOTATIONS[notation];
  const known = isConstant(format) && typeof format.value === "string" ? formatOf(format.value) : undefined;
  if (isTime(value) && known && writeTimestamp(0, known) !== writeTimestamp(OTHER_MIDNIGHT, known))
    throw new SctError("type", "a time has no date to write", { hint: "add it to a date first" });
  const needsOnlyDate = value.type.kind === "date" || (hasDate(value) && known && !showsClock(known));
  return call(`write by ${notation}`, needsOnlyDate ? cast(value, DATE) : asTimestamp(value), format);
}

/** DuckDB puts the format last and SQLite first. Of two texts, it is the last only if that is seen to have fields. */
function isFormatLast(first: Expression, last: Expression): boolean {
  return first.type.kind !== "text" || (isConstant(last) && String(last.value).includes("%"));
}

export function dateFormatting(): FunctionDefinition[] {
  return [
    macro(
      about(
        "strftime(x, format), or strftime(format, x)",
        "Writes a date by a format of %Y %y %m %B %b %d %e %j %A %a %u %w %V %G %U %W %q %H %I %p %M %S %g %f %n %s %z %F %T; %-d does not pad.",
        ["strftime(date '2024-02-09', '%-d %b %Y')", "9 Feb 2024"],
      ),
      [2],
      ([first, last], context) => {
        const [value, format] = isFormatLast(first, last) ? [first, last] : [last, first];
        return written("format", orNow(value, context), format);
      },
    ),
    scalar(
      about("strptime(s, format)", "Reads a timestamp by a format of strftime.", [
        "strptime('29.2.2024', '%d.%m.%Y')",
        "2024-02-29 00:00:00",
      ]),
      reading(byPercents),
    ),
    scalar(
      about("try_strptime(s, format)", "As strptime, but NULL for text that does not fit.", [
        "try_strptime('30.2.2024', '%d.%m.%Y') is null",
        "true",
      ]),
      partial(
        [TEXT, TEXT],
        TIMESTAMP,
        (text: string, format: string) => readTimestamp(text, byPercents(format)) ?? null,
      ),
    ),
    macro(
      about(
        "to_char(x, pattern)",
        "Writes a date by a pattern of YYYY YY Q MM Month Mon DD DDD Day Dy D ID IW IYYY WW HH24 HH12 AM MI SS MS US; FMDD does not pad.",
        ["to_char(date '2024-02-09', 'FMDD Mon YYYY')", "9 Feb 2024"],
      ),
      [2],
      ([value, pattern]) => written("pattern", value, pattern),
    ),
    macro(
      about("to_date(s, pattern)", "Reads a date by a pattern of to_char.", [
        "to_date('29/02/2024', 'DD/MM/YYYY')",
        "2024-02-29",
      ]),
      [2],
      (operands) => cast(call("read by pattern", ...operands), DATE),
    ),
    ...Object.entries(NOTATIONS).map(([name, formatOf]) => scalar(internal(`write by ${name}`), ...writing(formatOf))),
    scalar(internal("read by pattern"), reading(byWords)),
  ];
}
