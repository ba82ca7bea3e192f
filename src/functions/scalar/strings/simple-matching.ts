/** AMI's `~~`, whose patterns are made of tests that `like` can do. */

import { type FunctionDefinition, scalar } from "../../definition";
import { call } from "../../expression/builders";
import { about, internal, macro } from "../../shorthand";
import type { ByteTest } from "./entries";
import { literalsTest } from "./like";
import { byteTest } from "./patterns";

/** Splits at a character that no backslash stands before. */
function splitAt(tokens: readonly string[], separator: string): string[][] {
  const parts: string[][] = [[]];
  for (const token of tokens) {
    if (token === separator) parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts;
}

function termTest(tokens: readonly string[]): ByteTest {
  if (tokens[0] === "!") {
    const test = termTest(tokens.slice(1));
    return (bytes, start, end) => 1 - test(bytes, start, end);
  }
  const opened = tokens[0] === "^" ? tokens.slice(1) : ["*", ...tokens];
  const closed = opened.at(-1) === "$" ? opened.slice(0, -1) : [...opened, "*"];
  return literalsTest(
    ...splitAt(closed, "*").map((piece) => piece.map((token) => token.replace(/^\\(?=.)/su, "")).join("")),
  );
}

function patternTest(pattern: string): ByteTest {
  const tokens = pattern.match(/\\?./gsu) ?? [];
  const choices = splitAt(tokens, "|").map((choice) => splitAt(choice, "&").map(termTest));
  return (bytes, start, end) => +choices.some((terms) => terms.every((test) => test(bytes, start, end)));
}

export function simpleMatching(): FunctionDefinition[] {
  return [
    macro(
      about(
        "text_matches(s, pattern)",
        "s ~~ pattern: whether s contains it, ignoring case. ^ and $ are the ends, * is any text, and !, & and | combine patterns.",
        ["text_matches('David', '^dav&!son$')", "true"],
      ),
      [2],
      (operands) => call("matches in lower case", ...operands.map((operand) => call("lower", operand))),
    ),
    scalar(internal("matches in lower case"), byteTest(2, patternTest)),
  ];
}
