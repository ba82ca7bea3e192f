/** The functions of TARGIT that are more than another name for one of ours. Positions count from 1. */

import { NANOS_PER_DAY } from "../../columns/types/calendar";
import { add, type Exact, multiply } from "../../columns/types/exact";
import {
  BIGINT,
  DATE,
  DOUBLE,
  decimal,
  FLOAT,
  integer,
  isWhole,
  TEXT,
  TIMESTAMP,
  type Type,
  typeName,
} from "../../columns/types/types";
import { SctError } from "../../errors";
import { type Documentation, type FunctionDefinition, type MacroFunction, scalar } from "../definition";
import { call, cast, compare, isNull, or, withValues } from "../expression/builders";
import { constant, type Expression, isConstant } from "../expression/expression";
import { allFunctions } from "../registry";
import { about, macro, taking } from "../shorthand";
import { hasDate, unitOf, wordOf } from "./dates/operands";
import { positionOf } from "./strings/pieces";
import { cut } from "./strings/text";

const [ZERO, ONE] = [constant(BIGINT, 0), constant(BIGINT, 1)];

/** Here `m` is a month, though in an interval it is a minute. */
const PARTS = new Map(
  Object.entries({
    year: "yy yyyy",
    quarter: "q qq",
    month: "m mm",
    week: "ww wk",
    day: "dd",
    hour: "hh",
    minute: "n mi",
    second: "ss",
  }).flatMap(([part, words]) => words.split(" ").map((word) => [word, part])),
);

const CASTS: Record<string, Type> = {
  byte: integer(8, false),
  short: integer(16),
  int: integer(32),
  long: BIGINT,
  single: FLOAT,
  double: DOUBLE,
  decimal: decimal(28, 10),
};

function partNamed(word: Expression): Expression {
  const part = word.type.kind === "text" && isConstant(word) && PARTS.get(wordOf(word, "date part"));
  return part ? constant(TEXT, part) : word;
}

/** One of our macros, with the part of a date that comes first in TARGIT's spelling. */
function withParts(name: string): MacroFunction["expand"] {
  return ([first, ...others], context) =>
    (allFunctions().get(name) as MacroFunction).expand([partNamed(first), ...others], context);
}

/** A date that is moved by whole days, or by longer units, is still a date. */
const dateAdd: MacroFunction["expand"] = (operands, context) => {
  const [[part, count, value], moved] = [operands, withParts("date_add")(operands, context)];
  const isDate = value?.type.kind === "date" || (value && isConstant(value) && /^[\d-]{10}$/.test(String(value.value)));
  const isInDays = (): boolean =>
    BigInt(unitOf(partNamed(part)).interval) >= BigInt(unitOf(constant(TEXT, "day")).interval);
  return moved && isDate && hasDate(value) && isWhole(count.type) && isInDays() ? cast(moved, DATE) : moved;
};

function positionFrom(text: string, part: string, start: Exact = 1): number {
  const skipped = Math.max(0, Number(start) - 1);
  const position = positionOf(cut(text, skipped, Infinity), part);
  return position && position + skipped;
}

function elapsed(documentation: Documentation, nanos: number): FunctionDefinition {
  return macro(documentation, [2], (ends) => {
    if (!ends.every(hasDate)) return undefined;
    const difference = call("nanosec_diff", ...ends.map((end) => cast(end, TIMESTAMP)));
    return cast(call("/", difference, constant(BIGINT, nanos)), BIGINT);
  });
}

function conversion([word, type]: [string, Type]): FunctionDefinition {
  const name = `cast_num_as_${word}`;
  const example = [`${name}(12) = 12`, "true"] as const;
  const help = `Converts a number, or text, to ${typeName(type)}.`;
  return macro(about(`${name}(x)`, help, example, `cast_str_as_${word}`), [1], ([value]) => cast(value, type));
}

