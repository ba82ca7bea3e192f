/** What an editor needs to know of the language: its words, and whether a statement is all there. */
import { SctError } from "../errors";
import type { Dialect } from "../functions/definition";
import { allFunctions } from "../functions/registry";
import { parseStatements } from "../syntax/parser";
import { Script } from "../syntax/script";

export { spell } from "../planner/names";
export { KEYWORDS } from "../syntax/generated/recipes";

export function functionNames(): string[] {
  return [...allFunctions()].flatMap(([name, { example }]) => (example && /^\w+$/.test(name) ? [name] : []));
}

export async function helpWords(): Promise<string[]> {
  return [...(await import("./manual")).helpTopics(), "functions", ...functionNames()];
}

/** Whether nothing but comments follows the last semicolon. */
export function isTerminated(text: string, dialect: Dialect): boolean {
  const script = new Script("");
  script.append(text);
  while (script.next(dialect));
  script.end();
  const rest = script.next(dialect);
  return !rest || (!rest.fault && rest.shape.trim() === "");
}

/** Whether a statement is wrong only in that more must follow. */
export function endsTooSoon(text: string, dialect: Dialect): boolean {
  const piece = Script.of("", text).next(dialect);
  if (!piece || piece.fault) return true;
  try {
    parseStatements(piece);
    return false;
  } catch (error) {
    if (!(error instanceof SctError)) throw error;
    return (error.span?.start ?? 0) >= piece.shape.trimEnd().length;
  }
}
