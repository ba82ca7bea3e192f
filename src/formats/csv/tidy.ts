/**
 * Rewrites records that are not quite RFC 4180, line for line: padding around fields, runs of spaces between them,
 * single quotes, quotes escaped with a backslash, and quotes that were not escaped at all. The SIMD scanner stays strict, and clean files never come here.
 */

import { untouchedBytes } from "../../columns/vector/page-release";
import { EXCERPT_BYTES, Fault, LINE_FEED, MAX_FIELDS, QUOTE, RETURN } from "../fields/faults";
import type { Syntax } from "../format";
import { startsWith } from "../io/streams";
import { NO_BYTE, QUOTE_FAULTS } from "./records";

export interface Tidied {
  readonly bytes: Uint8Array;
  /** Where the last sound record ends in the input. What is said of a broken one depends on the lines after it. */
  readonly end: number;
  /** Comments, and records that made no sense, by their offsets in `bytes`. Each is there as one quoted field. */
  readonly broken: Fault[];
  /** How many fields had stray quotes. */
  readonly strays: number;
  readonly escapes: boolean;
  /** For a sample: where each record starts in the input, and where one more would. */
  readonly starts: number[];
}

/** What is written: everything, the first records with their long fields cut short, or nothing. */
export type Extent = "all" | "sample" | "nothing";

/** A sample's fields are whole until it has this many bytes. */
const WHOLE_SAMPLE_BYTES = 2 ** 18;
export const MOST_SAMPLE_RECORDS = 2 ** 15;

const [TAB, SPACE, BACKSLASH] = [9, 32, 92];
type Trouble = keyof typeof QUOTE_FAULTS;

export function hasEscapedQuote(bytes: Uint8Array, quote = QUOTE): boolean {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(Uint8Array.of(BACKSLASH, quote));
}

/** The scanner cannot take such records as they stand. */
export function needsTidying({ trims, escapes, isSpaced, quote = NO_BYTE }: Syntax): boolean {
  return !!(trims || escapes || isSpaced) || (quote !== NO_BYTE && quote !== QUOTE);
}

/** With `isComplete`, the input's end ends its last record. */
export function tidy(bytes: Uint8Array, syntax: Syntax, isComplete: boolean, extent: Extent = "all"): Tidied {
  const attempt = (escapes: boolean): Tidied => new Tidier(bytes, { ...syntax, escapes }, isComplete, extent).run();
  const troubles = ({ broken, strays }: Tidied): number => broken.length + strays;
  const plain = attempt(syntax.escapes ?? false);
  if (syntax.escapes !== undefined || troubles(plain) === 0 || !hasEscapedQuote(bytes, syntax.quote)) return plain;
  const escaped = attempt(true);
  return troubles(escaped) < troubles(plain) ? escaped : plain;
}

class Tidier {
  private readonly output: Uint8Array;
  private at = 0;
  private length = 0;
  private strays = 0;
  private readonly quote: number;
  /** No line ends between these two. */
  private readonly line = { start: 0, end: -1 };

  constructor(
    private readonly bytes: Uint8Array,
    private readonly syntax: Syntax & { readonly escapes: boolean },
    private readonly isComplete: boolean,
    private readonly extent: Extent,
  ) {
    this.quote = syntax.quote ?? QUOTE;
    this.output = untouchedBytes(extent === "nothing" ? 0 : bytes.length * 3 + 8);
  }

  run(): Tidied {
    const { bytes, output, syntax } = this;
    const [broken, starts]: [Fault[], number[]] = [[], [0]];
    let soundEnd = 0;
    while (this.at < bytes.length && starts.length <= MOST_SAMPLE_RECORDS) {
      const [start, written] = [this.at, this.length];
      const isComment = syntax.comments?.isGiven && startsWith(bytes.subarray(start), syntax.comments.mark);
      let [field, trouble]: [number, Trouble | undefined] = [0, isComment ? "goesOn" : this.field()];
      for (; !trouble && this.passSeparator(); field++) {
        if (field + 1 < MAX_FIELDS) {
          output[this.length++] = syntax.separator;
          trouble = this.field();
        } else trouble = this.surplusField();
      }
      if (trouble) this.at = this.lineEnd(this.at);
      // The last byte may be half of a CRLF.
      const isCut = trouble === "unclosed" || this.at >= bytes.length - (bytes[this.at] === RETURN ? 1 : 0);
      if (isCut && !this.isComplete) {
        [this.at, this.length] = [start, written];
        break;
      }
      if (trouble) {
        const [message, hint] = QUOTE_FAULTS[trouble];
        broken.push(new Fault(written, message, hint, trouble === "tooWide" ? undefined : field));
        this.length = written;
        this.writeQuoted(start, this.at, false);
      }
      this.at += bytes[this.at] === RETURN && bytes[this.at + 1] === LINE_FEED ? 2 : 1;
      output[this.length++] = LINE_FEED;
      if (this.extent === "sample") starts.push(this.at);
      if (!trouble) soundEnd = Math.min(this.at, bytes.length);
    }
    const end = this.isComplete ? bytes.length : soundEnd;
    return {
      bytes: output.subarray(0, this.length),
      end,
      broken,
      strays: this.strays,
      escapes: syntax.escapes,
      starts,
    };
  }

  private passSeparator(): boolean {
    if (this.syntax.isSpaced) this.at = this.skipBlanks(this.at);
    if (this.endsLine(this.at)) return false;
    if (!this.syntax.isSpaced) this.at++;
    return true;
  }

  /** Passes over a field beyond the limit, which must be empty. */
  private surplusField(): Trouble | undefined {
    const { at, bytes } = this;
    if (bytes[at] === this.quote && bytes[at + 1] === this.quote) this.at += 2;
    if (this.syntax.trims) this.at = this.skipPadding(this.at);
    return this.endsField(this.at) ? undefined : "tooWide";
  }

