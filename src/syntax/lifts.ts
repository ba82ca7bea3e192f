/**
 * What the scanner takes out of a statement's text, leaving one character for each in the shape. An insert can have
 * millions, so each is just two numbers, and its value is read from the text when it is wanted.
 */

import { undoEscapes } from "./escapes";

/** `quoted` is text in double quotes, which may be meant as a name. `subscript` is the `[` of `x[1]`. */
const KINDS = ["number", "text", "quoted", "temporal", "parameter", "subscript", "blank"] as const;
const KIND_BITS = 3;

export interface Lift {
  readonly kind: (typeof KINDS)[number];
  /** Text has its escapes undone; the rest is as written. */
  readonly value: string;
}

export function liftedValue(kind: Lift["kind"], spelling: string): string {
  if (kind === "parameter") return spelling.slice(1);
  if (kind === "quoted") return undoEscapes(spelling.slice(1, -1));
  if (kind !== "text") return spelling;
  if (spelling[0] === "'") {
    const inner = spelling.slice(1, -1);
    return inner.includes("'") ? inner.replaceAll("''", "'") : inner;
  }
  // `@"tag(anything)tag"` ends with one character less than it starts with.
  const first = spelling.indexOf("(") + 1;
  return spelling.slice(first, 1 - first);
}

/** A plain array is quicker to make, and a typed one half the size. */
const MOST_PLAIN_NUMBERS = 1024;

export class Lifts {
  /** For each: its character's offset in the shape with its kind, and how much longer the text is up to just after it. */
  private numbers: number[] | Uint32Array = [];
  private count = 0;

  add(kind: Lift["kind"], offset: number, excess: number): void {
    const at = this.count++ * 2;
    if (at >= MOST_PLAIN_NUMBERS && at === this.numbers.length) {
      const larger = new Uint32Array(at * 2);
      larger.set(this.numbers);
      this.numbers = larger;
    }
    this.numbers[at] = offset * 2 ** KIND_BITS + KINDS.indexOf(kind);
    this.numbers[at + 1] = excess;
  }

  kindAt(index: number): Lift["kind"] {
    return KINDS[this.numbers[index * 2] & (2 ** KIND_BITS - 1)];
  }

  excessBefore(index: number): number {
    return index === 0 ? 0 : this.numbers[index * 2 - 1];
  }

  countBefore(offset: number): number {
    let low = 0;
    for (let high = this.count; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.numbers[middle * 2] >>> KIND_BITS < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  offsetsOf(kind: Lift["kind"]): number[] {
    const offsets: number[] = [];
    for (let index = 0; index < this.count; index++)
      if (this.kindAt(index) === kind) offsets.push(this.numbers[index * 2] >>> KIND_BITS);
    return offsets;
  }
}
