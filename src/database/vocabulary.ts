/** What an editor needs to know of the language: its words, and whether a statement is all there. */

import { SctError } from "../errors";
import type { Dialect } from "../functions/definition";
import { documentedNames } from "../functions/registry";
import type { Statement } from "../syntax/ast";
import { parseStatements } from "../syntax/parser";
import { Script } from "../syntax/script";

export { spell } from "../binder/names";
export { KEYWORDS } from "../syntax/generated/recipes";

export function functionNames(): string[] {
  return documentedNames().filter((name) => /^\w+$/.test(name));
}

export async function helpWords(): Promise<string[]> {
  return [...(await import("./help/manual")).helpTopics(), "functions", ...functionNames()];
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
  const statementText = Script.of("", text).next(dialect);
  if (!statementText || statementText.fault) return true;
  try {
    parseStatements(statementText);
    return false;
  } catch (error) {
    if (!(error instanceof SctError)) throw error;
    return (error.span?.start ?? 0) >= statementText.shape.trimEnd().length;
  }
}

const CHANGES: readonly Statement["kind"][] = [
  "insert",
  "update",
  "delete",
  "truncate",
  "sync",
  "load",
  "createTable",
  "alterTable",
  "drop",
];

/**
 * At a prompt, a change that runs on into another statement is more likely one that was given up half-typed than one
 * whose semicolon was left out. Any other fault is left for running the text to find.
 */
export function checkSeparated(source: string, text: string, dialect: Dialect): void {
  const script = Script.of(source, text);
  for (let statementText = script.next(dialect); statementText; statementText = script.next(dialect)) {
    let statements: Statement[] = [];
    try {
      statements = parseStatements(statementText);
    } catch (error) {
      if (!(error instanceof SctError)) throw error;
    }
    const isChange = (each: Statement): boolean =>
      CHANGES.includes(each.kind) || (each.kind === "query" && "into" in each.first && each.first.into !== undefined);
    const next = statements.find((_, index) => index > 0 && isChange(statements[index - 1]));
    if (!next) continue;
    throw new SctError("syntax", "another statement starts here, with no semicolon after the change before it", {
      hint: "nothing was run; end the change with ; or leave it out",
      location: statementText.locate({ start: next.start, end: next.start }),
    });
  }
}
