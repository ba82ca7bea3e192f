/** One row's value in generated code, and the conversions between its forms. */

import type { Exact, Range } from "../../columns/types/exact";
import { physicalType, rangeOfType, type Type, type Value } from "../../columns/types/types";
import type { Bounds } from "../../columns/vector/bounds";
import { type Dictionary, entryCount, entryText } from "../../columns/vector/dictionary";
import { appendLimb, limbCountFor, writeLimbs } from "../../columns/vector/limbs";
import type { ColumnStats } from "../pipeline/column-layout";
import type { Kernel } from "./kernel";

export interface Operand {
  readonly type: Type;
  /**
   * limbs  a number in each part, as in a vector
   * entry  a code into `dictionary`
   * value  the JavaScript value: a string, or an `Exact` too wide for one limb
   */
  readonly form: "limbs" | "entry" | "value";
  readonly parts: readonly string[];
  /** Code for 1 or 0. While it is 1 the parts hold nothing of meaning. */
  readonly isNull: string;
  readonly range: Range;
  readonly dictionary?: {
    readonly variable: string;
    /** The dictionary itself, if it is sorted and never changes. */
    readonly fixed: Dictionary | null;
    /** The column's, if the operand is one. */
    readonly position?: number;
    /** It is in scratch memory, and not much larger than the selected rows need. */
    readonly isNear?: boolean;
  };
  readonly constant?: Value;
}

export const NEVER_NULL = "0";

export function limbCountOf(type: Type, range: Range): number {
  return physicalType(type) !== "whole" ? 1 : limbCountFor(range);
}

export function isPlainNumber({ form, parts }: Operand): boolean {
  return form === "limbs" && parts.length === 1;
}

export function anyNull(operands: readonly Operand[]): string {
  const flags = [...new Set(operands.map(({ isNull }) => isNull))].filter((flag) => flag !== NEVER_NULL);
  return flags.length > 1 ? `(${flags.join(" | ")})` : (flags[0] ?? NEVER_NULL);
}

/** Code for 1 if a condition is true, and for 0 if it is false or NULL. */
export function isTrue({ parts, isNull }: Operand): string {
  return isNull === NEVER_NULL ? parts[0] : `(${parts[0]} & (${isNull} ^ 1))`;
}

/** Wraps statements so that they run only when a value is not NULL. */
export function unless(isNull: string, statements: string): string {
  return isNull === NEVER_NULL ? statements : `if (!${isNull}) { ${statements} }`;
}

export function statsFrom(type: Type, { min, max, hasNulls }: Bounds, dictionary: Dictionary | null): ColumnStats {
  if (physicalType(type) !== "text")
    return { nullable: hasNulls, range: { min: (min ?? 0) as Exact, max: (max ?? 0) as Exact }, dictionary };
  const range = dictionary ? { min: 0, max: Math.max(0, entryCount(dictionary) - 1) } : rangeOfType(type);
  return { nullable: hasNulls, range, dictionary };
}

export function statsOf({ isNull, range, dictionary }: Operand): ColumnStats {
  return { nullable: isNull !== NEVER_NULL, range, dictionary: dictionary?.fixed ?? null };
}

/** Code for the JavaScript value. It may be run only when the operand is not NULL. */
export function asValue(kernel: Kernel, { form, parts, dictionary }: Operand): string {
  if (form === "entry") return kernel.call(entryText, dictionary?.variable ?? "", parts[0]);
  return parts.reduce((upper, limb) => kernel.call(appendLimb, upper, limb));
}

/** A number's parts as `count` limbs, which must be enough for its range. */
export function asLimbs(kernel: Kernel, operand: Operand, count: number): readonly string[] {
  if (operand.form === "limbs" && operand.parts.length === count) return operand.parts;
  const limbs = Array.from({ length: count }, () => new Float64Array(1));
  if (operand.constant !== undefined) {
    writeLimbs(limbs, 0, (operand.constant ?? 0) as Exact);
    return limbs.map(([value]) => kernel.parameter(value));
  }
  kernel.emit(
    unless(operand.isNull, `${kernel.call(writeLimbs, kernel.parameter(limbs), "0", asValue(kernel, operand))};`),
  );
  return limbs.map((limb) => kernel.define(`${kernel.parameter(limb)}[0]`));
}
