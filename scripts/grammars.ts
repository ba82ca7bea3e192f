/** Reads and checks the grammars in `grammar/`. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Grammar, grammars } from "ohm-js";

export function grammarSource(): string {
  return ["words", "queries", "statements", "ami", "targit", "stormbase", "sct", "sql"]
    .map((name) => readFileSync(join(import.meta.dir, "../grammar", `${name}.ohm`), "utf8"))
    .join("\n");
}

export function readGrammars(): Record<"sct" | "sql", Grammar> {
  const { Sct, Sql } = grammars(grammarSource());
  return { sct: Sct, sql: Sql };
}
