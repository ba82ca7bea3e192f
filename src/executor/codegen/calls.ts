/** Generates a call to a scalar function, in the cheapest way that its operands' ranges and forms allow. */

import { covers, type Range } from "../../columns/types/exact";
import { physicalType, rangeOfType, type Type } from "../../columns/types/types";
import type { NumberArray } from "../../columns/vector/arrays";
import { type Dictionary, entryCount } from "../../columns/vector/dictionary";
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

/** Work on all of a dictionary's entries costs about as much as calls for this share of them. */
const ENTRIES_SHARE = 1 / 8;
const LEAST_ROWS = 256;

/** Gives the results for a dictionary's entries, once enough of its rows have come for that to pay. */
function forEntries(
  onEntries: (dictionary: Dictionary) => NumberArray,
): (dictionary: Dictionary, rows: number) => NumberArray | null {
  let last: { id: number; rows: number; results: NumberArray | null } = { id: -1, rows: 0, results: null };
  return (dictionary, rows) => {
    if (last.id !== dictionary.id) last = { id: dictionary.id, rows: 0, results: null };
    last.rows += rows;
    if (last.rows >= Math.max(LEAST_ROWS, entryCount(dictionary) * ENTRIES_SHARE))
      last.results ??= onEntries(dictionary);
    return last.results;
  };
}

function called(kernel: Kernel, implementation: Implementation, operands: Operand[]): string {
  const [first, ...rest] = operands;
  const constants = rest.map(({ constant }) => constant ?? null);
  const dictionary = first?.dictionary?.variable;
  const onBytes = dictionary && !constants.includes(null) && implementation.onBytes?.(...(constants as never[]));
  if (!onBytes) return kernel.call(implementation.evaluate, ...operands.map((operand) => asValue(kernel, operand)));
  const [bytes, offsets] = [kernel.hoist(`${dictionary}.bytes`), kernel.hoist(`${dictionary}.offsets`)];
  const call = kernel.call(onBytes, bytes, `${offsets}[${first.parts[0]}]`, `${offsets}[${first.parts[0]} + 1]`);
  if (!onBytes.onEntries) return call;
  const results = kernel.hoist(`${kernel.parameter(forEntries(onBytes.onEntries))}(${dictionary}, count)`);
  return `(${results} === null ? ${call} : ${results}[${first.parts[0]}])`;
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
