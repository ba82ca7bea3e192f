/**
 * Rewrites an ECMAScript pattern so that it means the same to RE2 and to the built-in engine. It works on whole
 * characters, and adds `\h` for a Han character, `\H` for any other, `[[:alpha:]]`, `\A`, `\z` and `(?P<name>...)`.
 */
import { quote, SctError } from "../../../errors";

export type Engine = "linear" | "backtracking";

/** Inclusive ranges of code points in rising order, as the characters at their ends. */
type Ranges = string;

const LAST_CODE_POINT = 0x10ffff;
const LINE_ENDS: Ranges = "\n\n\r\r\u2028\u2029";
const SPACES: Ranges =
  "\t\r  \u00a0\u00a0\u1680\u1680\u2000\u200a\u2028\u2029\u202f\u202f\u205f\u205f\u3000\u3000\ufeff\ufeff";
const NAMED_CLASSES: Record<string, Ranges> = {
  alnum: "09AZaz",
  alpha: "AZaz",
  ascii: "\0\x7f",
  blank: "\t\t  ",
  cntrl: "\0\x1f\x7f\x7f",
  digit: "09",
  graph: "!~",
  lower: "az",
  print: " ~",
  punct: "!/:@[`{~",
  space: "\t\r  ",
  upper: "AZ",
  word: "09AZ__az",
  xdigit: "09AFaf",
};
const CONTROLS: Record<string, number> = { "0": 0, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

const ESCAPE = String.raw`\\(?:u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|u[\da-fA-F]{4}|[ux]\{[\da-fA-F]+\}|x[\da-fA-F]{2}|c[a-zA-Z]|[pP](?:\{[\w=]+\}|[A-Z])|k<\w+>|[1-9]\d*|.?)`;
const MEMBER = String.raw`\[:[a-z]+:\]|${ESCAPE}|[^\]]`;
/** Looser than `MEMBER`, but with only one way to read any text, so that an unclosed class fails quickly. */
const CLASS = String.raw`\[\^?(?:\[:[a-z]+:\]|\\.|(?!\[:[a-z]+:\])[^\]\\])*\]`;
const TOKEN = String.raw`${CLASS}|${ESCAPE}|\(\?(?:<?[=!]|P?<\w+>|i?:)|\{\d+(?:,\d*)?\}|.`;

export function badPattern(pattern: string, reason: string): SctError {
  return new SctError("value", `${quote(pattern)} is not a regular expression: ${reason}`);
}

function tokensOf(text: string, token: string): string[] {
  return text.match(new RegExp(token, "gsu")) ?? [];
}

export function patternTokens(pattern: string): string[] {
  return tokensOf(pattern, TOKEN);
}

/** Only lookaround and back-references need an engine that can take exponential time. */
export function engineFor(pattern: string): Engine {
  return patternTokens(pattern).some((token) => /^(\(\?<?[=!]|\\[1-9]|\\k<)/.test(token)) ? "backtracking" : "linear";
}

class Translator {
  constructor(
    private readonly pattern: string,
    private readonly engine: Engine,
    private readonly dotTakesAll: boolean,
  ) {}

  token(token: string): string {
    if (token === ".") return `[${this.ranges(this.dotTakesAll ? "" : LINE_ENDS, true)}]`;
    if (token === "[") throw badPattern(this.pattern, "a [ is never closed");
    if (token[0] === "[") return this.characterClass(token);
    if (token.startsWith("(?P")) return token.replace("P", "");
    if (token === "\\A") return this.engine === "linear" ? token : "(?<![^])";
    if (token === "\\z" || token === "\\Z") return this.engine === "linear" ? "\\z" : "(?![^])";
    if (/^(?:[()|*+?^$]|\{\d|\\[bB1-9]|\\k<)/.test(token)) return token;
    const member = this.member(token);
    return typeof member === "number" ? this.character(member) : `[${member}]`;
  }

  private character(code: number): string {
    return `\\${this.engine === "linear" ? "x" : "u"}{${code.toString(16)}}`;
  }

  private ranges(ranges: Ranges, isNegated = false): string {
    const ends = Array.from(ranges, (end) => end.charCodeAt(0));
    const bounds = isNegated
      ? [0, ...ends.map((end, index) => end + (index % 2 === 0 ? -1 : 1)), LAST_CODE_POINT]
      : ends;
    return bounds.map((bound, index) => this.character(bound) + (index % 2 === 0 ? "-" : "")).join("");
  }

  private property(letter: string, written: string): string {
    const name = written.replace(/^(Script|sc|General_Category|gc)=/, "");
    return `\\${letter}{${this.engine === "backtracking" && name.length > 2 ? "Script=" : ""}${name}}`;
  }

  /** One character's code point, or the inside of a class. */
  private member(token: string): number | string {
    if (token.startsWith("[:")) {
      const name = token.slice(2, -2);
      if (Object.hasOwn(NAMED_CLASSES, name)) return this.ranges(NAMED_CLASSES[name]);
      throw badPattern(this.pattern, `there is no class ${token}`);
    }
    if (token[0] !== "\\") return token.codePointAt(0) ?? 0;
    if (token === "\\") throw badPattern(this.pattern, "it ends with a backslash");
    const [letter, rest] = [token[1], token.slice(2).replace(/[{}]/g, "")];
    if (!/[a-zA-Z\d]/.test(letter)) return token.codePointAt(1) ?? 0;
    if ("dDwW".includes(letter)) return token;
    if (letter === "s" || letter === "S") return this.ranges(SPACES, letter === "S");
    if (letter === "h" || letter === "H") return this.property(letter === "h" ? "p" : "P", "Han");
    if (letter in CONTROLS) return CONTROLS[letter];
    if (rest !== "" && "pP".includes(letter)) return this.property(letter, rest);
    if (rest !== "" && letter === "c") return rest.charCodeAt(0) % 32;
    if (rest === "" || !"ux".includes(letter)) throw badPattern(this.pattern, `${token} has no meaning`);
    const [code, low] = rest.split("\\u").map((digits) => Number.parseInt(digits, 16));
    return low === undefined ? code : (String.fromCharCode(code, low).codePointAt(0) ?? 0);
  }

  private characterClass(token: string): string {
    const isNegated = token[1] === "^";
    const tokens = tokensOf(token.slice(isNegated ? 2 : 1, -1), MEMBER);
    if (tokens.length === 0) return `[${isNegated ? "" : "^"}${this.ranges("", true)}]`;
    const members = tokens.map((each) => this.member(each));
    let inside = "";
    for (let index = 0; index < members.length; index++) {
      const [first, last] = [members[index], members[index + 2]];
      inside += typeof first === "number" ? this.character(first) : first;
      if (tokens[index + 1] !== "-" || typeof first !== "number" || typeof last !== "number") continue;
      if (last < first)
        throw badPattern(this.pattern, `the range ${tokens.slice(index, index + 3).join("")} runs backward`);
      inside += `-${this.character(last)}`;
      index += 2;
    }
    return `[${isNegated ? "^" : ""}${inside}]`;
  }
}

export function translatePattern(pattern: string, engine: Engine, dotTakesAll: boolean): string {
  const translator = new Translator(pattern, engine, dotTakesAll);
  return patternTokens(pattern)
    .map((token) => translator.token(token))
    .join("");
}
