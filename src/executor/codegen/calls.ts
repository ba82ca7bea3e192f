/** Generates a call to a scalar function, in the cheapest way that its operands' ranges and forms allow. */

import { mostChunkBytes } from "../../columns/kernels/scratch";
import { EntryStrings } from "../../columns/kernels/texts";
import { covers, type Range } from "../../columns/types/exact";
import { physicalType, rangeOfType, type Type } from "../../columns/types/types";
import type { Implementation } from "../../functions/definition";
import type { Kernel } from "./kernel";
import { anyNull, asLimbs, asValue, isPlainNumber, limbCountOf, NEVER_NULL, type Operand, unless } from "./operand";

/** The form in which a JavaScript value of a type and range stands. */
export function formFor(type: Type, range: Range): Operand["form"] {
  return physicalType(type) === "text" || limbCountOf(type, range) > 1 ? "value" : "limbs";
}

function inlined(implementation: Implementation, operands: Operand[]): string | undefined {
  const [first] = operands;
  // Text constants only word an error, and inlined code has none.
  const numbers = operands.filter((operand) => typeof operand.constant !== "string");
  if (numbers.every(isPlainNumber)) return implementation.inline?.(...numbers.map(({ parts }) => parts[0]));
  return first.form === "limbs" && first.parts.length === 2
    ? implementation.inlineLimbs?.(first.parts[0], first.parts[1])
    : undefined;
}

/** The result's limbs, if the function can compute them one by one. */
function byLimbs(
  kernel: Kernel,
  implementation: Implementation,
  operands: Operand[],
  count: number,
): string[] | undefined {
  const [first, ...rest] = operands;
  const constants = rest.map(({ constant }) => constant ?? null);
  if (first?.form !== "limbs" || constants.includes(null)) return undefined;
  const functions = implementation.onLimbs?.(...(constants as never[]));
  if (functions?.length !== count) return undefined;
  const limbs = asLimbs(kernel, first, limbCountOf(first.type, rangeOfType(first.type)));
  return functions.map((limb) => kernel.define(`${first.isNull} ? 0 : ${kernel.call(limb, ...limbs)}`));
}

/** The first operand as a code into a dictionary that is worth working on whole, if it is a column's text and the rest are constants. */
function nearEntry(kernel: Kernel, [first, ...rest]: Operand[]): { code: string; dictionary: string } | undefined {
  if (!first?.dictionary || rest.some(({ constant }) => (constant ?? null) === null)) return undefined;
  const { isNear, variable, position } = first.dictionary;
  if (isNear) return { code: first.parts[0], dictionary: variable };
  const text = position === undefined ? undefined : kernel.selectedText(position);
  return text && { code: `${text.codes}[index]`, dictionary: text.dictionary };
}

/** Works on all of a chunk's entries before the loop, which then only looks results up. */
function onEntries(
  kernel: Kernel,
  implementation: Implementation,
  operands: Operand[],
): Pick<Operand, "form" | "parts" | "dictionary"> | undefined {
  const entry = implementation.onEntries && nearEntry(kernel, operands);
  const compute =
    entry && implementation.onEntries?.(...(operands.slice(1).map(({ constant }) => constant) as never[]));
  if (!entry || !compute) return undefined;
  const results = kernel.hoist(`${kernel.parameter(compute)}(${entry.dictionary})`);
  return physicalType(implementation.returns) === "text"
    ? {
        form: "entry",
        parts: [kernel.define(entry.code)],
        dictionary: { variable: results, fixed: null, isNear: true },
      }
    : { form: "limbs", parts: [kernel.define(`${results}[${entry.code}] | 0`)] };
}

/** Each entry's result, as far as long ones fit. */
class Results<Result> {
  readonly known: Result[];
  private roomBytes = mostChunkBytes();

  constructor(entries: number) {
    this.known = new Array(entries);
  }

  keep(code: number, result: Result): Result {
    if (typeof result === "string") this.roomBytes -= result.length;
    if (this.roomBytes >= 0) this.known[code] = result;
    return result;
  }
}

/** A function of one text is called once for each entry, and one of constants just once, when a row first needs it. */
function called(kernel: Kernel, implementation: Implementation, operands: Operand[]): string {
  const entry = !implementation.volatile && nearEntry(kernel, operands);
  if (!entry) {
    const code = kernel.call(implementation.evaluate, ...operands.map((operand) => asValue(kernel, operand)));
    const isConstant = !implementation.volatile && operands.every(({ constant }) => constant !== undefined);
    return isConstant ? `(${kernel.parameter([])}[0] ??= ${code})` : code;
  }
  const strings = kernel.hoist(`new ${kernel.parameter(EntryStrings)}(${entry.dictionary})`);
  const results = kernel.hoist(`new ${kernel.parameter(Results)}(${entry.dictionary}.offsets.length)`);
  const others = operands.slice(1).map((operand) => asValue(kernel, operand));
  const code = kernel.call(implementation.evaluate, `${strings}.at(${entry.code})`, ...others);
  return `(${kernel.hoist(`${results}.known`)}[${entry.code}] ?? ${results}.keep(${entry.code}, ${code}))`;
}

export function generateCall(kernel: Kernel, implementation: Implementation, type: Type, operands: Operand[]): Operand {
  const bounded = implementation.range?.(...operands.map(({ range }) => range));
  const isSafe = bounded !== undefined && covers(rangeOfType(type), bounded);
  const range = isSafe ? bounded : rangeOfType(type);
  const form = formFor(type, range);
  const isNull = anyNull(operands);
  const inline = isSafe && form === "limbs" ? inlined(implementation, operands) : undefined;
  if (inline) return { type, form, parts: [kernel.define(inline)], isNull, range };
  const limbs = isSafe ? byLimbs(kernel, implementation, operands, limbCountOf(type, range)) : undefined;
  if (limbs) return { type, form: "limbs", parts: limbs, isNull, range };
  const entries = onEntries(kernel, implementation, operands);
  if (entries) return { type, isNull, range, ...entries };

  const value = kernel.name();
  const blank = physicalType(type) === "text" ? '""' : "0";
  kernel.emit(`let ${value} = ${blank}; ${unless(isNull, `${value} = ${called(kernel, implementation, operands)};`)}`);
  if (isSafe || !implementation.partial) return { type, form, parts: [value], isNull, range };
  const gaveNull = `+(${value} === null)`;
  const eitherNull = kernel.define(isNull === NEVER_NULL ? gaveNull : `${isNull} | ${gaveNull}`);
  return { type, form, parts: [kernel.define(`${value} ?? ${blank}`)], isNull: eitherNull, range };
}
