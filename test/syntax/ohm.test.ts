/** `src/syntax/ohm/` relies on parts of Ohm that are not its public API. A new version that moves one fails here, by name. */
import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import * as ohm from "ohm-js";
import { projectFiles, readProjectFile } from "../support/folders";

const grammar = ohm.grammar('Trial { Start = Twice<"a">  Twice<x> = x x }');

function matchState() {
  const states = [];
  Object.assign(Object.create(grammar), { _matchStateInitializer: (state) => states.push(state) }).match("aa");
  return states[0];
}

function builder() {
  return ohm.makeRecipe(function () {
    return this;
  });
}

const INTERNALS = {
  makeRecipe: () => ohm.makeRecipe,
  toRecipe: () => JSON.parse(grammar.toRecipe())[5].Start[4][0] === "app",
  "Builder.grammar, fromRecipe, app and terminal": () =>
    ["grammar", "fromRecipe", "app", "terminal"].every((name) => builder()[name]),
  substituteParams: () => builder().app("Twice", []).substituteParams,
  allowsSkippingPrecedingSpace: () => builder().terminal("a").allowsSkippingPrecedingSpace(),
  "rules that inherit by prototype": () => "any" in Object.getPrototypeOf(grammar.rules),
  _matchStateInitializer: () => matchState(),
  _bindings: () => Array.isArray(matchState()._bindings),
  _posStack: () => Array.isArray(matchState()._posStack),
  _applicationStack: () => Array.isArray(matchState()._applicationStack),
  pushBinding: () => matchState().pushBinding,
  evalOnce: () => builder().app("Twice", []).evalOnce,
  toMemoKey: () => builder().app("Twice", []).toMemoKey() === "Twice",
  matchLength: () => grammar.match("aa")._cst.matchLength === 2,
  _childWrappers: () =>
    grammar
      .createSemantics()
      .addOperation("kept", {
        _nonterminal(..._children) {
          return this._childWrappers.length > 0;
        },
      })(grammar.match("aa"))
      .kept(),
  truncateBindings: () => matchState().truncateBindings,
  "MatchState.eval, input and inputStream.pos": () =>
    matchState().eval && matchState().input === "aa" && matchState().inputStream.pos === 2,
  getRightmostFailurePosition: () => grammar.match("ab").getRightmostFailurePosition() === 1,
  getRightmostFailures: () => grammar.match("ab").getRightmostFailures()[0].text === "a",
  "the source files that the build bundles": () =>
    ["main-kernel.js", "Grammar.js", "Semantics.js"].every((name) =>
      existsSync(join(dirname(Bun.resolveSync("ohm-js", import.meta.dir)), "src", name)),
    ),
};

test.each(Object.keys(INTERNALS))("Ohm still has %s", (name) => {
  expect(INTERNALS[name](), `Ohm has moved ${name}: adapt src/syntax/ohm/ to it`).toBeTruthy();
});

test("no other folder uses them", () => {
  const named = new RegExp(
    `\\b(${Object.keys(INTERNALS)
      .filter((name) => /^\w+$/.test(name))
      .join("|")}|main-kernel)\\b`,
  );
  const users = ["src/**/*.ts", "scripts/**/*.ts"]
    .flatMap(projectFiles)
    .filter((file) => named.test(readProjectFile(file)));
  expect([...new Set(users.map(dirname))]).toEqual(["src/syntax/ohm"]);
});
