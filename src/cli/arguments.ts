/** The command line's options, and the help that lists them. */

import { DIALECTS } from "../database";
import { nearest } from "../errors";
import { tokensOf } from "./option-tokens";
import { FORMATS, type Format } from "./printers/formats";

export class UsageError extends Error {}

export type Input =
  { readonly kind: "command"; readonly text: string } | { readonly kind: "file"; readonly path: string };

const SUBCOMMANDS = ["check", "salvage", "serve", "connect"] as const;
type Subcommand = (typeof SUBCOMMANDS)[number];

/** Called by one of these names, the command acts as if the subcommand came first. */
const CALLED_NAMES = new Map<string, Subcommand>([
  ["sct_s", "serve"],
  ["sct_c", "connect"],
]);

export interface Arguments {
  readonly action: "run" | "help" | "version" | Subcommand;
  /** The words after `connect`: a user, and perhaps a password, a host and a port. After `salvage`: the new folder. */
  readonly operands: string[];
  /** In the order given. With none, statements come from standard input. */
  readonly inputs: Input[];
  readonly path?: string;
  readonly configPath?: string;
  readonly memoryBytes?: number;
  /** From the option, or else from the environment. */
  readonly dialect?: (typeof DIALECTS)[number];
  readonly format?: Format;
  readonly header: boolean;
  readonly continueOnError: boolean;
  readonly timer: boolean;
  readonly threads?: number;
  readonly readOnly: boolean;
}

const OPTIONS: Record<string, { short?: string; value?: string; help: string }> = {
  db: { short: "d", value: "DIR", help: "the database's folder, or :memory: (default ./sct_data)" },
  command: { short: "c", value: "SQL", help: "statements to run; may be repeated" },
  dialect: { value: "NAME", help: "sct or sql (default $SCT_DIALECT, the configuration's, or sct)" },
  format: { value: "NAME", help: `${FORMATS.join(", ")} (default table on a terminal, else csv)` },
  "no-header": { help: "leave out column names" },
  "continue-on-error": { help: "go on after a failed statement; the exit code is still 1" },
  timer: { help: "print each statement's time on standard error" },
  threads: { value: "N", help: "how many threads to use (default all cores)" },
  "memory-limit": { value: "SIZE", help: "such as 512MB; past it, work spills to disk (default half of memory)" },
  config: { value: "FILE", help: "settings in TOML (default ./sct_ldb.toml, if it is there)" },
  "read-only": { help: "refuse to change the database" },
  help: { short: "h", help: "show this help" },
  version: { help: "show the version" },
};

export function helpText(): string {
  const lines = Object.entries(OPTIONS).map(
    ([name, { short, value, help }]) =>
      `  ${`${short ? `-${short}, ` : "    "}--${name} ${value ?? ""}`.padEnd(26)}${help}`,
  );
  return `sct: a columnar SQL database for CSV data

Usage:
  sct [options]                    a shell, or statements from standard input
  sct [options] -c SQL | FILE...   run the statements or the files, in order
  sct check [--db DIR]             verify the whole database
  sct salvage [--db DIR] NEW       copy all that is sound to a new folder, and name what is lost
  sct serve [--db DIR]             serve it to PostgreSQL's clients, as sct_rdb.toml says
  sct connect USER [PASSWORD [HOST [PORT]]]
                                   a shell, or statements, on a server

Options:
${lines.join("\n")}

Example:
  sct -c "load sales from csv path='sales.csv'" -c "select count(*) from sales"

Exit codes: 0 success, 1 a statement failed, 2 wrong usage, 130 interrupted.
`;
}

function choice<Choice extends string>(
  name: string,
  value: string | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  if (value === undefined || choices.includes(value as Choice)) return value as Choice | undefined;
  throw new UsageError(`${name} must be one of ${choices.join(", ")}`);
}

const MAX_THREADS = 1024;

function threadCount(value: string | undefined): number | undefined {
  if (value === undefined) return undefined;
  if (/^\d+$/.test(value) && Number(value) >= 1 && Number(value) <= MAX_THREADS) return Number(value);
  throw new UsageError(`--threads must be a whole number from 1 to ${MAX_THREADS}`);
}

const LEAST_MEMORY_BYTES = 2 ** 20;

function memoryBytes(value: string | undefined): number | undefined {
  if (value === undefined) return undefined;
  const [, size, unit] = /^(\d+(?:\.\d+)?) ?([kmgt]?)(?:i?b)?$/i.exec(value) ?? [];
  const bytes = Number(size) * 1024 ** (unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0);
  if (bytes >= LEAST_MEMORY_BYTES) return bytes;
  throw new UsageError("--memory-limit must be a size of at least 1MB, such as 512MB or 4GB");
}

function checkOption(name: string, written: string, value: string | undefined): void {
  if (!Object.hasOwn(OPTIONS, name)) {
    const meant = nearest(name, Object.keys(OPTIONS));
    throw new UsageError(`there is no option ${written}${meant ? `; did you mean --${meant}?` : ""}`);
  }
  const wanted = OPTIONS[name].value;
  if (wanted && (value === undefined || (value === "" && name !== "command")))
    throw new UsageError(`${written} needs a value: ${written} ${wanted}`);
  if (!wanted && value !== undefined) throw new UsageError(`${written} takes no value`);
}

export function parseArguments(calledName: string, args: string[]): Arguments {
  const given = new Map<string, string | undefined>();
  const inputs: Input[] = [];
  const operands: string[] = [];
  let subcommand = CALLED_NAMES.get(calledName);
  for (const token of tokensOf(args, OPTIONS)) {
    if (token.kind === "option") {
      checkOption(token.name, token.rawName, token.value);
      given.set(token.name, token.value);
      if (token.name === "command") inputs.push({ kind: "command", text: token.value ?? "" });
    } else {
      const named = SUBCOMMANDS.find((name) => name === token.value);
      if (named && !subcommand && inputs.length === 0) subcommand = named;
      else if (subcommand === "connect" || subcommand === "salvage") operands.push(token.value);
      else inputs.push({ kind: "file", path: token.value });
    }
  }
  if ((subcommand === "check" || subcommand === "serve") && inputs.length > 0)
    throw new UsageError(`sct ${subcommand} takes no statements or files; name the database with --db`);
  const isHelped = given.has("help") || given.has("version");
  if (subcommand === "salvage" && !isHelped && (operands.length !== 1 || !operands[0] || inputs.length > 0))
    throw new UsageError("write sct salvage [--db DIR] NEW, where NEW is a new or empty folder");
  return {
    action: given.has("help") ? "help" : given.has("version") ? "version" : (subcommand ?? "run"),
    operands,
    inputs,
    path: given.get("db"),
    configPath: given.get("config"),
    memoryBytes: memoryBytes(given.get("memory-limit")),
    dialect:
      choice("--dialect", given.get("dialect"), DIALECTS) ??
      choice("SCT_DIALECT", process.env.SCT_DIALECT || undefined, DIALECTS),
    format: choice("--format", given.get("format"), FORMATS),
    header: !given.has("no-header"),
    continueOnError: given.has("continue-on-error"),
    timer: given.has("timer"),
    threads: threadCount(given.get("threads")),
    readOnly: given.has("read-only"),
  };
}
