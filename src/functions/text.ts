/** Functions on text. Positions and lengths are in characters, counted from 1. */
import type { Exact } from "../columns/exact";
import { countCharacters } from "../columns/text";
import { BIGINT, TEXT } from "../columns/types";
import { call } from "./build";
import { coalesce } from "./conditionals";
import { type Documentation, type FunctionDefinition, type ScalarFunction, scalar } from "./definition";
import { constant } from "./expression";

const SURROGATE = /[\ud800-\udfff]/;

/** The text itself if it can be indexed by character, and otherwise its characters. */
export function characters(text: string): string | string[] {
  return SURROGATE.test(text) ? [...text] : text;
}

/** Characters `from` up to `to`, counted from 0; places outside the text hold nothing. */
function cut(text: string, from: number, to: number): string {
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

function splice(text: string, position: Exact, length: Exact, insert: string): string {
  const from = indexAt(text, position);
  return cut(text, 0, from) + insert + cut(text, from + Math.max(0, Number(length)), Infinity);
}

function trimSpaces(text: string, left: boolean, right: boolean): string {
  let [start, end] = [0, text.length];
  while (left && start < end && text[start] === " ") start++;
  while (right && end > start && text[end - 1] === " ") end--;
  return text.slice(start, end);
}

function onText(documentation: Omit<Documentation, "signature">, evaluate: (text: string) => string): ScalarFunction {
  return scalar(
    { ...documentation, signature: `${documentation.name}(s)` },
    { parameters: [TEXT], returns: TEXT, evaluate },
  );
}

export const TEXT_FUNCTIONS: FunctionDefinition[] = [
  onText({ name: "lower", aliases: ["lcase"], help: "In lower case.", example: ["lower('Éa')", "éa"] }, (text) =>
    text.toLowerCase(),
  ),
  onText({ name: "upper", aliases: ["ucase"], help: "In upper case.", example: ["upper('éa')", "ÉA"] }, (text) =>
    text.toUpperCase(),
  ),
  onText({ name: "trim", help: "Without spaces at either end.", example: ["trim(' a b ')", "a b"] }, (text) =>
    trimSpaces(text, true, true),
  ),
  onText(
    {
      name: "trim_l",
      aliases: ["ltrim"],
      help: "Without spaces at the start.",
      example: ["length(trim_l('  a '))", "2"],
    },
    (text) => trimSpaces(text, true, false),
  ),
  onText(
    {
      name: "trim_r",
      aliases: ["rtrim"],
      help: "Without spaces at the end.",
      example: ["length(trim_r('  a '))", "3"],
    },
    (text) => trimSpaces(text, false, true),
  ),
  scalar(
    { name: "length", signature: "length(s)", help: "The number of characters.", example: ["length('中文')", "2"] },
    {
      parameters: [TEXT],
      returns: BIGINT,
      evaluate: (text: string) => characters(text).length,
      range: () => ({ min: 0, max: 2 ** 31 - 1 }),
      onBytes: () => countCharacters,
    },
  ),
  scalar(
    {
      name: "substr",
      aliases: ["substring"],
      signature: "substr(s, at[, n])",
      help: "n characters from a position, or all the rest. A negative position counts from the end.",
      example: ["substr('abcdef', 2, 3)", "bcd"],
    },
    { parameters: [TEXT, BIGINT], returns: TEXT, evaluate: substring },
    { parameters: [TEXT, BIGINT, BIGINT], returns: TEXT, evaluate: substring },
  ),
  scalar(
    {
      name: "replace",
      signature: "replace(s, old, new), or replace(s, at, n, new)",
      help: "Replaces every occurrence of some text, or n characters from a position.",
      example: ["replace('abcdef', 2, 3, 'X')", "aXef"],
    },
    {
      parameters: [TEXT, TEXT, TEXT],
      returns: TEXT,
      evaluate: (text: string, old: string, insert: string) => (old ? text.split(old).join(insert) : text),
    },
    { parameters: [TEXT, BIGINT, BIGINT, TEXT], returns: TEXT, evaluate: splice },
  ),
  {
    kind: "macro",
    name: "concat",
    signature: "concat(a, b, ...)",
    help: "Joins values as text, leaving out NULLs.",
    example: ["concat('a', null, 1)", "a1"],
    expand(operands) {
      const empty = constant(TEXT, "");
      const texts = operands.map((operand) => coalesce([call("||", operand, empty), empty]));
      return texts.length > 0 ? texts.reduce((left, right) => call("||", left, right)) : undefined;
    },
  },
];
