/** The checks that the parser leaves out to start quickly. */
import { expect, test } from "bun:test";
import { readGrammars } from "../scripts/grammars";
import { ACTIONS } from "../src/syntax/parser";

test.each(Object.entries(readGrammars()))("each action of %s has a rule, and takes all its children", (_, grammar) => {
  expect(() => grammar.createSemantics().addOperation("tree", ACTIONS)).not.toThrow();
  expect(() => grammar.createSemantics().addOperation("tree", { ...ACTIONS, Where: () => null })).toThrow(
    "wrong arity",
  );
});
