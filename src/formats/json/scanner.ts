/**
 * Takes JSON records apart, one level deep. `JSON.parse` would round long numbers, put keys such as "2020" first and
 * drop a repeated key without a word, so it is used only for escapes and to check what is nested.
 */
import { quote } from "../../errors";
import { textCell } from "../cell-file";

export class JsonFault extends Error {
  constructor(
    message: string,
    /** More text might complete it. */
    readonly isCut = false,
  ) {
    super(message);
  }
}

/** Python writes the last three, though JSON has no such words. */
const BARE_VALUE = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null|NaN|-?Infinity/y;
const LONGEST_WORD = "-Infinity".length;
const [SPACE, QUOTE, BACKSLASH] = [32, 34, 92];

export class JsonScanner {
  text = "";
  at = 0;

  /** The next character that is not white space, or nothing at the end. */
  peek(): string {
    while (this.text.charCodeAt(this.at) <= SPACE) this.at++;
    return this.text.charAt(this.at);
  }

  /** Reads an object, or an array, whose keys are undefined. */
  record(take: (key: string | undefined, cell: string) => void): void {
    const close = this.expect("{[", "a record, which is an object in { },") === "{" ? "}" : "]";
    if (this.peek() === close) return void this.at++;
    do {
      if (close === "}" && this.peek() !== '"') throw this.unexpected("a key in double quotes");
      const key = close === "}" ? this.string() : undefined;
      if (key !== undefined) this.expect(":", "a colon");
      take(key, this.cell());
    } while (this.expect(`,${close}`, `a comma or ${close}`) === ",");
  }

  expect(characters: string, wanted: string): string {
    const next = this.peek();
    if (next === "" || !characters.includes(next)) throw this.unexpected(wanted);
    this.at++;
    return next;
  }

  private unexpected(wanted: string): JsonFault {
    const rest = this.text.slice(this.at, this.at + 20).split(/[\r\n]/)[0];
    const isCut = this.at + LONGEST_WORD > this.text.length;
    return new JsonFault(
      `${wanted} should come ${rest === "" ? "before the end" : `where ${quote(rest)} does`}`,
      isCut,
    );
  }

  private cell(): string {
    const next = this.peek();
    if (next === '"') return textCell(this.string());
    if (next === "{" || next === "[") return textCell(this.nested());
    BARE_VALUE.lastIndex = this.at;
    if (!BARE_VALUE.test(this.text)) throw this.unexpected("a value");
    const word = this.text.slice(this.at, BARE_VALUE.lastIndex);
    this.at = BARE_VALUE.lastIndex;
    return word === "null" || word === "NaN" ? "" : word;
  }

  /** Moves past a string, and says whether it has escapes. */
  private skipString(): boolean {
    const { text } = this;
    let hasEscapes = false;
    for (let at = this.at + 1; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) {
        this.at = at + 1;
        return hasEscapes;
      }
      if (code === BACKSLASH) [hasEscapes, at] = [true, at + 1];
      else if (code === 10 || code === 13) throw new JsonFault("a string is not closed on its line");
    }
    throw new JsonFault("a string is never closed", true);
  }

  private string(): string {
    const start = this.at;
    if (!this.skipString()) return this.text.slice(start + 1, this.at - 1);
    return (parsed(this.text.slice(start, this.at)) as string).toWellFormed();
  }

  /** An object or an array as it was written, without its white space. */
  private nested(): string {
    const start = this.at;
    let [compact, depth] = ["", 0];
    do {
      const next = this.peek();
      if (next === "") throw new JsonFault("a bracket is never closed", true);
      const from = this.at;
      if (next === '"') this.skipString();
      else this.at++;
      depth += next === "{" || next === "[" ? 1 : next === "}" || next === "]" ? -1 : 0;
      compact += this.text.slice(from, this.at);
    } while (depth > 0);
    parsed(this.text.slice(start, this.at));
    return compact;
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new JsonFault(`${quote(text)} is not JSON`);
  }
}
