/** The text between two semicolons, split into its shape and its literals. */

import type { Type, Value } from "../columns/types/types";
import { type Location, SctError, type Span, SQL_STATES } from "../errors";
import type { Dialect } from "../functions/definition";
import { FORMAT_VERSION } from "../storage/io/framing";
import type { StoredExpression } from "../storage/table/schema";
import { type Lift, type Lifts, liftedValue } from "./lifts";

/** The value of a `$1`. It is never part of any text. */
export interface Parameter {
  readonly type: Type;
  readonly value: Value;
  /** For a NULL that stands in for a value still to come: is told each type that the statement converts it to. */
  onConversion?(type: Type): void;
}

/** Some of a script, and where that stands in the whole. */
export interface Excerpt {
  readonly source: string;
  readonly text: string;
  readonly firstLine: number;
  readonly firstColumn: number;
  readonly parameters: readonly Parameter[];
  /** It was stored in format 1, and is read as it was then: `x[1]` has an alias, and `--x` is no comment. */
  readonly isOfFormat1?: boolean;
}

export class StatementText {
  constructor(
    readonly dialect: Dialect,
    readonly shape: string,
    private readonly lifts: Lifts,
    private readonly excerpt: Excerpt,
    /** Where it starts in the excerpt, and where the next piece does. */
    private readonly start: number,
    readonly next: number,
    /** The first thing that the scanner found wrong. */
    readonly fault?: SctError,
  ) {}

  literalAt({ start }: Span): Lift {
    const index = this.lifts.countBefore(start);
    const kind = this.lifts.kindAt(index);
    const first = this.start + start;
    const spelling = this.excerpt.text.slice(
      first + this.lifts.excessBefore(index),
      first + 1 + this.lifts.excessBefore(index + 1),
    );
    return { kind, value: liftedValue(kind, spelling) };
  }

  get isOfFormat1(): boolean {
    return this.excerpt.isOfFormat1 ?? false;
  }

  get hasQuotedText(): boolean {
    return this.lifts.offsetsOf("quoted").length > 0;
  }

  /** The highest number among its parameters. */
  get parameterCount(): number {
    return this.lifts
      .offsetsOf("parameter")
      .reduce((most, start) => Math.max(most, Number(this.literalAt({ start, end: start }).value)), 0);
  }

  parameterAt(span: Span): Parameter {
    const number = this.literalAt(span).value;
    const parameter = this.excerpt.parameters[Number(number) - 1];
    if (parameter) return parameter;
    throw new SctError("name", `no value was given for $${number}`, { span, sqlState: SQL_STATES.unknownParameter });
  }

  /** Part of the text, to be kept and planned again by other statements. */
  stored(span: Span): StoredExpression {
    if (this.lifts.offsetsOf("parameter").some((at) => at >= span.start && at < span.end))
      throw new SctError("syntax", "a definition that is stored cannot hold a parameter", { span });
    return { sql: this.textOf(span), dialect: this.dialect, format: FORMAT_VERSION };
  }

  /** What the user wrote for part of the shape. */
  textOf({ start, end }: Span): string {
    return this.excerpt.text.slice(this.offsetOf(start), this.offsetOf(end));
  }

  locate(span: Span): Location {
    const { source, text, firstLine, firstColumn } = this.excerpt;
    const start = this.offsetOf(span.start);
    let [line, lineStart] = [firstLine, 0];
    for (let at = text.indexOf("\n"); at >= 0 && at < start; at = text.indexOf("\n", at + 1))
      [line, lineStart] = [line + 1, at + 1];
    const lineBreak = text.indexOf("\n", start);
    const lineEnd = Math.max(
      start,
      lineBreak < 0 ? text.length : text[lineBreak - 1] === "\r" ? lineBreak - 1 : lineBreak,
    );
    const end = Math.min(this.offsetOf(span.end), lineEnd);
    const column = start - lineStart + (line === firstLine ? firstColumn : 1);
    return {
      source,
      line,
      column,
      before: text.slice(lineStart, start),
      marked: text.slice(start, end),
      after: text.slice(end, lineEnd),
    };
  }

  private offsetOf(shapeOffset: number): number {
    return this.start + shapeOffset + this.lifts.excessBefore(this.lifts.countBefore(shapeOffset));
  }
}
