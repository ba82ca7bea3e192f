/** Writes docs/reference/functions.md from the registry. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { EXAMPLE_TABLE } from "../src/functions/aggregates/totals";
import { functionsBySubject } from "../src/functions/builtins";
import type { FunctionDefinition } from "../src/functions/definition";

const INTRODUCTION = `# Functions

\`npm run docs\` makes this page from the function registry, and the tests run every example. \`help NAME\` shows one
entry. The rules that functions share are in [language.md](language.md), and those for aggregates beside columns and
for whole columns in [Steps](../dialects/sct.md).

Examples that need rows are selected from this table. A result of several rows is written with spaces between them.

\`\`\`sql
${EXAMPLE_TABLE.sql}
\`\`\`
`;

function code(text: string): string {
  return `\`${text}\``;
}

function rowOf({ signature, aliases, help, example }: FunctionDefinition): string[] {
  if (!example) return [];
  const others = aliases?.length ? ` Also called ${aliases.map(code).join(", ")}.` : "";
  const cells = [code(signature), help.replace(/[\\*<]/g, "\\$&") + others, ...example.map(code)];
  return [`| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |\n`];
}

export function functionReference(): string {
  const subjects = Object.entries(functionsBySubject()).map(
    ([subject, definitions]) =>
      `## ${subject}\n\n| function | meaning | example | result |\n|---|---|---|---|\n${definitions.flatMap(rowOf).join("")}`,
  );
  return [INTRODUCTION, ...subjects].join("\n");
}

if (import.meta.main) writeFileSync(join(import.meta.dir, "../docs/reference/functions.md"), functionReference());
