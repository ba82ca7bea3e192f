/** The `sct` command. */
import { existsSync } from "node:fs";
import { isatty } from "node:tty";
import { version } from "../../package.json";
import { type Configuration, type Connection, configurationOf, Database, SctError, Section } from "../database";
import { plural } from "../errors";
import { type Arguments, helpText, parseArguments, UsageError } from "./arguments";
import { formatNotice } from "./notices";
import { Output, OutputClosed } from "./output";
import { Reporter } from "./reporter";
import { runScripts } from "./scripts";

const EXIT = { success: 0, failure: 1, usage: 2, interrupted: 130 };
/** How long an interrupted statement gets to remove its files. One that waits on a pipe would never notice. */
const GRACE_MS = 500;

const DEFAULT_CONFIGURATION = "sct_ldb.toml";

const output = new Output();

async function check(database: Database): Promise<number> {
  const { tables, rows, faults } = await database.check();
  for (const fault of faults) output.tell(formatNotice("error", fault));
  if (faults.length > 0) return EXIT.failure;
  output.write(`ok: ${plural(tables, "table")}, ${plural(rows, "row")}\n`);
  return EXIT.success;
}

function stopOnInterrupt(connection: Connection): void {
  process.on("SIGINT", () => {
    connection.interrupt();
    setTimeout(() => {
      output.tell(formatNotice("error", { message: "interrupted" }));
      connection.close();
      process.exit(EXIT.interrupted);
    }, GRACE_MS);
  });
}

async function run(
  database: Database,
  { inputs, dialect, format, header, timer, continueOnError }: Arguments,
  warmedShare: number,
): Promise<number> {
  const isShell = inputs.length === 0 && isatty(0);
  const sources = inputs.length > 0 ? inputs : [{ kind: "file", path: "-" } as const];
  const connection = database.connect({
    dialect,
    mayReadInput: !sources.some((input) => input.kind === "file" && input.path === "-"),
  });
  const reporter = new Reporter(output, {
    format: format ?? (isatty(1) ? "table" : "csv"),
    header,
    timer,
    continueOnError,
    isWatched: isatty(1),
    showsProgress: isatty(2),
  });
  // Whatever is wrong with the database, the first statement that meets it will say.
  if (isShell) database.warm(warmedShare).catch(() => {});
  try {
    if (isShell) await (await import("./shell")).runShell(connection, reporter, `sct ${version}, on ${database.path}`);
    else {
      stopOnInterrupt(connection);
      await runScripts(connection, sources, reporter);
    }
  } finally {
    connection.close();
  }
  return !reporter.error ? EXIT.success : reporter.error.kind === "interrupted" ? EXIT.interrupted : EXIT.failure;
}

function readConfiguration(given?: string): Configuration {
  const path = given ?? (existsSync(DEFAULT_CONFIGURATION) ? DEFAULT_CONFIGURATION : undefined);
  const file = path ? Section.read(path) : new Section("", {});
  const configuration = configurationOf(file);
  file.allow("server", "groups", "users");
  for (const notice of file.unknownKeys()) output.tell(formatNotice("warning", notice));
  return configuration;
}

async function main(args: Arguments): Promise<number> {
  if (args.action === "help" || args.action === "version") {
    output.write(args.action === "help" ? helpText() : `sct ${version}\n`);
    return EXIT.success;
  }
  const { path, options, warmedShare } = readConfiguration(args.configPath);
  const { threads, memoryBytes } = args;
  const database = new Database(args.path ?? path ?? "sct_data", {
    ...options,
    threads,
    memoryBytes,
    readOnly: args.readOnly || args.action === "check",
  });
  try {
    return await (args.action === "check" ? check(database) : run(database, args, warmedShare));
  } finally {
    database.store.close();
  }
}

function exitCodeFor(error: unknown): number {
  if (error instanceof OutputClosed) return EXIT.success;
  if (error instanceof UsageError) {
    output.tell(formatNotice("error", { message: error.message, hint: "sct --help lists the options" }));
    return EXIT.usage;
  }
  const bug = {
    message: `internal error: ${error instanceof Error ? error.message : error}`,
    hint: "this is a bug in sct; please report it with the statement",
  };
  output.tell(formatNotice("error", error instanceof SctError ? error : bug));
  if (process.env.SCT_DEBUG && error instanceof Error) output.tell(`${error.stack}\n`);
  return EXIT.failure;
}

try {
  const code = await main(parseArguments(process.argv.slice(2)));
  output.flush();
  process.exit(code);
} catch (error) {
  process.exit(exitCodeFor(error));
}
