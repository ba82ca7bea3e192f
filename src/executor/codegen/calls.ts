/** Generates a call to a scalar function, in the cheapest way that its operands' ranges and forms allow. */

import { covers, type Range } from "../../columns/types/exact";
import { physicalType, rangeOfType, type Type } from "../../columns/types/types";
import { entriesHolding } from "../../columns/vector/dictionary";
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

function called(kernel: Kernel, implementation: Implementation, operands: Operand[]): string {
  const [first, ...rest] = operands;
  const constants = rest.map(({ constant }) => constant ?? null);
  const dictionary = first?.dictionary?.variable;
  const onBytes = dictionary && !constants.includes(null) && implementation.onBytes?.(...(constants as never[]));
  if (!onBytes) return kernel.call(implementation.evaluate, ...operands.map((operand) => asValue(kernel, operand)));
  const [bytes, offsets] = [kernel.hoist(`${dictionary}.bytes`), kernel.hoist(`${dictionary}.offsets`)];
  const call = kernel.call(onBytes, bytes, `${offsets}[${first.parts[0]}]`, `${offsets}[${first.parts[0]} + 1]`);
  if (!onBytes.needs) return call;
  const search = [dictionary, kernel.parameter(onBytes.needs), "count"].join(", ");
  const holders = kernel.hoist(`${kernel.parameter(entriesHolding)}(${search})`);
  return `(${holders} !== null && ${holders}[${first.parts[0]}] === 0 ? 0 : ${call})`;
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

  const value = kernel.name();
  const blank = physicalType(type) === "text" ? '""' : "0";
  kernel.emit(`let ${value} = ${blank}; ${unless(isNull, `${value} = ${called(kernel, implementation, operands)};`)}`);
  if (isSafe || !implementation.partial) return { type, form, parts: [value], isNull, range };
  const gaveNull = `+(${value} === null)`;
  const eitherNull = kernel.define(isNull === NEVER_NULL ? gaveNull : `${isNull} | ${gaveNull}`);
  return { type, form, parts: [kernel.define(`${value} ?? ${blank}`)], isNull: eitherNull, range };
}
