/**
 * Finds where a statement ends, and lifts its literals and comments out. What is left is its shape, which is all
 * that Ohm ever sees: a million inserts that differ only in their values are parsed once.
 *
 * The scanner knows what is quoted, what is a number and where an operand ends, and nothing else of the grammar.
 */

import { type ErrorKind, SctError } from "../errors";
import type { Dialect } from "../functions/definition";
import { checkInterruptSometimes } from "../interrupt";
import type { StoredExpression } from "../storage/table/schema";
import { type Lift, Lifts } from "./lifts";
import { type Excerpt, StatementText } from "./statement-text";

export const MAX_DEPTH = 100;
export const MAX_STATEMENT_LENGTH = 256 * 2 ** 20;

/** As the grammar spells them. */
const MARKS: Record<Lift["kind"], string> = {
  number: "\x01",
  text: "\x02",
  quoted: "\x02",
  temporal: "\x03",
  parameter: "\x05",
  subscript: "\x06",
  blank: " ",
};

const NUMBER =
  /(?:0[xX][\da-fA-F]+|0[bB][01]+|\d+(?![\d.]|[eE][-+]?\d|[fd](?!\w)))(?:u[1248](?!\w))?|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:[fd](?!\w))?/y;
const TEMPORAL = /\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d(?:\.\d+)?)?(?!\d)|\d\d?:\d\d:\d\d(?:\.\d+)?/y;
const RAW_OPENING = /@"([^\s()"\\]*)\(/y;
const WIDE_SPACE = /[\u0085\u00a0\u2000-\u200b\u2028\u2029\u202f\u3000\ufeff]/;

const JOINED_PIECES = 4096;

function wordSet(words: string): Set<string> {
  return new Set(words.split(/\s+/));
}

/** A name or a value follows each of these words, so none of them ends an operand. */
const LEADING_WORDS = wordSet("and as by case distinct else from into join not or select table then update when where");
/** These do so too, unless they are columns. */
const OFTEN_LEADING_WORDS =
  wordSet(`add all alter asc between cols_of column columnize constraint decolumnize desc describe drop
  exists fields_of having help ilike import in index is like limit load modify offset on over project qualify recompute
  rename rows_of set summarize to truncate using vacuum view window with`);
const OTHER_CLAUSE_WORDS = wordSet("end except first group inner intersect last left order right union");
const LONGEST_LEADING_WORD = 11;
const WORD_AT_END = /(\.?)([\w$\u0080-\uffff]+)$/;
/** Brackets that the grammar can take for a subscript, or else for a name if they hold a word. */
const PLAIN_SUBSCRIPT = /\[(?:[-:$\d][-:$\d ]*|[A-Za-z_]\w*)\]/y;
const NEXT_WORD = / +([A-Za-z]+)/y;

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

function isWordPart(code: number): boolean {
  const letter = code | 32;
  return (
    (letter >= 97 && letter <= 122) ||
    isDigit(code) ||
    code === 95 ||
    code === 36 ||
    (code >= 128 && !WIDE_SPACE.test(String.fromCharCode(code)))
  );
}

class Scanner {
  private readonly text: string;
  private readonly isSct: boolean;
  private readonly lifts = new Lifts();
  /** The shape so far. Its pieces are joined now and then, since each takes far more memory than its characters. */
  private joined = "";
  private readonly pieces: string[] = [];
  private shapeLength = 0;
  /** The text up to here is already in the shape. */
  private copied: number;
  private depth = 0;
  private fault?: SctError;

  constructor(
    private readonly excerpt: Excerpt,
    private readonly start: number,
    private readonly dialect: Dialect,
  ) {
    this.text = excerpt.text;
    this.isSct = dialect === "sct";
    this.copied = start;
  }

  scan(isComplete: boolean): StatementText | undefined {
    const { text } = this;
    let at = this.start;
    while (at < text.length && text.charCodeAt(at) !== 59) at = this.token(at);
    if (at >= text.length && !isComplete) return undefined;
    const shape = this.joined + this.pieces.join("") + text.slice(this.copied, at);
    return new StatementText(this.dialect, shape, this.lifts, this.excerpt, this.start, at + 1, this.fault);
  }

  /** Deals with whatever starts at `at`, and returns where that ends. */
  private token(at: number): number {
    const { text } = this;
    const code = text.charCodeAt(at);
    if (code === 32) return at + 1;
    if (isDigit(code) || (code === 46 && isDigit(text.charCodeAt(at + 1)))) return this.number(at);
    if (code === 36 && isDigit(text.charCodeAt(at + 1))) return this.parameter(at);
    if (isWordPart(code)) {
      let end = at + 1;
      while (isWordPart(text.charCodeAt(end))) end++;
      return end;
    }
    const next = text[at + 1];
    switch (text[at]) {
      case "'":
        return this.quoted(at, "'", "text");
      case '"':
        return this.isSct ? this.escapedText(at) : this.quoted(at, '"');
      case "`":
        return this.quoted(at, "`");
      case "[":
        if (!this.startsSubscript(at)) return this.quoted(at, "]");
        this.open(at);
        return this.lift("subscript", at, at + 1);
      case "@":
        return this.rawText(at);
      case "(":
        this.open(at);
        break;
      case ")":
      case "]":
        this.depth--;
        break;
      case "-":
        if (next === "-" && !(this.isSct && this.subtractsNegative(at))) return this.lineComment(at);
        break;
      case "/":
        if (next === "/" && this.isSct) return this.lineComment(at);
        if (next === "*") return this.blockComment(at);
        break;
      default:
        if (code >= 128) return this.lift("blank", at, at + 1);
        if (code < 9) this.refuse(at, "syntax", `the control character U+000${code} cannot stand outside quotes`);
    }
    return at + 1;
  }

  private open(at: number): void {
    if (++this.depth > MAX_DEPTH) this.refuse(at, "limit", `brackets are nested deeper than the limit of ${MAX_DEPTH}`);
  }

  private operandEndsAt(at: number): "yes" | "no" | "perhaps" {
    const before = this.text.slice(Math.max(this.start, at - LONGEST_LEADING_WORD - 2), at);
    const [, qualified, word] = WORD_AT_END.exec(before.toLowerCase()) ?? [];
    if (!word) return /[)\]'"`]$/.test(before) ? "yes" : "no";
    if (!isWordPart(word.charCodeAt(word.length - 1)) || (!qualified && LEADING_WORDS.has(word))) return "no";
    return !qualified && OFTEN_LEADING_WORDS.has(word) ? "perhaps" : "yes";
  }

  private startsSubscript(at: number): boolean {
    const follows = this.excerpt.isOfFormat1 ? "no" : this.operandEndsAt(at);
    return follows === "yes" || (follows === "perhaps" && this.match(PLAIN_SUBSCRIPT, at) !== null);
  }

  /** Whether two dashes stand between operands on one line, as in `a--b` and `a --1`. In `a --b` they start a note. */
  private subtractsNegative(at: number): boolean {
    const { text } = this;
    const next = text[at + 2] ?? " ";
    if (this.excerpt.isOfFormat1) return /\S/.test(next);
    let end = at;
    while (text[end - 1] === " " || text[end - 1] === "\t") end--;
    const [follows, isJoined] = [this.operandEndsAt(end), end === at];
    if (follows === "no" || (follows === "perhaps" && !isJoined) || /['"]/.test(text[end - 1])) return false;
    const number = this.match(NUMBER, at + 2)?.[0];
    if (!number) return /[($]/.test(next) || (isJoined && (/[[`]/.test(next) || isWordPart(next.charCodeAt(0))));
    const after = at + 2 + number.length;
    const word = isJoined ? undefined : this.match(NEXT_WORD, after)?.[1].toLowerCase();
    const isProse =
      word !== undefined && ![LEADING_WORDS, OFTEN_LEADING_WORDS, OTHER_CLAUSE_WORDS].some((words) => words.has(word));
    return !isProse && !isWordPart(text.charCodeAt(after)) && !this.match(TEMPORAL, at + 2);
  }

  private lift(kind: Lift["kind"], start: number, end: number): number {
    checkInterruptSometimes();
    this.pieces.push(this.text.slice(this.copied, start), MARKS[kind]);
    this.shapeLength += start - this.copied + 1;
    this.copied = end;
    this.lifts.add(kind, this.shapeLength - 1, end - this.start - this.shapeLength);
    if (this.pieces.length > JOINED_PIECES) this.joined += this.pieces.splice(0).join("");
    return end;
  }

  private refuse(at: number, kind: ErrorKind, message: string, hint?: string): void {
    const start = this.shapeLength + at - this.copied;
    this.fault ??= new SctError(kind, message, { hint, span: { start, end: start + 1 } });
  }

  private unclosed(at: number, what: string, closing: string): number {
    this.refuse(at, "syntax", `this ${what} is never closed`, `end it with ${closing}`);
    return this.text.length;
  }

  private match(pattern: RegExp, at: number): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.text);
  }

  private number(at: number): number {
    const { text } = this;
    let end = at;
    while (isDigit(text.charCodeAt(end))) end++;
    const next = text.charCodeAt(end);
    // Digits before a comma, a bracket, a space or a semicolon are most numbers, and need no pattern.
    if (next === 44 || next === 41 || next === 32 || next === 59) return this.lift("number", at, end);
    const temporal = this.isSct ? this.match(TEMPORAL, at)?.[0] : undefined;
    const spelling = temporal ?? this.match(NUMBER, at)?.[0] ?? text[at];
    return this.lift(temporal ? "temporal" : "number", at, at + spelling.length);
  }

  private parameter(at: number): number {
    let end = at + 1;
    while (isDigit(this.text.charCodeAt(end))) end++;
    return this.lift("parameter", at, end);
  }

  /** The closing character is doubled to stand for itself. A name stays in the shape. */
  private quoted(at: number, closing: string, what: "text" | "name" = "name"): number {
    const { text } = this;
    let close = text.indexOf(closing, at + 1);
    while (close >= 0 && text[close + 1] === closing) close = text.indexOf(closing, close + 2);
    if (close < 0) return this.unclosed(at, what, closing);
    return what === "name" ? close + 1 : this.lift("text", at, close + 1);
  }

  private escapedText(at: number): number {
    const { text } = this;
    let close = at + 1;
    while (close < text.length && text[close] !== '"') close += text[close] === "\\" ? 2 : 1;
    if (close >= text.length) return this.unclosed(at, "text", '"');
    return this.lift("quoted", at, close + 1);
  }

  /** `@"tag(anything)tag"`. */
  private rawText(at: number): number {
    const opening = this.isSct ? this.match(RAW_OPENING, at) : null;
    if (!opening) return at + 1;
    const [first, closing] = [at + opening[0].length, `)${opening[1]}"`];
    const close = this.text.indexOf(closing, first);
    if (close < 0) return this.unclosed(at, "raw text", closing);
    return this.lift("text", at, close + closing.length);
  }

  private lineComment(at: number): number {
    const lineEnd = this.text.indexOf("\n", at);
    return this.lift("blank", at, lineEnd < 0 ? this.text.length : lineEnd);
  }

  private blockComment(at: number): number {
    const close = this.text.indexOf("*/", at + 2);
    return close < 0 ? this.unclosed(at, "comment", "*/") : this.lift("blank", at, close + 2);
  }
}

/** The piece that starts at `start`. Undefined if its semicolon has yet to arrive. */
export function scanStatement(
  excerpt: Excerpt,
  start: number,
  dialect: Dialect,
  isComplete: boolean,
): StatementText | undefined {
  return new Scanner(excerpt, start, dialect).scan(isComplete);
}

/** A view's query or a column's default. `source` names it in errors. */
export function scanStored(source: string, { sql, dialect, format }: StoredExpression): StatementText {
  const excerpt = {
    source,
    text: sql,
    firstLine: 1,
    firstColumn: 1,
    parameters: [],
    isOfFormat1: format === undefined,
  };
  return scanStatement(excerpt, 0, dialect, true) as StatementText;
}
