/** The built-in engine against RE2, on the patterns that it is trusted with. */

import { expect, test } from "bun:test";
import fc from "fast-check";
import { compileFor, type Regex, regexOf } from "../../src/functions/scalar/strings/regex";
import { longestQuickText } from "../../src/functions/scalar/strings/regex-cost";
import { setInterruptSource } from "../../src/interrupt";
import { seeded } from "../support/random";
import { Session } from "../support/session";

const atom = fc.constantFrom(
  "a",
  "b",
  "é",
  "😀",
  ".",
  "[ab]",
  "[^a]",
  "\\w",
  "\\S",
  "\\W",
  "\\P{Ll}",
  "[j-t]",
  "[^k]",
  "\\d",
  "\\.",
  " ",
);
const quantifier = fc.constantFrom("", "", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{1,2}");
const { pattern } = fc.letrec<{ pattern: string }>((tie) => ({
  pattern: fc
    .array(
      fc.oneof(
        { maxDepth: 2 },
        { weight: 6, arbitrary: fc.tuple(atom, quantifier).map((parts) => parts.join("")) },
        { weight: 1, arbitrary: fc.constantFrom("^", "$", "|", "\\b", "\\B") },
        { weight: 2, arbitrary: fc.tuple(tie("pattern"), quantifier).map(([inner, times]) => `(${inner})${times}`) },
      ),
      { maxLength: 4 },
    )
    .map((parts) => parts.join("")),
}));
const texts = fc.array(fc.string({ unit: fc.constantFrom(..."aabAé😀1. \nsſK\u212aÉ"), maxLength: 7 }), {
  minLength: 8,
});

function answers(regex: Regex, text: string) {
  const groups = [...Array(regex.groupCount + 1).keys()];
  const matches = Array.from(regex.matchesIn(text), ({ start, end, group }) => [start, end, ...groups.map(group)]);
  return [regex.occursIn(text), regex.coversAll(text), regex.firstIn(text)?.end, matches];
}

test.each([
  "repeat('a', 30000) like '%' || repeat('a_', 3000) || 'b%'",
  "repeat('a', 30000) glob '*' || repeat('a?', 300) || 'b*'",
  "regexp_replace(repeat('ab', 2000000), '(a|b)+?', 'x', 'g')",
  "translate(repeat('ab', 20000), repeat('xy', 1000), 'z')",
])("one call of %s can be stopped", async (call) => {
  using session = new Session();
  let looks = 0;
  setInterruptSource(() => /countSteps/.test(new Error().stack) && ++looks > 0);
  const { error } = await session
    .attempt(`set dialect = 'sql'; select ${call}`)
    .finally(() => setInterruptSource(() => false));
  expect([error?.kind, looks > 0]).toEqual(["interrupted", true]);
});

test("a match over a long text gives its groups", async () => {
  using session = new Session();
  const text = "repeat('xé', 1000000) || 'ab😀c'";
  const sql = `set dialect = 'sql'; select regexp_extract(${text}, '(a|y)+(b.)', 2), length(regexp_replace(${text}, '(a|y)+b', ''))`;
  expect(await session.values(sql)).toEqual([["b😀", 2000002]]);
});

test("a pattern matches alike whichever engine a text's length chooses", () => {
  const agrees = fc.property(pattern, fc.constantFrom("", "i", "s"), texts, (source, options, all) => {
    const [chosen, linear] = [regexOf(source, options), compileFor("linear", source, options)];
    expect(all.map((text) => answers(chosen, text))).toEqual(all.map((text) => answers(linear, text)));
  });
  fc.assert(agrees, seeded(1500));
});

test.each([
  ["^(a+)+$", -1, -1],
  ["(a|aa)*b", -1, -1],
  ["a*a*a*a*a*b", 0, 8],
  [".*a.*b", 0, 30],
  ["//([a-z]+)[.]", 500, 1000],
  ["^(\\S+) (\\S+) (\\d+)$", 500, 1000],
])("%s is left to the built-in engine for texts of up to between %i and %i characters", (source, least, most) => {
  expect(longestQuickText(source, false)).toBeWithin(least, most + 1);
});
