/** The `sct` command. */

import "../heap-ballast";
import { basename } from "node:path";
import { version } from "../../package.json";
import { type Configuration, type Database, makeJitReluctant, salvaging } from "../database";
import { asReportable, OutputClosed, plural, SctError } from "../errors";
import { type Arguments, helpText, parseArguments, UsageError } from "./arguments";
import { formatNotice } from "./notices";
import { openDatabase, readConfiguration } from "./opening";
import { Output } from "./output";
import { Reporter } from "./reporter";
import { runSession, type Session, wantsShell } from "./session";
import { Signals } from "./signals";
import { type Style, settingsOf, styleFor } from "./style";

const EXIT = { success: 0, failure: 1, usage: 2, interrupted: 130 };

const USUAL_CONFIGURATION = "sct_ldb.toml";

makeJitReluctant();
const signals = new Signals();
const output = new Output((handle, wanted) => signals.awaitRoom(handle, wanted));

async function check(database: Database): Promise<number> {
  const { tables, rows, faults } = await database.check();
  for (const fault of faults) output.tell(formatNotice("error", fault));
  if (faults.length > 0) return EXIT.failure;
  output.write(`ok: ${plural(tables, "table")}, ${plural(rows, "row")}\n`);
  return EXIT.success;
}

async function salvage(database: Database, newPath: string): Promise<number> {
  const { tables, rows, losses } = await salvaging().salvage(database, newPath);
  for (const loss of losses) output.tell(formatNotice("warning", loss));
  const verdict = losses.length > 0 ? `with ${plural(losses.length, "warning")}` : "and found nothing lost";
  output.write(`copied ${plural(tables, "table")}, ${plural(rows, "row")} to ${newPath}, ${verdict}\n`);
  return EXIT.success;
}

async function run(args: Arguments, style: Style, session: Session, place: string): Promise<number> {
  const reporter = new Reporter(output, style, signals);
  const succeeded = await runSession(session, args.inputs, reporter, signals, `sct ${version}, on ${place}`);
  return succeeded ? EXIT.success : EXIT.failure;
}

function runLocally(args: Arguments, database: Database, { warmedShare, dialect }: Configuration): Promise<number> {
  const style = styleFor(args);
  const session = database.connect({
    dialect: args.dialect ?? dialect,
    mayReadInput: args.inputs.length > 0 && !args.inputs.some((input) => input.kind === "file" && input.path === "-"),
    moreSettings: settingsOf(style),
  });
  // Whatever is wrong with the database, the first statement that meets it will say.
  if (wantsShell(args.inputs)) database.warm(warmedShare).catch(() => {});
  return run(args, style, session, database.path);
}

async function runRemotely(args: Arguments): Promise<number> {
  const style = styleFor(args);
  const { client, address } = await (await import("./connect")).connect(args, settingsOf(style));
  return run(args, style, client, address);
}

async function main(args: Arguments): Promise<number> {
  if (args.action === "help" || args.action === "version") {
    output.write(args.action === "help" ? helpText() : `sct ${version}\n`);
    return EXIT.success;
  }
  if (args.action === "connect") return runRemotely(args);
  if (args.action === "serve") {
    await (await import("./serve")).serve(args, output);
    return EXIT.success;
  }
  const [configuration] = readConfiguration(output, args.configPath, USUAL_CONFIGURATION, (file) =>
    file.allow("server", "groups", "users"),
  );
  const database = openDatabase(args, configuration, { mayBlock: true });
  // Closing syncs the commits that did not wait for the disk.
  signals.beforeLeaving(() => database.store.close());
  try {
    if (args.action === "salvage") return await salvage(database, args.operands[0]);
    return await (args.action === "check" ? check(database) : runLocally(args, database, configuration));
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
  return error instanceof SctError && error.kind === "interrupted" ? EXIT.interrupted : EXIT.failure;
}

async function exitCode(): Promise<number> {
  const code = await main(parseArguments(basename(process.argv0), process.argv.slice(2)));
  output.flush();
  return code;
}

exitCode()
  .catch(exitCodeFor)
  .then((code) => process.exit(signals.exitCode ?? code));
