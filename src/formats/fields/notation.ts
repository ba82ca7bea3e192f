/**
 * Numbers and dates as people write them. There are two notations, and a column keeps to one:
 *
 *   first     1,234.5    31/01/2024
 *   second    1.234,5    01/31/2024
 *
 * A column is read in the first until a value fits only one of them, which settles it. A value that fits both, with
 * different meanings, is a doubt. Only fields that the plain readers refuse come here, so clean files pay nothing.
 */

import { encodeText } from "../../columns/types/text";
import type { DeclaredType } from "../../storage/table/schema";
import { hasShortYear, respellDate } from "./date-spellings";

/** With `date_format`, a column starts out as `formatted`, which holds only dates. */
export const NOTATIONS = { formatted: 0, first: 1, second: 2 };

/** What programs write for a missing value. In a text column they are just text. */
export const NULL_WORDS = ["NA", "N/A", "NULL", "\\N", "NaN", "nan", "null", "n/a", "#N/A", "Null", "None"];

/** These stand for no value too, but perhaps not on purpose, so a warning counts them. A spreadsheet's errors are in its language. */
const ODD_NULL = /^(?:[-–—]|-nan(?:\(ind\))?|-NaN|#[¡¿]?\p{Lu}[\p{Lu}/0_.]+[!?]|#N\/?[DV]|Err:\d{3})$/u;

export function isNullWord(text: string): boolean {
  return NULL_WORDS.includes(text) || ODD_NULL.test(text);
}

export interface Conventions {
  readonly notation?: number;
  /** What the user has said, which holds in either notation. */
  readonly decimal?: "." | ",";
  readonly isDayFirst?: boolean;
  /** Gives the ISO spelling of text that fits `date_format`. */
  readonly readFormatted?: (text: string) => string | undefined;
}

export interface ColumnRules extends Conventions, DeclaredType {
  /** An inferred type must hold each value exactly as written; a declared one converts what it can. */
  readonly isInferred: boolean;
  readonly notNull: boolean;
  readonly isSettled?: boolean;
  /** The user's word for NULL, which counts in text too. */
  readonly nullWord?: string;
  /** Text is written in hexadecimal. */
  readonly isHex?: boolean;
  /** As in `Syntax`. */
  readonly marksText?: boolean;
}

const LONGEST_VALUE = 64;
const NUMBER_LIKE = /^[-+]?[.,]?\d[\d.,'’ \u00a0\u202f]*(e[-+]?\d+)?$/i;
/** The second group is the mark between thousands. Indian numbers have pairs of digits before the last three. */
const WITH_POINT =
  /^[-+]?(\d*|[1-9]\d{0,2}([,'’ \u00a0\u202f])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(\.\d*)?(e[-+]?\d+)?$/i;
const WITH_COMMA = /^[-+]?(\d*|[1-9]\d{0,2}([.'’ \u00a0\u202f])\d{3}(?:\2\d{3})*)(,\d+)?(e[-+]?\d+)?$/i;
const NETWORK_ADDRESS = /^[12]\d\d(\.[12]\d\d){3}$/;
const TRUTHS: Record<string, string> = { yes: "true", y: "true", t: "true", no: "false", n: "false", f: "false" };

export function hasDecimalComma({ decimal, notation }: Conventions): boolean {
  return decimal ? decimal === "," : notation === NOTATIONS.second;
}

function respellNumber(text: string, hasComma: boolean): string | undefined {
  if (!hasComma) return WITH_POINT.test(text) ? text.replace(/[^-+\d.e]/gi, "") : undefined;
  return WITH_COMMA.test(text) && !NETWORK_ADDRESS.test(text)
    ? text.replace(/[^-+\d,e]/gi, "").replace(",", ".")
    : undefined;
}

/** Trimmed text as the plain readers would have it; or undefined if it breaks the notation. Words stay as they are. */
export function respell(text: string, conventions: Conventions): string | undefined {
  const { notation, isDayFirst = notation !== NOTATIONS.second, readFormatted } = conventions;
  if (notation === NOTATIONS.formatted)
    return readFormatted?.(text) ?? (/^\d{4}-\d\d-\d\d/.test(text) ? text : undefined);
  if (text.length > LONGEST_VALUE) return text;
  const signed = text.startsWith("−") ? `-${text.slice(1)}` : text;
  const isNumberLike = NUMBER_LIKE.test(signed);
  const number = isNumberLike ? respellNumber(signed, hasDecimalComma(conventions)) : undefined;
  if (number !== undefined) return number;
  const date = respellDate(text, isDayFirst);
  return isNumberLike && date === text ? undefined : date;
}

export interface Spelling {
  readonly text: string;
  readonly bytes: Uint8Array;
  /** In the second notation, while the column is not settled. */
  readonly other?: string;
}

/** Dates repeat, and so do many amounts. */
const REMEMBERED_SPELLINGS = 8192;

/** The first value of each kind that a warning or a later decision needs. */
export interface Signs {
  /** One that had to be respelled, and what it became. One with a year of two digits is preferred. */
  example?: readonly [string, string];
  /** One that lost digits to a scale that nobody chose, or its leading zeros to a declared type. */
  rounded?: string;
  padded?: string;
  /** An odd word that was taken for NULL. */
  oddNull?: string;
  /** A number that may be a code, such as `1E5`, and one with a sign in its exponent, as no code has. */
  code?: string;
  signedExponent?: string;
}

/** What a column's values have shown. */
export class Evidence {
  isSettled: boolean;
  /** A value that the other notation reads differently, and its row in the window. */
  doubt?: { readonly text: string; readonly row: number };
  readonly signs: Signs = {};
  oddNulls = 0;
  private known?: Map<string, Spelling>;
  private hasShortYear = false;

  constructor(private readonly rules: ColumnRules) {
    this.isSettled = rules.isSettled ?? false;
  }

  spellingOf(written: string): Spelling | undefined {
    const { rules } = this;
    this.known ??= new Map();
    const known = this.known.get(written);
    if (known) return known;
    const isTruth = rules.type.kind === "boolean" && !rules.isInferred && Object.hasOwn(TRUTHS, written.toLowerCase());
    const text = isTruth ? TRUTHS[written.toLowerCase()] : respell(written, rules);
    if (text === undefined) return undefined;
    const isOpen = !this.isSettled && !isTruth && rules.notation !== NOTATIONS.formatted;
    const other = isOpen ? respell(written, { ...rules, notation: NOTATIONS.second }) : text;
    const spelling = { text, bytes: encodeText(text), other };
    if (this.known.size < REMEMBERED_SPELLINGS) this.known.set(written, spelling);
    if (text !== written && !this.hasShortYear) {
      this.hasShortYear = rules.type.kind !== "float" && hasShortYear(written);
      if (this.hasShortYear || !this.signs.example) this.signs.example = [written, text];
    }
    return spelling;
  }

  /** Takes account of a value that fitted its column. */
  weigh(written: string, { text, other }: Spelling, row: number): void {
    if (other === undefined) this.isSettled = true;
    else if (other !== text && isGraver(written, this.doubt?.text)) this.doubt = { text: written, row };
  }
}

/** `1.234` is a number as we write them, so `1,234` is the greater doubt. */
export function isGraver(doubt: string, earlier: string | undefined): boolean {
  return earlier === undefined || (doubt.includes(",") && !earlier.includes(","));
}
