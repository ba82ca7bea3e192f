/** Runs a script of `script-format.ts` in one mode, and words every difference from what it expects. */
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Notice, Script } from "../../src/database";
import { PROJECT_ROOT } from "./folders";
import type { ModeName } from "./modes";
import type { Report } from "./results";
import { type Expected, type FileStep, NO_ROWS, type SqlStep, type TestScript } from "./script-format";
import { Session } from "./session";

const SILENCE: Expected = { errors: [], warnings: [] };
const SHOWN_LINES = 40;

interface Difference {
  readonly line: number;
  readonly subject: string;
  readonly expected: string[];
  readonly got: string[];
}

function wording({ message, hint }: Notice): string {
  return hint ? `${message}\n${hint}` : message;
}

function matches({ rows, isOrdered, header, errors, warnings }: Expected, report: Report): boolean {
  const arranged = (lines: string[]): string[] => (isOrdered ? lines : lines.toSorted());
  const got = report.results.flatMap((result) => result.lines);
  const error = report.error && wording(report.error);
  const warned = report.warnings.map(wording);
  return (
    (rows ? report.results.length > 0 && Bun.deepEquals(arranged(rows), arranged(got)) : report.results.length === 0) &&
    (header === undefined || header === report.results.at(-1)?.header) &&
    (error ? errors.length > 0 && errors.every((text) => error.includes(text)) : errors.length === 0) &&
    warnings.every((text) => warned.some((warning) => warning.includes(text))) &&
    warned.every((warning) => warnings.some((text) => warning.includes(text)))
  );
}

/** In the script's own marks, so that the two sides of a difference can be compared line by line. */
function asMarks({ rows, isOrdered = true, header, errors, warnings }: Expected): string[] {
  return [
    ...(header === undefined ? [] : [`--: ${header}`]),
    ...(rows?.length === 0 ? [NO_ROWS] : (rows ?? [])).map((row) => `${isOrdered ? "-->" : "--~"} ${row}`),
    ...warnings.map((text) => `--? ${text}`),
    ...errors.map((text) => `--! ${text}`),
  ];
}

function observed({ results, error, warnings }: Report, expected: Expected): Expected {
  return {
    rows: results.length > 0 ? results.flatMap((result) => result.lines) : undefined,
    isOrdered: expected.isOrdered,
    header: expected.header === undefined ? undefined : results.at(-1)?.header,
    errors: error ? wording(error).split("\n") : [],
    warnings: warnings.flatMap((warning) => wording(warning).split("\n")),
  };
}

/** Cuts the first statement off `sql` with the product's scanner, since quotes and comments depend on the dialect. */
function firstStatement(sql: string, session: Session): { start: number; end: number } | undefined {
  const script = Script.of("test", sql);
  for (let from = 0; ; from = sql.length - script.unread.length) {
    const statementText = script.next(session.connection.settings.dialect);
    if (!statementText) return undefined;
    const start = statementText.shape.search(/\S/);
    if (start >= 0)
      return {
        start: from + statementText.textOf({ start: 0, end: start }).length,
        end: sql.length - script.unread.length,
      };
  }
}

async function runSql(step: SqlStep, session: Session): Promise<Difference[]> {
  const differences: Difference[] = [];
  let next = firstStatement(step.sql, session);
  if (!next && step.expected)
    return [{ line: step.line, subject: "(no statement)", expected: asMarks(step.expected), got: [] }];
  for (let done = 0; next; ) {
    const subject = step.sql.slice(done + next.start, done + next.end);
    const line = step.line + step.sql.slice(0, done + next.start).split("\n").length - 1;
    const report = await session.attempt(subject).catch((cause) => {
      throw new Error(`the engine threw at line ${line}: ${subject}`, { cause });
    });
    done += next.end;
    next = firstStatement(step.sql.slice(done), session);
    const expected = next ? SILENCE : (step.expected ?? SILENCE);
    if (!matches(expected, report))
      differences.push({ line, subject, expected: asMarks(expected), got: asMarks(observed(report, expected)) });
  }
  return differences;
}

function runFile({ kind, line, name, contents }: FileStep, { folder }: Session): Difference[] {
  if (kind === "file") folder.write(name, contents);
  const found = existsSync(folder.pathOf(name)) ? readFileSync(folder.pathOf(name), "utf8") : undefined;
  if (found === contents) return [];
  const marked = (text: string): string[] =>
    text.split(/(?<=\n)/).map((each) => `--| ${each.endsWith("\n") ? each.slice(0, -1) : `${each} (no line end)`}`);
  const got = found === undefined ? ["(no such file)"] : marked(found);
  return [{ line, subject: `--# holds ${name}`, expected: marked(contents), got }];
}

function describe(name: string, { line, subject, expected, got }: Difference): string {
  const block = (lines: string[]): string[] => {
    const rest = lines.length > SHOWN_LINES ? [`(${lines.length - SHOWN_LINES} more lines)`] : [];
    return [...(lines.length > 0 ? lines.slice(0, SHOWN_LINES) : ["(nothing)"]), ...rest].map((each) => `    ${each}`);
  };
  const statement = block(subject.trimEnd().split("\n"));
  return [`${name}:${line}`, ...statement, "  expected", ...block(expected), "  got", ...block(got)].join("\n");
}

/** Changes the process's working folder while it runs, so scripts must run one at a time. */
export async function differencesIn(script: TestScript, mode: ModeName): Promise<string[]> {
  using session = new Session(mode);
  if (script.steps.some((step) => step.kind === "sql" && step.sql.includes("fixtures")))
    cpSync(join(PROJECT_ROOT, "fixtures"), session.folder.pathOf("fixtures"), { recursive: true });
  const before = process.cwd();
  process.chdir(session.folder.path);
  try {
    const differences: Difference[] = [];
    for (const step of script.steps)
      differences.push(...(step.kind === "sql" ? await runSql(step, session) : runFile(step, session)));
    const unfinished = session.connection.finish();
    return [
      ...differences.map((difference) => describe(script.name, difference)),
      ...(unfinished ? [`${script.name}: ${unfinished.message}`] : []),
    ];
  } finally {
    process.chdir(before);
  }
}

export async function checkScript(script: TestScript, mode: ModeName): Promise<void> {
  const differences = await differencesIn(script, mode);
  if (differences.length === 0) return;
  const error = new Error(`\n${differences.join("\n\n")}\n`);
  // The place that matters is in the script, and the runner's own lines would bury it.
  error.stack = "";
  throw error;
}
