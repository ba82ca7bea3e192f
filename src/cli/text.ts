/** Makes users' text safe and tidy on a terminal. */

const ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
/** Control characters, and the marks that change the direction of the text after them. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out whatever a terminal would act on instead of showing. */
export function visible(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function widthOf(text: string): number {
  return Bun.stringWidth(text);
}

let segmenter: Intl.Segmenter | undefined;

/** The pieces that a person takes for single characters. */
export function* graphemes(text: string): Generator<string> {
  if (/^[ -~]*$/.test(text)) return yield* text;
  segmenter ??= new Intl.Segmenter();
  for (const { segment } of segmenter.segment(text)) yield segment;
}

/** Cuts text to `width` columns, ending it with an ellipsis if it was longer. */
export function fitted(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = "";
  for (const segment of graphemes(text)) {
    if (widthOf(kept + segment) >= width) break;
    kept += segment;
  }
  return `${kept}…`;
}