export function targitFunctions(): FunctionDefinition[] {
  return [
    ...Object.entries(CASTS).map(conversion),
    macro(about("cstr(x)", "x as text.", ["cstr(1.5)", "1.5"]), [1], ([value]) => cast(value, TEXT)),
    scalar(
      about("charindex(s, part[, start])", "Where part first occurs in s, at or after start, or 0.", [
        "charindex('banana', 'a', 3)",
        "4",
      ]),
      taking([TEXT, TEXT], BIGINT, positionFrom),
      taking([TEXT, TEXT, BIGINT], BIGINT, positionFrom),
    ),
    macro(
      about("charindexstd(part, s[, start])", "charindex with the part first.", ["charindexstd('n', 'banana')", "3"]),
      [2, 3],
      ([part, text, start = ONE]) => call("charindex", text, part, start),
    ),
    macro(
      about("insert(s, at, new)", "s with new put before a position.", ["insert('ad', 2, 'bc')", "abcd"]),
      [3],
      ([text, position, added]) => call("replace", text, position, ZERO, added),
    ),
    macro(
      about("remove(s, at)", "s without the characters from a position on.", ["remove('abcd', 3)", "ab"]),
      [2],
      ([text, position]) => call("substr", text, ONE, call("-", position, ONE)),
    ),
    macro(about("isnullorempty(s)", "Whether s is NULL or empty.", ["isnullorempty('')", "true"]), [1], ([text]) =>
      withValues([text], (value) => or([isNull(value), compare("=", call("length", value), ZERO)])),
    ),
    macro(
      about(
        "dateadd(part, n, x)",
        "date_add, where a part may also be yy, q, m, ww, d, h, n or s. A date stays a date if the part is no shorter than a day.",
        ["dateadd('m', 1, date '2024-01-31')", "2024-02-29"],
      ),
      [2, 3],
      dateAdd,
    ),
    macro(
      about("datediff(part, start, end)", "date_diff, with the parts of dateadd.", [
        "datediff('q', '2024-03-31', '2024-04-01')",
        "1",
      ]),
      [3],
      withParts("date_diff"),
    ),
    macro(
      about("datepart(part, x)", "date_part, with the parts of dateadd.", ["datepart('m', date '2024-02-29')", "2"]),
      [2],
      withParts("date_part"),
    ),
    elapsed(
      about(
        "datediffmilliseconds(end, start)",
        "The whole milliseconds from start to end.",
        ["datediffmilliseconds('2024-01-01 00:00:02', '2024-01-01')", "2000"],
        "datediffmillisecond",
      ),
      1e6,
    ),
    elapsed(
      about("datedifftick(end, start)", "The same in ticks of 100 nanoseconds.", [
        "datedifftick('2024-01-01 00:00:02', '2024-01-01')",
        "20000000",
      ]),
      100,
    ),
    macro(
      about("dateserial(year, month, day)", "A date from its parts. A month or a day out of range carries over.", [
        "dateserial(2024, 3, 0)",
        "2024-02-29",
      ]),
      [3],
      ([year, month, day], context) => {
        const start = [constant(TEXT, "month"), call("-", month, ONE), call("make_date", year, ONE, ONE)];
        const first = dateAdd(start, context);
        return first && call("+", cast(first, DATE), call("-", day, ONE));
      },
    ),
    macro(
      about("dateparse(s, 101)", "Reads a date that is written month/day/year.", [
        "dateparse('02/29/2024', 101)",
        "2024-02-29",
      ]),
      [2],
      ([text, style]) => {
        if (isConstant(style) && style.value === 101)
          return cast(call("strptime", text, constant(TEXT, "%m/%d/%Y")), DATE);
        throw new SctError("value", "dateparse knows only the style 101", { hint: "strptime reads any other" });
      },
    ),
    macro(about("getutcdate()", "now(), in UTC.", ["year(getutcdate()) > 2000", "true"]), [0], (_, { now }) =>
      constant(TIMESTAMP, add(now, multiply(new Date().getTimezoneOffset(), NANOS_PER_DAY / 1440))),
    ),
  ];
}
