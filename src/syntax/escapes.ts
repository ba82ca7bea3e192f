/** The backslash escapes of SCT's double-quoted text. */

const LETTERS: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", 0: "\0" };
const ESCAPE = /\\(?:x([0-9a-fA-F]{1,4})|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|([abfnrtv0])|(["'\\?]))/g;

function character(codePoint: number): string {
  return codePoint > 0x10ffff ? "\ufffd" : String.fromCodePoint(codePoint);
}

/** A backslash before anything else stays, so that `"\d+"` and `"C:\data"` mean what they look like. */
export function undoEscapes(text: string): string {
  if (!text.includes("\\")) return text;
  const undone = text.replace(
    ESCAPE,
    (_, short?: string, four?: string, eight?: string, letter?: string, itself?: string) => {
      const digits = short ?? four ?? eight;
      return digits ? character(Number.parseInt(digits, 16)) : letter ? LETTERS[letter] : (itself as string);
    },
  );
  return undone.toWellFormed();
}
