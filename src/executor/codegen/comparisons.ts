/** Generates comparisons: on limbs for numbers, and on codes or bytes for text. */

import { compareText, encodeText, sameBytes } from "../../columns/types/text";
import type { Value } from "../../columns/types/types";
import { physicalType } from "../../columns/types/types";
import { viewOf } from "../../columns/vector/arrays";
import { compareEntries, compareEntry, type Dictionary, placeOf } from "../../columns/vector/dictionary";
import type { Comparison } from "../../functions/expression/expression";
import type { Kernel } from "./kernel";
import { anyNull, asLimbs, asValue, isPlainNumber, limbCountOf, NEVER_NULL, type Operand } from "./operand";

const SYMBOLS: Record<Comparison, string> = { "=": "===", "<>": "!==", "<": "<", "<=": "<=", ">": ">", ">=": ">=" };

/** Code for 1 or 0, without branches: the first limb that differs decides. */
export function compareLimbs(operator: Comparison, left: readonly string[], right: readonly string[]): string {
  const whole = `+(${left[0]} ${SYMBOLS[operator]} ${right[0]})`;
  if (left.length === 1) return whole;
  const rest = compareLimbs(operator, left.slice(1), right.slice(1));
  if (operator === "=" || operator === "<>") return `(${whole} ${operator === "=" ? "&" : "|"} ${rest})`;
  return `(+(${left[0]} ${operator[0]} ${right[0]}) | (+(${left[0]} === ${right[0]}) & ${rest}))`;
}

/** Twice the place of `text` among a sorted dictionary's codes, which is odd if it lies between two of them. */
function doubledPlace(dictionary: Dictionary, text: Uint8Array): number {
  return dictionary.sorted ? (placeOf(dictionary, text) * 2) | 0 : 0;
}

/** Equality needs no order, so it compares lengths first, and then several bytes at a time. */
class EntryPairs {
  private readonly leftBytes: DataView;
  private readonly rightBytes: DataView;

  constructor(
    private readonly left: Dictionary,
    private readonly right: Dictionary,
  ) {
    [this.leftBytes, this.rightBytes] = [viewOf(left.bytes), viewOf(right.bytes)];
  }

  areSame(leftCode: number, rightCode: number): boolean {
    const leftStart = this.left.offsets[leftCode];
    const rightStart = this.right.offsets[rightCode];
    const length = this.left.offsets[leftCode + 1] - leftStart;
    return (
      length === this.right.offsets[rightCode + 1] - rightStart &&
      sameBytes(this.leftBytes, leftStart, this.rightBytes, rightStart, length)
    );
  }
}

function guarded(isNull: string, code: string): string {
  return isNull === NEVER_NULL ? code : `(${isNull} ? 0 : ${code})`;
}

function compareTexts(kernel: Kernel, symbol: string, left: Operand, right: Operand): string {
  const isNull = anyNull([left, right]);
  const [code, dictionary] = [left.parts[0], left.dictionary?.variable];
  if (dictionary && typeof right.constant === "string") {
    const text = kernel.parameter(encodeText(right.constant));
    const place = kernel.hoist(`${kernel.parameter(doubledPlace)}(${dictionary}, ${text})`);
    const byBytes = guarded(
      isNull,
      `+(${kernel.parameter(compareEntry)}(${dictionary}, ${code}, ${text}) ${symbol} 0)`,
    );
    return `(${kernel.hoist(`${dictionary}.sorted`)} ? +(${code} * 2 ${symbol} ${place}) : ${byBytes})`;
  }
  if (dictionary && right.dictionary && (symbol === "===" || symbol === "!==")) {
    const pair = kernel.hoist(`new ${kernel.parameter(EntryPairs)}(${dictionary}, ${right.dictionary.variable})`);
    return guarded(isNull, `+(${pair}.areSame(${code}, ${right.parts[0]}) ${symbol} true)`);
  }
  const order =
    dictionary && right.dictionary
      ? kernel.call(compareEntries, dictionary, code, right.dictionary.variable, right.parts[0])
      : kernel.call(compareText, asValue(kernel, left), asValue(kernel, right));
  return guarded(isNull, `+(${order} ${symbol} 0)`);
}

/** Code for 1 or 0, of no meaning if either side is NULL. */
export function generateComparison(kernel: Kernel, operator: Comparison, left: Operand, right: Operand): string {
  if (physicalType(left.type) === "text") return compareTexts(kernel, SYMBOLS[operator], left, right);
  const isComputed = ({ form, constant }: Operand): boolean => form === "value" && constant === undefined;
  if (isComputed(left) || isComputed(right)) {
    return guarded(
      anyNull([left, right]),
      `+(${asValue(kernel, left)} ${SYMBOLS[operator]} ${asValue(kernel, right)})`,
    );
  }
  const count = Math.max(
    ...[left, right].map(({ type, range, parts }) => Math.max(parts.length, limbCountOf(type, range))),
  );
  return compareLimbs(operator, asLimbs(kernel, left, count), asLimbs(kernel, right, count));
}

const MAX_TABLED_VALUES = 2 ** 20;

/** Code for 1 or 0, to be run only if the operand is not NULL. Whole numbers of a narrow range index a table. */
export function generateMembership(kernel: Kernel, operand: Operand, values: readonly Value[]): string {
  const [min, max] = [Number(operand.range.min), Number(operand.range.max)];
  if (!isPlainNumber(operand) || physicalType(operand.type) === "float" || max - min >= MAX_TABLED_VALUES) {
    kernel.calls++;
    return `+${kernel.parameter(new Set(values))}.has(${asValue(kernel, operand)})`;
  }
  const table = new Uint8Array(max - min + 1);
  for (const value of values.map(Number)) if (value >= min && value <= max) table[value - min] = 1;
  return `${kernel.array(() => table)}[${operand.parts[0]} - ${kernel.parameter(min)} | 0]`;
}
