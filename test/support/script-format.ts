/**
 * SQL scripts that carry their own results. Each mark starts a line, and is about the statement before it:
 *
 *   --> a,b          a row of the result, as the command prints it in CSV; `--> (no rows)` for an empty result
 *   --~ a,b          the same, for rows that may come in any order
 *   --: a,b          the header, where that matters
 *   --! text         an error whose message or hint contains the text
 *   --? text         a warning whose message or hint contains the text
 *
 * A result, an error or a warning with no mark fails the script. These marks stand alone:
 *
 *   --# file NAME    writes the `--| line` lines that follow to a file in the script's working folder
 *   --# holds NAME   checks that the file has just those lines
 *   --# modes -NAME  leaves out modes of `modes.ts`
 */
import { MODE_NAMES, type ModeName } from "./modes";

export interface Expected {
  rows?: string[];
  isOrdered?: boolean;
  header?: string;
  readonly errors: string[];
  readonly warnings: string[];
}

/** Some statements. `expected` is about the last, and the others must be silent. */
export interface SqlStep {
  readonly kind: "sql";
  readonly line: number;
  sql: string;
  expected?: Expected;
}

export interface FileStep {
  readonly kind: "file" | "holds";
  readonly line: number;
  readonly name: string;
  contents: string;
}

export interface TestScript {
  readonly name: string;
  readonly steps: (SqlStep | FileStep)[];
  modes: ModeName[];
}

/** Consecutive lines of a file. */
export interface Passage {
  readonly firstLine: number;
  readonly lines: string[];
}

export const NO_ROWS = "(no rows)";
const MARK = /^--([>~:!?#|])(?: (.*))?$/s;

/** Returns what is wrong with the mark, if anything is. */
function addExpectation(expected: Expected, mark: string, text: string): string | undefined {
  if (mark === ":") expected.header = text;
  else if (mark === "!" || mark === "?") {
    if (text.trim() === "") return `--${mark} needs some of the message`;
    (mark === "!" ? expected.errors : expected.warnings).push(text);
  } else {
    expected.isOrdered ??= mark === ">";
    if (expected.isOrdered !== (mark === ">")) return "one result cannot mix --> and --~";
    expected.rows ??= [];
    if (text !== NO_ROWS) expected.rows.push(text);
  }
  return undefined;
}

function addDirective(script: TestScript, text: string, line: number): string | undefined {
  const [kind, ...words] = text.trim().split(/ +/);
  if ((kind === "file" || kind === "holds") && words.length > 0) {
    script.steps.push({ kind, line, name: words.join(" "), contents: "" });
    return undefined;
  }
  if (kind !== "modes") return "--# takes file NAME, holds NAME or modes -NAME";
  const unknown = words.find((word) => !MODE_NAMES.some((mode) => word === `-${mode}`));
  if (unknown) return `${unknown} is not one of -${MODE_NAMES.join(", -")}`;
  script.modes = script.modes.filter((mode) => !words.includes(`-${mode}`));
  return undefined;
}

function addMark(script: TestScript, mark: string, text: string, line: number): string | undefined {
  const step = script.steps.at(-1);
  if (mark === "#") return addDirective(script, text, line);
  if (mark === "|") {
    if (!step || step.kind === "sql") return "--| must follow --# file or --# holds";
    step.contents += `${text}\n`;
    return undefined;
  }
  if (step?.kind !== "sql") return `--${mark} must follow a statement`;
  step.expected ??= { errors: [], warnings: [] };
  return addExpectation(step.expected, mark, text);
}

/** A statement ends with its passage, at the latest. */
export function parseScript(name: string, passages: Passage[]): TestScript {
  const script: TestScript = { name, steps: [], modes: MODE_NAMES };
  for (const { firstLine, lines } of passages) {
    let open: SqlStep | undefined;
    for (const [index, text] of lines.entries()) {
      const line = firstLine + index;
      const marked = MARK.exec(text);
      if (marked) {
        const fault = addMark(script, marked[1], marked[2] ?? "", line);
        if (fault) throw new Error(`${name}:${line}: ${fault}`);
        open = undefined;
      } else if (open) open.sql += `\n${text}`;
      else if (text.trim() !== "") {
        open = { kind: "sql", line, sql: text };
        script.steps.push(open);
      }
    }
  }
  return script;
}

export function wholeText(text: string): Passage[] {
  return [{ firstLine: 1, lines: text.split("\n") }];
}

/** A Markdown page's blocks that are fenced as `sql`, without the indent of a list that they are in. */
export function sqlBlocks(page: string): Passage[] {
  const blocks: Passage[] = [];
  let fence: { indent: number; ticks: string; block?: Passage } | undefined;
  for (const [index, line] of page.split("\n").entries()) {
    const [, indent, ticks, language] = /^( *)(`{3,})\s*([^`\s]*)[^`]*$/.exec(line) ?? [];
    if (!fence && ticks) {
      const block = language === "sql" ? { firstLine: index + 2, lines: [] } : undefined;
      if (block) blocks.push(block);
      fence = { indent: indent.length, ticks, block };
    } else if (fence && ticks?.startsWith(fence.ticks) && !language) fence = undefined;
    else fence?.block?.lines.push(line.slice(fence.indent));
  }
  return blocks;
}
