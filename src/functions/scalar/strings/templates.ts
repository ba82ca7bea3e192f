/** Fills a template with values: C's `%5.2f`, or Python's `{:5.2f}`. */
import { divideRounding, type Exact, multiply, powerOfTen } from "../../../columns/types/exact";
import { formatDecimal, formatValue } from "../../../columns/types/format";
import {
  DOUBLE,
  HUGEINT,
  isNumeric,
  isTemporal,
  scaleOf,
  TEXT,
  type Type,
  typeName,
  type Value,
} from "../../../columns/types/types";
import { quote, SctError } from "../../../errors";
import type { Documentation, FunctionDefinition } from "../../definition";
import { call } from "../../expression/builders";
import { converter, toDouble } from "../../expression/convert";
import { about, generic, internal, macro, remembering, resultType, taking } from "../../shorthand";
import { describeValue } from "../conversions";
import { written } from "../dates/formatting";
import { unsignedBits } from "../integers";
import { characters, checkLength, cut } from "./text";

/** One place in a template. */
interface Slot {
  readonly operand: number;
  /** C's letter, or "" for the value's usual spelling. */
  readonly style: string;
  /** Any of `+`, space, `,` and `0`. */
  readonly flags: string;
  readonly width: number;
  readonly precision?: number;
  readonly fill: string;
  /** `<`, `^` or `>`. Without it, numbers go right and the rest left. */
  readonly align?: string;
}

type Template = readonly (Slot | string)[];

export const MAX_PLACES = 100;
const RADIXES: Record<string, number> = { d: 10, i: 10, u: 10, x: 16, o: 8, b: 2 };

function badTemplate(template: string, piece: string): SctError {
  return new SctError("value", `the template ${quote(template)} has an unknown field ${quote(piece)}`, {
    hint: "the usual fields are %s, %d and %.2f, and %% is a percent sign; format takes {} and {:.2f} too",
  });
}

function sizesOf(width: string, precision?: string): Pick<Slot, "width" | "precision"> {
  return { width: Number(width), precision: precision ? Number(precision) : undefined };
}

function percentTemplate(template: string): Template {
  let next = 0;
  const fields = /%(?:([1-9]\d*)\$)?([-+ ,0]*)(\d*)(?:\.(\d+))?l{0,2}([sdiuxXobfFeEgG])|%.?|[^%]+/gs;
  return [...template.matchAll(fields)].map(([whole, position, flags, width, precision, style]) => {
    if (whole === "%%") return "%";
    if (!whole.startsWith("%")) return whole;
    if (!style) throw badTemplate(template, whole);
    const operand = position ? Number(position) - 1 : next++;
    const align = flags.includes("-") ? "<" : ">";
    return { operand, style, flags, ...sizesOf(width, precision), fill: " ", align };
  });
}

function braceTemplate(template: string): Template {
  let next = 0;
  const fields =
    /\{(\d*)(?::(?:([^{}])?([<^>]))?([+ ]?0?)(\d*)(,?)(?:\.(\d+))?([sdxXobfFeEgG]?))?\}|\{\{|\}\}|[{}]|[^{}]+/gu;
  return [...template.matchAll(fields)].map(
    ([whole, position, fill = " ", align, flags = "", width = "", comma = "", precision, style = ""]) => {
      if (whole === "{" || whole === "}") throw badTemplate(template, whole);
      if (position === undefined) return whole === "{{" || whole === "}}" ? whole[0] : whole;
      const operand = position ? Number(position) : next++;
      return { operand, style, flags: flags + comma, ...sizesOf(width, precision), fill, align };
    },
  );
}

export function fixed(type: Type, value: Exact, places: number): string {
  if (type.kind === "float") {
    // From here on toFixed writes an exponent, and every double is whole.
    return Math.abs(Number(value)) < 1e21 ? Number(value).toFixed(places) : fixed(HUGEINT, BigInt(value), places);
  }
  const shift = places - scaleOf(type);
  return formatDecimal(
    shift >= 0 ? multiply(value, powerOfTen(shift)) : divideRounding(value, powerOfTen(-shift)),
    places,
  );
}

function scientific(value: number, places: number): string {
  return value.toExponential(places).replace(/e([+-])(\d)$/, "e$10$2");
}

function shortest(value: number, digits: number): string {
  const exponent = Number(value.toExponential(digits - 1).split("e")[1]);
  const text =
    exponent < -4 || exponent >= digits
      ? scientific(value, digits - 1)
      : value.toFixed(Math.min(MAX_PLACES, digits - 1 - exponent));
  return text.includes(".") ? text.replace(/\.?0*(e|$)/, "$1") : text;
}

