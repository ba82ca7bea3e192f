/** Functions that match regular expressions. `regex-syntax.ts` says how patterns are written. */

import type { Exact } from "../../../columns/types/exact";
import { BIGINT, BOOLEAN, TEXT } from "../../../columns/types/types";
import { plural, quote, SctError } from "../../../errors";
import { type EntriesFunction, type FunctionDefinition, type Implementation, scalar } from "../../definition";
import { about, internal, partial, remembering, taking } from "../../shorthand";
import { byStrings } from "./entries";
import { type Regex, regexOf } from "./regex";
import { engineFor } from "./regex-syntax";
import { checkLength } from "./text";

/** The overloads of a test of text against a pattern, without and with one more operand. */
function testing(holds: (text: string, pattern: string, last?: string) => boolean): Implementation[] {
  const evaluate = (text: string, pattern: string, last?: string): number => +holds(text, pattern, last);
  return [taking([TEXT, TEXT], BOOLEAN, evaluate), taking([TEXT, TEXT, TEXT], BOOLEAN, evaluate)];
}

function checkGroup({ groupCount }: Regex, pattern: string, group: Exact): void {
  if (group < 0 || group > groupCount)
    throw new SctError("value", `there is no group ${group}: ${quote(pattern)} has ${plural(groupCount, "group")}`);
}

function extract(text: string, pattern: string, group: Exact = 0, options?: string): string | undefined {
  const regex = regexOf(pattern, options);
  checkGroup(regex, pattern, group);
  return regex.firstIn(text)?.group(Number(group));
}

/** A mistake in the pattern is left to the first row that needs it, and so is a pattern that may take too many steps. */
function extracts(pattern: string, group: Exact = 0, options?: string): EntriesFunction | undefined {
  try {
    const [regex, index] = [regexOf(pattern, options), Number(group)];
    checkGroup(regex, pattern, group);
    return engineFor(pattern) === "linear" ? byStrings((text) => regex.firstIn(text)?.group(index) ?? "") : undefined;
  } catch (error) {
    if (error instanceof SctError) return undefined;
    throw error;
  }
}

/** Text, and the numbers of groups. */
const piecesOf = remembering((replacement: string): (string | number)[] =>
  replacement.split(/(\\[\d&\\])/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    return piece === "\\\\" ? "\\" : piece === "\\&" ? 0 : Number(piece[1]);
  }),
);

function replace(text: string, pattern: string, replacement: string, options = ""): string {
  const [regex, pieces] = [regexOf(pattern, options), piecesOf(replacement)];
  for (const piece of pieces) if (typeof piece === "number") checkGroup(regex, pattern, piece);
  let [result, copied] = ["", 0];
  for (const { start, end, group } of regex.matchesIn(text)) {
    result += text.slice(copied, start);
    for (const piece of pieces) {
      result += typeof piece === "string" ? piece : (group(piece) ?? "");
      checkLength("regexp_replace", result.length, text);
    }
    copied = end;
    if (!options.includes("g")) break;
  }
  return result + text.slice(copied);
}

function count(text: string, pattern: string): number {
  let found = 0;
  for (const _ of regexOf(pattern).matchesIn(text)) found++;
  return found;
}

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

const globPattern = remembering((glob: string): string =>
  glob.replace(/\[([!^]?)(.[^\]]*)\]|./gsu, (token, negation: string, members: string | undefined) => {
    if (members !== undefined) return `[${negation && "^"}${escaped(members)}]`;
    return token === "*" ? ".*" : token === "?" ? "." : escaped(token);
  }),
);

/** The standard's `similar to` has the wildcards of `like`, and takes `.`, `^` and `$` literally. */
function similarPattern(pattern: string, escapeCharacter: string): string {
  let [source, isEscaped, isInSet] = ["", false, false];
  for (const character of pattern) {
    if (!isEscaped && character === escapeCharacter) {
      isEscaped = true;
      continue;
    }
    if (isEscaped) source += /\w/.test(character) && character !== "_" ? `\\${character}` : escaped(character);
    else if (isInSet || !"%_.^$\\".includes(character)) {
      source += character;
      isInSet = isInSet ? character !== "]" : character === "[";
    } else source += character === "%" ? ".*" : character === "_" ? "." : escaped(character);
    isEscaped = false;
  }
  return source;
}

export function regularExpressions(): FunctionDefinition[] {
  return [
    scalar(
      { ...internal("similar to"), signature: "s similar to pattern [escape character]" },
      ...testing((text, pattern, escaping = "\\") => regexOf(similarPattern(pattern, escaping), "s").coversAll(text)),
    ),
    scalar(
      about(
        "reg_match(s, pattern[, options])",
        "Whether all of s matches an ECMAScript regular expression. \\h is a Han character, and \\H any other.",
        ["reg_match('12ab', '[1-9]+.*')", "true"],
        "regexp_full_match",
      ),
      ...testing((text, pattern, options) => regexOf(pattern, options).coversAll(text)),
    ),
    scalar(
      about(
        "regexp_matches(s, pattern[, options])",
        "Whether some part of s matches. Option i ignores case, s lets . match a line break, and m lets ^ and $ match at one.",
        ["regexp_matches('an Error', 'err', 'i')", "true"],
        "regexp_like",
      ),
      ...testing((text, pattern, options) => regexOf(pattern, options).occursIn(text)),
    ),
    scalar(
      about(
        "regexp_extract(s, pattern[, group[, options]])",
        "The first match, or one group of it. Empty text if there is none.",
        ["regexp_extract('id=42;', '=(\\d+)', 1)", "42"],
      ),
      ...[
        [TEXT, TEXT],
        [TEXT, TEXT, BIGINT],
        [TEXT, TEXT, BIGINT, TEXT],
      ].map((parameters) => ({
        ...taking(parameters, TEXT, (...operands: Parameters<typeof extract>) => extract(...operands) ?? ""),
        onEntries: extracts,
      })),
    ),
    scalar(
      about("regexp_substr(s, pattern)", "The first match, or NULL.", ["regexp_substr('id=42;', '\\d+')", "42"]),
      partial([TEXT, TEXT], TEXT, (text: string, pattern: string) => extract(text, pattern) ?? null),
    ),
    scalar(
      about(
        "regexp_replace(s, pattern, new[, options])",
        "Replaces the first match, or with option g every one. In new, \\1 is a group and \\0 the match.",
        ["regexp_replace('a1b2', '(\\d)', '<\\1>', 'g')", "a<1>b<2>"],
      ),
      taking([TEXT, TEXT, TEXT], TEXT, replace),
      taking([TEXT, TEXT, TEXT, TEXT], TEXT, replace),
    ),
    scalar(
      about("regexp_count(s, pattern)", "The number of matches.", ["regexp_count('banana', 'an')", "2"]),
      taking([TEXT, TEXT], BIGINT, count),
    ),
    scalar(
      about("regexp_escape(s)", "A pattern that matches just s.", ["regexp_escape('1.5')", "1\\.5"]),
      taking([TEXT], TEXT, escaped),
    ),
    scalar(
      about(
        "glob(pattern, s)",
        "Whether s fits a pattern in which * is any text, ? any character, and [a-z] one of some.",
        ["glob('*.[ct]sv', 'sales.csv')", "true"],
      ),
      taking([TEXT, TEXT], BOOLEAN, (glob: string, text: string) => +regexOf(globPattern(glob), "s").coversAll(text)),
    ),
  ];
}
