/** The `sct` command. */
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { version } from "../../package.json";
import { type Configuration, configurationOf, Database, Section } from "../database";
import { plural } from "../errors";
import { type Arguments, helpText, parseArguments, UsageError } from "./arguments";
import { asReportable, formatNotice } from "./notices";
import { Output, OutputClosed } from "./output";
import { Reporter } from "./reporter";
import { runSession, wantsShell } from "./session";
import { Signals } from "./signals";
import { settingsOf, styleFor } from "./style";

const EXIT = { success: 0, failure: 1, usage: 2 };

const DEFAULT_CONFIGURATION = "sct_ldb.toml";

const signals = new Signals();
const output = new Output((handle) => signals.awaitRoom(handle));

async function check(database: Database): Promise<number> {
  const { tables, rows, faults } = await database.check();
  for (const fault of faults) output.tell(formatNotice("error", fault));
  if (faults.length > 0) return EXIT.failure;
  output.write(`ok: ${plural(tables, "table")}, ${plural(rows, "row")}\n`);
  return EXIT.success;
}

async function run(database: Database, args: Arguments, warmedShare: number): Promise<number> {
  const style = styleFor(args);
  const session = database.connect({
    dialect: args.dialect,
    mayReadInput: args.inputs.length > 0 && !args.inputs.some((input) => input.kind === "file" && input.path === "-"),
    moreSettings: settingsOf(style),
  });
  // Whatever is wrong with the database, the first statement that meets it will say.
  if (wantsShell(args.inputs)) database.warm(warmedShare).catch(() => {});
  const reporter = new Reporter(output, style, signals);
  const succeeded = await runSession(session, args.inputs, reporter, signals, `sct ${version}, on ${database.path}`);
  return succeeded ? EXIT.success : EXIT.failure;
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
  if (args.action === "serve" || args.action === "connect")
    throw new UsageError(`sct ${args.action} is not available in this version`);
  const { path, options, warmedShare } = readConfiguration(args.configPath);
  const { threads, memoryBytes } = args;
  const database = new Database(args.path ?? path ?? "sct_data", {
    ...options,
    threads,
    memoryBytes,
    readOnly: args.readOnly || args.action === "check",
  });
  // Closing syncs the commits that did not wait for the disk.
  signals.beforeLeaving(() => database.store.close());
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
  output.tell(formatNotice("error", asReportable(error)));
  return EXIT.failure;
}

async function exitCode(): Promise<number> {
  const code = await main(parseArguments(basename(process.argv0), process.argv.slice(2)));
  output.flush();
  return code;
}

exitCode()
  .catch(exitCodeFor)
  .then((code) => process.exit(signals.exitCode ?? code));
