/** The passes of a radix sort, each over a stretch of entries, so that threads can share one. */

/** Row numbers, and beside each the word that it is being sorted by. */
export interface Entries {
  readonly order: Int32Array;
  readonly words: Int32Array;
}

/** A word's digit is `(word - min) >>> shift & mask`. */
export interface Digit {
  readonly min: number;
  readonly shift: number;
  readonly mask: number;
}

export const MAX_DIGIT_BITS = 11;

export function wordExtremes(words: Int32Array, from: number, to: number): { min: number; max: number } {
  let min = words[from];
  let max = min;
  for (let index = from + 1; index < to; index++) {
    if (words[index] < min) min = words[index];
    if (words[index] > max) max = words[index];
  }
  return { min, max };
}

/** The top bits in which some words differ. */
export function leadingDigit(min: number, max: number, bits: number): Digit {
  return { min, shift: Math.max(0, 32 - Math.clz32(max - min) - bits), mask: (1 << bits) - 1 };
}

export function countDigits(words: Int32Array, from: number, to: number, digit: Digit, counts: Int32Array): void {
  const { min, shift, mask } = digit;
  counts.fill(0, 0, mask + 1);
  for (let index = from; index < to; index++) counts[((words[index] - min) >>> shift) & mask]++;
}

/** Turns the counts of some stretches that follow one another into the places where each puts its first of a digit. */
export function toPlaces(stretches: Int32Array[], { mask }: Digit, start: number): void {
  let place = start;
  for (let value = 0; value <= mask; value++) {
    for (let stretch = 0; stretch < stretches.length; stretch++) {
      const count = stretches[stretch][value];
      stretches[stretch][value] = place;
      place += count;
    }
  }
}

/** Each place moves on to the end of its digit's entries. */
export function distribute(
  { order, words }: Entries,
  from: number,
  to: number,
  { min, shift, mask }: Digit,
  places: Int32Array,
  { order: newOrder, words: newWords }: Entries,
): void {
  for (let index = from; index < to; index++) {
    const word = words[index];
    const place = places[((word - min) >>> shift) & mask]++;
    newOrder[place] = order[index];
    newWords[place] = word;
  }
}
