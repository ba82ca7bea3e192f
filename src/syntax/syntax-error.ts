/** Words a failed parse for a person: what is out of place, and the likeliest way to mend it. */
import { nearest, quote, SctError } from "../errors";
import type { StatementText } from "./statement-text";
import { unsupportedAt } from "./unsupported";

const WORD = /^[\w$\u0080-\uffff]+/;
const WORD_AT_END = /[\w$\u0080-\uffff]+$/;
const RESERVED = /^(and|as|case|distinct|else|false|from|not|null|or|select|then|true|union|when|where)$/i;
const [LITERAL_MARK, TEXT_MARK] = ["\x01", "\x02"];
/** Ohm's words for a name that failed on a reserved word, before any of a name's characters were tried. */
const NAME_REFUSED = "not a reservedWord";
/** Words that may follow a table or an expression. A misspelt one passes for an alias, and the next word fails. */
const CLAUSE_WORDS = ["from", "where", "group", "having", "order", "limit", "offset", "set", "values"];
const MAX_ALTERNATIVES = 8;

interface Site {
  /** The token that did not fit; empty at the end. */
  readonly token: string;
  /** The shape before it. */
  readonly before: string;
  /** The literal texts that would have fitted. */
  readonly expected: string[];
}

function either(choices: string[]): string {
  return choices.length > 1 ? `${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}` : choices[0];
}

function wantsName(expected: string[]): boolean {
  return expected.includes("[") || expected.includes(NAME_REFUSED);
}

function hintFor({ token, before, expected }: Site): string | undefined {
  const keywords = expected.filter((text) => /^[a-z_]{2,}$/.test(text));
  const wantsValue = expected.includes(LITERAL_MARK) && expected.includes("(");
  const unclosed = before.split("(").length - before.split(")").length;
  const previous = WORD_AT_END.exec(before)?.[0] ?? "";
  const meant = nearest(token, keywords);
  const previousMeant = nearest(previous, CLAUSE_WORDS);
  if (before.endsWith(",") && (token === "" || token === ")" || RESERVED.test(token)))
    return "remove the comma before it, or add what is missing";
  if (previousMeant && previousMeant !== previous.toLowerCase())
    return `did you mean ${previousMeant} instead of ${previous}?`;
  if (meant && !RESERVED.test(token)) return `did you mean ${meant}?`;
  if (wantsValue && token === "") return "a value or a column should follow";
  if (
    wantsValue ||
    (wantsName(expected) && RESERVED.test(token) && (keywords.length <= MAX_ALTERNATIVES || before.endsWith("(")))
  ) {
    const advice = `${wantsValue ? "a value or a column" : "a name"} should come here`;
    return RESERVED.test(token) ? `${advice}; to use this word as a name, write [${token}]` : advice;
  }
  if (token === ")" && unclosed <= 0) return "this bracket closes nothing";
  if (unclosed > 0 && expected.includes(")"))
    return token === "" ? "a closing bracket is missing" : "a comma or a closing bracket may be missing before it";
  if (before === "") return "a statement starts with a word such as select, insert, load or create";
  const choices = [
    ...keywords,
    ...expected.filter((text) => text === "(" || text === "=").map((text) => `"${text}"`),
    ...(wantsName(expected) ? ["a name"] : []),
    ...(expected.includes(TEXT_MARK) ? ["text in quotes"] : []),
  ];
  if (choices.length > 0 && choices.length <= MAX_ALTERNATIVES) return `${either(choices)} should come here`;
  return token === "" ? undefined : "a comma, an operator or a semicolon may be missing before it";
}

/** `offset` is the furthest that the grammar got, and `expected` what it tried there. */
export function syntaxError(statementText: StatementText, offset: number, expected: string[]): SctError {
  const { shape } = statementText;
  // A keyword that matched only the start of a word leaves the offset inside that word.
  const wordStart = WORD.test(shape.slice(offset, offset + 1))
    ? WORD_AT_END.exec(shape.slice(Math.max(0, offset - 256), offset))?.[0]
    : "";
  const start = offset - (wordStart?.length ?? 0);
  const refusal = unsupportedAt(shape, start);
  if (refusal) return refusal;
  const rest = shape.slice(start, start + 256);
  const token = WORD.exec(rest)?.[0] ?? rest.slice(0, 1).trim();
  const before = shape.slice(Math.max(0, start - 65_536), start).trim();
  const lift = token === TEXT_MARK ? statementText.literalAt({ start, end: start }) : undefined;
  const hint =
    lift?.kind === "quoted" && wantsName(expected)
      ? `double quotes make text in the sct dialect; for a name, write [${lift.value}]`
      : hintFor({ token, before, expected: wordStart ? [wordStart.toLowerCase()] : expected });
  if (token === "") {
    const end = shape.trimEnd().length;
    return new SctError("syntax", "syntax error: the statement ends too soon", { hint, span: { start: end, end } });
  }
  const span = { start, end: start + token.length };
  return new SctError("syntax", `syntax error at ${quote(statementText.textOf(span))}`, { hint, span });
}
