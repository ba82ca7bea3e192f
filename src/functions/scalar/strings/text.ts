/** Functions on text. Positions and lengths are in characters, counted from 1. */

import { entryLengths } from "../../../columns/kernels/texts";
import type { Exact } from "../../../columns/types/exact";
import { encodeText } from "../../../columns/types/text";
import { BIGINT, TEXT } from "../../../columns/types/types";
import { SctError } from "../../../errors";
import { countSteps } from "../../../interrupt";
import {
  type Documentation,
  type EntriesFunction,
  type FunctionDefinition,
  type ScalarFunction,
  scalar,
} from "../../definition";
import { call, caseOf, isNull, withValues } from "../../expression/builders";
import { constant } from "../../expression/expression";
import { about, internal, macro, taking } from "../../shorthand";
import { coalesce } from "../conditionals";
import { between, changingCase, narrowing, type Place } from "./entries";

const SURROGATE = /[\ud800-\udfff]/;
const MAX_MADE_CHARACTERS = 50_000_000;

/** Refuses a result before it is made, if it would be huge and longer than the text that it comes from. */
export function checkLength(functionName: string, length: number, source = ""): void {
  if (length <= MAX_MADE_CHARACTERS || length <= source.length) return;
  throw new SctError("limit", `the result of ${functionName} would pass the limit of 50,000,000 characters`);
}

/** The text itself if it can be indexed by character, and otherwise its characters. */
export function characters(text: string): string | string[] {
  return SURROGATE.test(text) ? [...text] : text;
}

/** Characters `from` up to `to`, counted from 0; places outside the text hold nothing. */
export function cut(text: string, from: number, to: number): string {
  const piece = characters(text).slice(Math.max(0, from), Math.max(0, to));
  return typeof piece === "string" ? piece : piece.join("");
}

/** A negative position counts from the end. */
function indexAt(text: string, position: Exact): number {
  return position < 0 ? characters(text).length + Number(position) : Number(position) - 1;
}

function substring(text: string, position: Exact, length: Exact = Infinity): string {
  const from = indexAt(text, position);
  return cut(text, from, from + Number(length));
}

function substrings(position: Exact, length: Exact = Infinity): EntriesFunction {
  const [isFromEnd, from] = [position < 0, position < 0 ? Number(position) : Number(position) - 1];
  const placeAt = (index: number): Place => ({ characters: Math.max(0, isFromEnd ? -index : index), isFromEnd });
  return between(placeAt(from), placeAt(from + Number(length)));
}

/** Both ends are included, and a negative one counts from the end. */
function sliceOf(text: string, first: Exact, last: Exact): string {
  return cut(text, indexAt(text, first), indexAt(text, last) + 1);
}

function splice(text: string, position: Exact, length: Exact, insert: string): string {
  const from = indexAt(text, position);
  return cut(text, 0, from) + insert + cut(text, from + Math.max(0, Number(length)), Infinity);
}

function trimming(
  name: string,
  where: "the start" | "the end" | "either end",
  example: [string, string],
  alias: string,
): ScalarFunction {
  const [left, right] = [where !== "the end", where !== "the start"];
  const trim = (text: string, unwanted = " "): string => {
    const all = characters(text);
    let [start, end] = [0, all.length];
    for (; left && start < end && unwanted.includes(all[start]); start++) countSteps(unwanted.length);
    for (; right && end > start && unwanted.includes(all[end - 1]); end--) countSteps(unwanted.length);
    return cut(text, start, end);
  };
  const onEntries = (unwanted = " "): EntriesFunction | undefined => {
    const listed = encodeText(unwanted);
    if (listed.length > unwanted.length) return undefined;
    const isUnwanted = Uint8Array.from({ length: 256 }, (_, byte) => +listed.includes(byte));
    return narrowing((bytes, spans, at) => {
      while (left && spans[at] < spans[at + 1] && isUnwanted[bytes[spans[at]]] === 1) spans[at]++;
      while (right && spans[at] < spans[at + 1] && isUnwanted[bytes[spans[at + 1] - 1]] === 1) spans[at + 1]--;
    });
  };
  const help = `Without spaces, or any of the characters, at ${where}.`;
  const documentation = about(`${name}(s[, characters])`, help, example, alias);
  return scalar(
    documentation,
    { ...taking([TEXT], TEXT, trim), onEntries },
    { ...taking([TEXT, TEXT], TEXT, trim), onEntries },
  );
}