function numeral(style: string, precision: number | undefined, type: Type, value: Value): string {
  const radix = RADIXES[style];
  const target = radix ? HUGEINT : isNumeric(type) ? type : DOUBLE;
  const number = (target === type ? value : converter(type, target, "cast")?.(value as never)) as Exact | undefined;
  if (number === undefined)
    throw new SctError("value", `cannot write ${describeValue(type, value)}, of type ${typeName(type)}, as %${style}`);
  if (precision !== undefined && precision > MAX_PLACES)
    throw new SctError("limit", `a number cannot be written to more than ${MAX_PLACES} places`);
  if (radix)
    return (radix === 10 ? number : unsignedBits(number))
      .toString(radix)
      .replace(/\w+/, (digits) => digits.padStart(precision ?? 0, "0"));
  const double = toDouble(number, scaleOf(target));
  if (!Number.isFinite(double)) return formatValue(DOUBLE, double);
  if (style === "f") return fixed(target, number, precision ?? 6);
  return style === "e" ? scientific(double, precision ?? 6) : shortest(double, Math.max(1, precision ?? 6));
}

function decorated(text: string, { flags, width, align }: Slot): string {
  const isNegative = text.startsWith("-");
  const sign = isNegative ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
  let digits = isNegative ? text.slice(1) : text;
  if (flags.includes(",")) digits = digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
  return sign + (flags.includes("0") && align !== "<" ? digits.padStart(width - sign.length, "0") : digits);
}

function spelled(slot: Slot, type: Type, value: Value): string {
  const { style, precision } = slot;
  if (style === "s" || (style === "" && !isNumeric(type)))
    return cut(formatValue(type, value), 0, precision ?? Infinity);
  if (style === "" && precision === undefined) return decorated(formatValue(type, value), slot);
  const text = numeral(style.toLowerCase() || "g", precision, type, value);
  return decorated(style === style.toLowerCase() ? text : text.toUpperCase(), slot);
}

function aligned(text: string, { width, fill, align }: Slot, type: Type): string {
  const missing = Math.max(0, width - characters(text).length);
  const side = align ?? (isNumeric(type) ? ">" : "<");
  const before = side === ">" ? missing : side === "^" ? missing >> 1 : 0;
  return fill.repeat(before) + text + fill.repeat(missing - before);
}

function filling(documentation: Documentation, parse: (template: string) => Template): FunctionDefinition {
  const parsed = remembering(parse);
  return generic(documentation, ([first, ...given]) => {
    if (first?.kind !== "text" && first?.kind !== "null") return undefined;
    const types = given.map(resultType);
    return taking([TEXT, ...types], TEXT, (template: string, ...values: Value[]) => {
      let text = "";
      for (const slot of parsed(template)) {
        if (typeof slot === "string") text += slot;
        else {
          const type = types[slot.operand];
          if (!type)
            throw new SctError(
              "value",
              `the template ${quote(template)} needs more values than the ${types.length} given`,
            );
          checkLength(documentation.name.split(" ")[0], text.length + slot.width);
          text += aligned(spelled(slot, type, values[slot.operand]), slot, type);
        }
      }
      return text;
    });
  });
}

export function templates(): FunctionDefinition[] {
  return [
    filling(
      about("printf(template, a, ...)", "Fills in fields such as %s, %05d, %x, %,.2f, %e and %g, as C does.", [
        "printf('%s: %.2f', 'pi', pi())",
        "pi: 3.14",
      ]),
      percentTemplate,
    ),
    macro(
      about(
        "format(template, a, ...), or format(x, picture)",
        "Fills in fields such as {}, {1}, {:>8} and {:,.2f}; a template with none is one for printf. Or writes a number or a date by a picture such as #,##0.00 or dd MMM yyyy HH:mm.",
        ["format('{}: {:.2f}', 'pi', pi())", "pi: 3.14"],
      ),
      [1, Infinity],
      ([first, ...others]) => {
        if (first.type.kind === "text" || first.type.kind === "null")
          return call("format by template", first, ...others);
        if (others.length !== 1 || others[0].type.kind !== "text") return undefined;
        if (isTemporal(first.type)) return written("picture", first, others[0]);
        return isNumeric(first.type) ? call("number by picture", first, others[0]) : undefined;
      },
    ),
    filling(internal("format by template"), (template) =>
      /\{\d*(:[^{}%]*)?\}/.test(template) ? braceTemplate(template) : percentTemplate(template),
    ),
  ];
}
