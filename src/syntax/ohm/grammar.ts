/**
 * Makes an Ohm grammar from the recipes that `scripts/generate.ts` wrote. Ohm checked the grammar then, so each rule
 * is built here only when a statement first needs it: building and checking them all is a third of the start-up time.
 */

import type { Grammar, MatchResult, Node, Semantics } from "ohm-js";
import type { Dialect } from "../../functions/definition";
import type { Actions } from "../actions/nodes";
import { RECIPES } from "../generated/recipes";
import {
  type Application,
  applyRule,
  KEYWORD_RULE,
  type MatchState,
  matchingPattern,
  type ParsingExpression,
  type Repetition,
  type Starts,
  skippingEmpty,
  takeShortcuts,
} from "./shortcuts";

type Recipe = [kind: string, starts: Starts | null, ...operands: unknown[]];
type RuleRecipe = [formals: string[], body: Recipe, pattern?: string];

/** What Ohm's declarations leave out. */
interface Builder {
  grammar(details: null, name: string, parent: null, startRule: null, rules: object): Grammar;
  fromRecipe(recipe: Recipe): ParsingExpression;
  app(rule: string, operands: Recipe[]): Application;
  terminal(text: string): ParsingExpression;
}

function buildLazily(builder: Builder, recipes: Record<string, string>, hasShortcuts: boolean): Grammar {
  const grammar = builder.grammar(null, "Statements", null, null, {});
  const [apply, build, terminal] = [builder.app, builder.fromRecipe, builder.terminal];
  builder.app = (rule, operands) => {
    const application = apply.call(builder, rule, operands);
    // Ohm would copy `Chain<Sum, "+">` at each try, and spell out its key in the memo table again.
    if (operands.length > 0 && !JSON.stringify(operands).includes('["param"'))
      application.substituteParams = () => application;
    return application;
  };
  const ruleNamed = (name: string): RuleRecipe => JSON.parse(recipes[name]);
  const unbuilt = new Proxy(Object.getPrototypeOf(grammar.rules), {
    has: (builtIn, name) => name in recipes || name in builtIn,
    get(builtIn, name: string): unknown {
      if (!Object.hasOwn(recipes, name)) return builtIn[name];
      const [formals, recipe, pattern] = ruleNamed(name);
      const body = hasShortcuts && pattern ? matchingPattern(pattern, terminal) : builder.fromRecipe(recipe);
      return Object.defineProperty(grammar.rules, name, { value: { formals, body } })[name];
    },
  });
  Object.setPrototypeOf(grammar.rules, unbuilt);
  if (!hasShortcuts) return grammar;

  builder.fromRecipe = (recipe) => {
    // What a keyword starts with is the whole of it, so only its letters are left to match.
    const isKeyword = recipe[0] === "app" && recipe[2] === KEYWORD_RULE;
    const expression = build.call(builder, isKeyword ? (recipe[3] as Recipe[])[0] : recipe);
    expression.starts = recipe[1];
    if (recipe[0] === "app" && !isKeyword) expression.eval = applyRule;
    if (recipe[0] === "star" || recipe[0] === "opt") skippingEmpty(expression as Repetition);
    return expression;
  };
  const tokenPattern = new RegExp(`(${ruleNamed("space")[2]}*)(${ruleNamed("namePart")[2]}*)`, "uy");
  return Object.assign(grammar, { _matchStateInitializer: (state: MatchState) => takeShortcuts(state, tokenPattern) });
}

export function grammarOf(dialect: Dialect, hasShortcuts: boolean): Grammar {
  const { makeRecipe } = require("ohm-js") as { makeRecipe(recipe: (this: Builder) => Grammar): Grammar };
  return makeRecipe(function () {
    return buildLazily(this, RECIPES[dialect](), hasShortcuts);
  });
}

/** Named one by one, the actions would have Ohm build their rules to count children. `test/syntax/grammar.test.ts` does that. */
export function semanticsOf(grammar: Grammar, actions: Actions): Semantics {
  return grammar.createSemantics().addOperation("tree", {
    _nonterminal(this: Node, ...children: Node[]): unknown {
      const tree = Object.hasOwn(actions, this.ctorName)
        ? actions[this.ctorName].apply(this, children)
        : children[0].tree();
      // Ohm would keep a wrapper for every node of the statement.
      (this as unknown as { _childWrappers: Node[] })._childWrappers = [];
      return tree;
    },
  });
}

/** How far a failed match got, and the literal texts that it tried there. */
export function failureOf(match: MatchResult): { offset: number; expected: string[] } {
  const failure = match as MatchResult & {
    getRightmostFailurePosition(): number;
    getRightmostFailures(): { text: string }[];
  };
  return {
    offset: failure.getRightmostFailurePosition(),
    expected: failure.getRightmostFailures().map(({ text }) => text),
  };
}
