/**
 * Whole numbers of any size. An `Exact` is a `number` whenever that is safe and a `bigint` only beyond,
 * so `===` compares two of them, and the common case never allocates.
 */
export type Exact = number | bigint;

export const MAX_SAFE = Number.MAX_SAFE_INTEGER;

export function normalize(value: bigint): Exact {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}

export function isSafe(value: Exact): value is number {
  return typeof value === "number" && Math.abs(value) <= MAX_SAFE;
}

export function add(left: Exact, right: Exact): Exact {
  if (typeof left === "number" && typeof right === "number" && isSafe(left + right)) return left + right;
  return normalize(BigInt(left) + BigInt(right));
}

export function subtract(left: Exact, right: Exact): Exact {
  return add(left, -right);
}

export function multiply(left: Exact, right: Exact): Exact {
  if (typeof left === "number" && typeof right === "number" && isSafe(left * right)) return left * right;
  return normalize(BigInt(left) * BigInt(right));
}

/** Rounds toward zero. */
export function divide(left: Exact, right: Exact): Exact {
  if (typeof left === "number" && typeof right === "number") return Math.trunc(left / right);
  return normalize(BigInt(left) / BigInt(right));
}

/** Takes the sign of `left`. */
export function remainder(left: Exact, right: Exact): Exact {
  if (typeof left === "number" && typeof right === "number") return left % right;
  return normalize(BigInt(left) % BigInt(right));
}

/** Rounds down. `right` is positive. */
export function divideDown(left: Exact, right: Exact): Exact {
  const quotient = divide(left, right);
  return remainder(left, right) < 0 ? subtract(quotient, 1) : quotient;
}

/** Rounds halves away from zero. `right` is positive. */
export function divideRounding(left: Exact, right: Exact): Exact {
  const twiceRest = multiply(remainder(left, right), 2);
  return add(divide(left, right), twiceRest >= right ? 1 : -twiceRest >= right ? -1 : 0);
}

const POWERS_OF_TEN: Exact[] = [1];

export function powerOfTen(exponent: number): Exact {
  while (POWERS_OF_TEN.length <= exponent) POWERS_OF_TEN.push(multiply(POWERS_OF_TEN[POWERS_OF_TEN.length - 1], 10));
  return POWERS_OF_TEN[exponent];
}

/** The powers of ten that a double holds exactly. */
export const DOUBLE_POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** The smallest and largest value of a column or an expression. Floats may be infinite. */
export interface Range {
  readonly min: Exact;
  readonly max: Exact;
}

export function rangeOver(values: Exact[]): Range {
  let [min, max] = [values[0], values[0]];
  for (const value of values) {
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min, max };
}

export function covers(outer: Range, inner: Range): boolean {
  return inner.min >= outer.min && inner.max <= outer.max;
}