  /** Where to stop copying a field. */
  private cut(start: number, end: number): number {
    if (this.extent !== "sample") return this.extent === "all" ? end : start;
    return Math.min(end, start + Math.max(EXCERPT_BYTES, WHOLE_SAMPLE_BYTES - this.length));
  }

  /** Writes a field and stops at its end, or says what is wrong and stays at its start. */
  private field(): Trouble | undefined {
    const [{ bytes, output }, { isSpaced, trims, separator }] = [this, this.syntax];
    const start = isSpaced ? this.skipBlanks(this.at) : trims ? this.skipPadding(this.at) : this.at;
    if (bytes[start] === this.quote) {
      const trouble = this.quotedField(start);
      // Programs that write tabs often know nothing of quoting. Only the end of the input shows that a quote is not closed.
      if (!trouble || separator !== TAB || (trouble === "unclosed" && !this.isComplete)) return trouble;
    }
    let end = this.fieldEnd(start);
    this.at = end;
    while (trims && end > start && this.isPadding(end - 1)) end--;
    if (bytes[start] === QUOTE) this.writeQuoted(start, end, false);
    else for (let at = start, stop = this.cut(start, end); at < stop; at++) output[this.length++] = bytes[at];
    return undefined;
  }

  private quotedField(open: number): Trouble | undefined {
    const { bytes } = this;
    const close = this.closeOf(open);
    if (close >= bytes.length) return "unclosed";
    if (this.endsField(this.skipPadding(close + 1))) {
      this.writeQuoted(open + 1, close, true);
      this.at = this.skipPadding(close + 1);
      return undefined;
    }
    const [fieldEnd, lineEnd] = [this.fieldEnd(close), this.lineEnd(open)];
    if (close > (this.syntax.separator === TAB ? this.fieldEnd(open) : lineEnd)) return "goesOn";
    // In `"Big" Jim` the quotes are around a word, and not around the field.
    const isWord = bytes[close + 1] === SPACE && !bytes.subarray(close + 1, fieldEnd).includes(this.quote);
    const last = isWord ? fieldEnd : this.likelyClose(close, lineEnd);
    if (last < 0) return "goesOn";
    this.writeQuoted(isWord ? open : open + 1, last, false);
    this.at = isWord ? last : last + 1;
    this.strays++;
    return undefined;
  }

  private closeOf(open: number): number {
    const [{ bytes, quote }, { escapes }] = [this, this.syntax];
    for (let at = open + 1; at < bytes.length; at++) {
      if (bytes[at] !== quote && !(escapes && bytes[at] === BACKSLASH)) continue;
      if (this.isEscape(at)) at++;
      else if (bytes[at] === quote) return at;
    }
    return bytes.length;
  }

  /** Among the line's quotes that a field could end at, the first with pairs before it, or else the first; or -1. */
  private likelyClose(stray: number, lineEnd: number): number {
    const { bytes } = this;
    let first = -1;
    for (let at = stray + 1, inner = 1; at < lineEnd; at++) {
      if (bytes[at] !== this.quote) continue;
      if (first >= 0 && bytes[at - 1] === this.syntax.separator) break;
      if (this.endsField(at + 1) && inner % 2 === 0) return at;
      if (this.endsField(at + 1) && first < 0) first = at;
      inner++;
    }
    return first;
  }

  private writeQuoted(start: number, end: number, isEscaped: boolean): void {
    const { bytes, output } = this;
    output[this.length++] = QUOTE;
    for (let at = start, stop = this.cut(start, end); at < stop; at++) {
      if (isEscaped && this.isEscape(at)) at++;
      if (bytes[at] === QUOTE) output[this.length++] = QUOTE;
      output[this.length++] = bytes[at];
    }
    output[this.length++] = QUOTE;
  }

  /** The byte is there only to say that the next one is text. */
  private isEscape(at: number): boolean {
    const [byte, next] = [this.bytes[at], this.bytes[at + 1]];
    return byte === this.quote
      ? next === byte
      : byte === BACKSLASH && this.syntax.escapes && (next === this.quote || next === BACKSLASH);
  }

  private isPadding(at: number): boolean {
    return this.isBlank(at) && !this.endsField(at);
  }

  private isBlank(at: number): boolean {
    return this.bytes[at] === SPACE || this.bytes[at] === TAB;
  }

  private skipBlanks(from: number): number {
    let at = from;
    while (this.isBlank(at)) at++;
    return at;
  }

  private skipPadding(from: number): number {
    let at = from;
    while (this.isPadding(at)) at++;
    return at;
  }

  private endsLine(at: number): boolean {
    return at >= this.bytes.length || this.bytes[at] === LINE_FEED || this.bytes[at] === RETURN;
  }

  private endsField(at: number): boolean {
    return (
      this.endsLine(at) || this.bytes[at] === this.syntax.separator || (!!this.syntax.isSpaced && this.isBlank(at))
    );
  }

  private fieldEnd(from: number): number {
    const [{ bytes }, { separator }] = [this, this.syntax];
    let at = from;
    // Nothing else above a space can end a field.
    while (at < bytes.length && ((bytes[at] > SPACE && bytes[at] !== separator) || !this.endsField(at))) at++;
    return at;
  }

  /** Each of a line's fields may ask. */
  private lineEnd(from: number): number {
    const { line } = this;
    if (from >= line.start && from <= line.end) return line.end;
    let at = from;
    while (!this.endsLine(at)) at++;
    [line.start, line.end] = [from, at];
    return at;
  }
}
