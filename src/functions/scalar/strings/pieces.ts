/** Finds, takes and arranges pieces of text. Positions and lengths are in characters, counted from 1. */

import { piecesBetween } from "../../../columns/kernels/texts";
import type { Exact } from "../../../columns/types/exact";
import { encodeText } from "../../../columns/types/text";
import { BIGINT, TEXT } from "../../../columns/types/types";
import { SctError } from "../../../errors";
import { countSteps } from "../../../interrupt";
import { type Documentation, type EntriesFunction, type FunctionDefinition, scalar } from "../../definition";
import { about, internal, remembering, taking } from "../../shorthand";
import { between, type Place } from "./entries";
import { rememberingLast } from "./patterns";
import { characters, checkLength, cut } from "./text";

const [START, END] = [false, true].map((isFromEnd): Place => ({ characters: 0, isFromEnd }));

function lengthOf(text: string): number {
  return characters(text).length;
}

function left(text: string, count: Exact): string {
  return cut(text, 0, count < 0 ? lengthOf(text) + Number(count) : Number(count));
}

function right(text: string, count: Exact): string {
  return cut(text, count < 0 ? -Number(count) : lengthOf(text) - Number(count), Infinity);
}

function padding(documentation: Documentation, join: (text: string, filling: string) => string): FunctionDefinition {
  const pad = (text: string, length: Exact, fill = " "): string => {
    const missing = Number(length) - lengthOf(text);
    if (missing <= 0 || fill === "") return cut(text, 0, Number(length));
    checkLength(documentation.name, Number(length));
    return join(text, cut(fill.repeat(Math.ceil(missing / lengthOf(fill))), 0, missing));
  };
  return scalar(documentation, taking([TEXT, BIGINT], TEXT, pad), taking([TEXT, BIGINT, TEXT], TEXT, pad));
}

function repeat(text: string, count: Exact): string {
  if (text === "" || count <= 0) return "";
  checkLength("repeat", lengthOf(text) * Number(count), text);
  return text.repeat(Number(count));
}

/** `unpack` asks for each piece of one text in turn. */
const piecesOf = rememberingLast((text, separator) => (separator === "" ? [text] : text.split(separator)));

function splitPart(text: string, separator: string, position: Exact): string {
  if (position === 0)
    throw new SctError("value", "split_part counts from 1, or from -1 at the end, so 0 is no position");
  return piecesOf(text, separator).at(position > 0 ? Number(position) - 1 : Number(position)) ?? "";
}

function splitParts(separator: string, position: Exact): EntriesFunction | undefined {
  const wanted = encodeText(separator);
  // Separators that could overlap must be counted from the start.
  if (position === 0 || wanted.length === 0 || (position < 0 && wanted.length > 1)) return undefined;
  return (dictionary) =>
    piecesBetween(dictionary, wanted, Math.max(-(2 ** 31) + 1, Math.min(2 ** 31 - 1, Number(position))));
}

export function positionOf(text: string, part: string): number {
  const index = text.indexOf(part);
  return index < 0 ? 0 : lengthOf(text.slice(0, index)) + 1;
}

const charactersOf = remembering((text: string): string[] => [...text]);

function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [charactersOf(from), charactersOf(to)];
  let result = "";
  for (const character of text) {
    countSteps(sources.length);
    const index = sources.indexOf(character);
    result += index < 0 ? character : (targets[index] ?? "");
  }
  return result;
}

export function textPieces(): FunctionDefinition[] {
  return [
    scalar(about("left(s, n)", "The first n characters, or all but the last -n.", ["left('abcde', 2)", "ab"]), {
      ...taking([TEXT, BIGINT], TEXT, left),
      onEntries: (count: Exact) => between(START, { characters: Math.abs(Number(count)), isFromEnd: count < 0 }),
    }),
    scalar(about("right(s, n)", "The last n characters, or all but the first -n.", ["right('abcde', 2)", "de"]), {
      ...taking([TEXT, BIGINT], TEXT, right),
      onEntries: (count: Exact) => between({ characters: Math.abs(Number(count)), isFromEnd: count >= 0 }, END),
    }),
    padding(
      about("lpad(s, n[, fill])", "Fills the start, with spaces by default, or cuts the end, to make n characters.", [
        "lpad('7', 3, '0')",
        "007",
      ]),
      (text, filling) => filling + text,
    ),
    padding(
      about("rpad(s, n[, fill])", "Fills the end, with spaces by default, or cuts it, to make n characters.", [
        "rpad('a', 4, 'xy')",
        "axyx",
      ]),
      (text, filling) => text + filling,
    ),
    scalar(
      about("repeat(s, n)", "s, n times over.", ["repeat('ab', 3)", "ababab"]),
      taking([TEXT, BIGINT], TEXT, repeat),
    ),
    scalar(
      about("reverse(s)", "The characters from last to first.", ["reverse('abc')", "cba"]),
      taking([TEXT], TEXT, (text: string) => [...text].reverse().join("")),
    ),
    scalar(
      about(
        "split_part(s, separator, n)",
        "The nth piece between separators, or empty text. A negative n counts from the end.",
        ["split_part('a-b-c', '-', 2)", "b"],
      ),
      { ...taking([TEXT, TEXT, BIGINT], TEXT, splitPart), onEntries: splitParts },
    ),
    scalar(
      internal("count pieces"),
      taking([TEXT, TEXT], BIGINT, (text: string, separator: string) => piecesOf(text, separator).length),
    ),
    scalar(
      about(
        "strpos(s, part)",
        "Where part first occurs in s, or 0.",
        ["strpos('banana', 'na')", "3"],
        "instr",
        "position",
      ),
      { ...taking([TEXT, TEXT], BIGINT, positionOf), range: () => ({ min: 0, max: 2 ** 31 - 1 }) },
    ),
    scalar(
      about("translate(s, from, to)", "Replaces each character of from by the one at its place in to, or by nothing.", [
        "translate('a-b.c', '-.', '+')",
        "a+bc",
      ]),
      taking([TEXT, TEXT, TEXT], TEXT, translate),
    ),
  ];
}
