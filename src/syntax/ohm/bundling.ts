/** For the build: what of Ohm goes into the executable. */
import { dirname, join } from "node:path";

/** Ohm without its own grammars and operations, which the executable would build at every start and never use. */
export const ohmForRecipes: Bun.BunPlugin = {
  name: "Ohm for recipes",
  setup(build) {
    const root = dirname(Bun.resolveSync("ohm-js", import.meta.dir));
    const part = (name: string): string => JSON.stringify(join(root, "src", name));
    build.onResolve({ filter: /^ohm-js$/ }, ({ path }) => ({ path, namespace: "trimmed" }));
    build.onLoad({ filter: /./, namespace: "trimmed" }, () => ({
      contents: `export * from ${part("main-kernel.js")};
        import { Grammar } from ${part("Grammar.js")};
        import { Semantics } from ${part("Semantics.js")};
        Semantics.BuiltInSemantics = Semantics.createSemantics(Grammar.BuiltInRules, null);`,
    }));
  },
};
