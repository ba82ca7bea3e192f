/** The parser's shortcuts, against Ohm matching the grammar as it is written. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { KEYWORDS } from "../../src/syntax/generated/recipes";
import { Parser } from "../../src/syntax/parser";
import { Script } from "../../src/syntax/script";
import { projectFiles, readProjectFile } from "../support/folders";
import { seeded } from "../support/random";
import { parseScript, wholeText } from "../support/script-format";

const ODD_TOKENS = [...'()[]`",.*/%+-<>=!~|&^#$_:\t\n\0\x01\x02é𝒳', "::", "||", "**", "]]", "``", "x1", "in_", "asc1"];

function shapesOfScripts(dialect) {
  const shapes = new Set();
  for (const path of projectFiles("test/sql/**/*.sql"))
    for (const { sql } of parseScript(path, wholeText(readProjectFile(path))).steps) {
      const script = Script.of(path, sql ?? "");
      for (let statementText = script.next(dialect); statementText; statementText = script.next(dialect))
        shapes.add(statementText.shape);
    }
  return [...shapes].filter((shape) => shape.length < 400);
}

function outcome(parser, shape) {
  try {
    return parser.parse(shape, "Script", () => undefined) ?? "no match";
  } catch (error) {
    return error.message;
  }
}

test.each(["sct", "sql"])("the shortcuts of %s give the same tree, or none", (dialect) => {
  const [quick, thorough] = [new Parser(dialect, true), new Parser(dialect, false)];
  const token = fc.oneof(fc.constantFrom(...KEYWORDS), fc.constantFrom(...ODD_TOKENS), fc.constant(""));
  const edit = fc.record({ at: fc.nat(), replaces: fc.boolean(), token, gap: fc.constantFrom("", " ") });
  let matched = 0;
  fc.assert(
    fc.property(fc.constantFrom(...shapesOfScripts(dialect)), fc.array(edit, { maxLength: 2 }), (written, edits) => {
      const tokens = written.split(/\b/);
      for (const { at, replaces, token, gap } of edits) tokens.splice(at % tokens.length, +replaces, gap + token + gap);
      const shape = tokens.join("");
      const expected = outcome(thorough, shape);
      if (Array.isArray(expected)) matched++;
      expect(outcome(quick, shape)).toEqual(expected);
    }),
    seeded(1000),
  );
  expect(matched).toBeGreaterThan(250);
});
