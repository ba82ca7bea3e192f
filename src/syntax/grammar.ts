/**
 * Makes an Ohm grammar from the recipes that `scripts/generate.ts` wrote. Ohm checked the grammar then, so each rule
 * is built here only when a statement first needs it: building and checking them all is a third of the start-up time.
 */
import type { Grammar, Node, Semantics } from "ohm-js";
import type { Dialect } from "../functions/definition";
import type { Actions } from "./actions/nodes";
import { RECIPES } from "./generated/recipes";

/** What Ohm's declarations leave out. */
interface Application {
  substituteParams(): Application;
}

interface Builder {
  grammar(details: null, name: string, parent: null, startRule: null, rules: object): Grammar;
  fromRecipe(recipe: unknown): unknown;
  app(rule: string, operands: [kind: string][]): Application;
}

function buildLazily(builder: Builder, recipes: string): Grammar {
  const grammar = builder.grammar(null, "Statements", null, null, {});
  const apply = builder.app.bind(builder);
  builder.app = (rule, operands) => {
    const application = apply(rule, operands);
    // Ohm would copy `kw<"select">` at each try, and spell out its key in the memo table again.
    if (operands.length > 0 && !JSON.stringify(operands).includes('["param"'))
      application.substituteParams = () => application;
    return application;
  };
  for (const line of recipes.split("\n")) {
    const name = line.slice(0, line.indexOf(" "));
    const get = (): unknown => {
      const [formals, body] = JSON.parse(line.slice(name.length));
      const value = { formals, body: builder.fromRecipe(body) };
      Object.defineProperty(grammar.rules, name, { value });
      return value;
    };
    Object.defineProperty(grammar.rules, name, { get, configurable: true });
  }
  return grammar;
}

export function grammarOf(dialect: Dialect): Grammar {
  const { makeRecipe } = require("ohm-js") as { makeRecipe(recipe: (this: Builder) => Grammar): Grammar };
  return makeRecipe(function () {
    return buildLazily(this, RECIPES[dialect]);
  });
}

/** Named one by one, the actions would have Ohm build their rules to count children. `test/grammar.test.ts` does that. */
export function semanticsOf(grammar: Grammar, actions: Actions): Semantics {
  return grammar.createSemantics().addOperation("tree", {
    _nonterminal(this: Node, ...children: Node[]): unknown {
      return Object.hasOwn(actions, this.ctorName) ? actions[this.ctorName].apply(this, children) : children[0].tree();
    },
  });
}