function replaceAll(text: string, old: string, insert: string): string {
  if (old === "") return text;
  const pieces = text.split(old);
  checkLength("replace", text.length + (pieces.length - 1) * (insert.length - old.length), text);
  return pieces.join(insert);
}

function onText(documentation: Documentation, evaluate: (text: string) => string): ScalarFunction {
  return scalar(documentation, taking([TEXT], TEXT, evaluate));
}

function inCase(documentation: Documentation, isUpper: boolean): ScalarFunction {
  const change = (text: string): string => (isUpper ? text.toUpperCase() : text.toLowerCase());
  return scalar(documentation, { ...taking([TEXT], TEXT, change), onEntries: () => changingCase(change, isUpper) });
}

export function textFunctions(): FunctionDefinition[] {
  return [
    inCase(about("lower(s)", "In lower case.", ["lower('Éa')", "éa"], "lcase"), false),
    inCase(about("upper(s)", "In upper case.", ["upper('éa')", "ÉA"], "ucase"), true),
    onText(
      about("initcap(s)", "Each word with a capital, and the rest in lower case.", [
        "initcap('éMILE zola')",
        "Émile Zola",
      ]),
      (text) => text.toLowerCase().replace(/(?<![\p{L}\p{M}\p{N}])\p{L}/gu, (letter) => letter.toUpperCase()),
    ),
    onText(about("strip_accents(s)", "Without accents.", ["strip_accents('Crème')", "Creme"]), (text) =>
      text
        .normalize("NFD")
        .replace(/[\u0300-\u036f]/g, "")
        .normalize("NFC"),
    ),
    trimming("trim", "either end", ["trim(' a b ')", "a b"], "btrim"),
    trimming("trim_l", "the start", ["trim_l('0070', '0')", "70"], "ltrim"),
    trimming("trim_r", "the end", ["trim_r('0070', '0')", "007"], "rtrim"),
    scalar(
      about(
        "length(s)",
        "The number of characters.",
        ["length('中文')", "2"],
        "len",
        "char_length",
        "character_length",
      ),
      {
        ...taking([TEXT], BIGINT, (text: string) => characters(text).length),
        range: () => ({ min: 0, max: 2 ** 31 - 1 }),
        onEntries: () => entryLengths,
      },
    ),
    scalar(
      about(
        "substr(s, at[, n])",
        "n characters from a position, or all the rest. A negative position counts from the end.",
        ["substr('abcdef', 2, 3)", "bcd"],
        "substring",
      ),
      { ...taking([TEXT, BIGINT], TEXT, substring), onEntries: substrings },
      { ...taking([TEXT, BIGINT, BIGINT], TEXT, substring), onEntries: substrings },
    ),
    scalar(
      internal("element of text"),
      taking([TEXT, BIGINT], TEXT, (text: string, at: Exact) => sliceOf(text, at, at)),
    ),
    scalar(internal("slice of text"), taking([TEXT, BIGINT, BIGINT], TEXT, sliceOf)),
    scalar(
      about(
        "replace(s, old, new), or replace(s, at, n, new)",
        "Replaces every occurrence of some text, or n characters from a position.",
        ["replace('abcdef', 2, 3, 'X')", "aXef"],
      ),
      taking([TEXT, TEXT, TEXT], TEXT, replaceAll),
      taking([TEXT, BIGINT, BIGINT, TEXT], TEXT, splice),
    ),
    macro(
      about("concat(a, b, ...)", "Joins values as text, leaving out NULLs.", ["concat('a', null, 1)", "a1"]),
      [1, Infinity],
      (operands) => {
        const empty = constant(TEXT, "");
        const texts = operands.map((operand) => coalesce([call("||", operand, empty), empty]));
        return texts.reduce((left, right) => call("||", left, right));
      },
    ),
    macro(
      about("concat_ws(separator, a, b, ...)", "Joins values as text with a separator, leaving out NULLs.", [
        "concat_ws('-', 'a', null, 1)",
        "a-1",
      ]),
      [2, Infinity],
      ([separator, ...values]) =>
        withValues([separator, ...values], (between, ...shared) => {
          // Each value brings a separator, and the first of those is then cut off.
          const empty = constant(TEXT, "");
          const pieces = shared.map((value) => caseOf([[isNull(value), empty]], call("||", between, value)));
          const joined = pieces.reduce((left, right) => call("||", left, right));
          return call("substr", joined, call("+", call("length", between), constant(BIGINT, 1)));
        }),
    ),
  ];
}
