/** The lines that need no semicolon, and what the commands of sqlite3 and psql mean here. */
import { type Dialect, endsTooSoon, isTerminated, SctError } from "../../database";
import { quote, suggestion } from "../../errors";
import type { Style } from "../style";

const EXIT = /^\s*(exit|quit|\.exit|\.q|\.quit|\\q|\\quit)\s*;?\s*$/i;
const FOREIGN = /^\s*([.\\][a-z?]\S*?)(?:\s+(.*?))?\s*;?\s*$/i;
/** Queries and changes are not among these: another line may bring their `where`. */
const SHORT_COMMAND =
  /^\s*(help|show|set|begin|start|atom_exec|commit|rollback|vacuum|backup|exec|rows_of|cols_of|fields_of|(describe|desc|summarize)(?!\s+(select|with)\b))\b/i;

const COLUMNS = "select table_name, column_name, data_type from information_schema.columns";

function literal(word: string): string {
  return `'${word.replace(/^(['"])(.*)\1$/, "$2").replaceAll("'", "''")}'`;
}

function importing(operands: string): string {
  const [path = "", table = ""] =
    operands.match(/"[^"]*"|'[^']*'|\S+/g)?.filter((word) => !word.startsWith("--")) ?? [];
  return `import ${table} from csv path=${literal(path)}`;
}

const BOXED_MODES = ["box", "column", "qbox"];

const MEANINGS: [string[], (operand: string, style: Style) => string][] = [
  [[".tables", "\\dt", "\\dt+", "\\dv"], () => "show tables"],
  [["\\d", "\\d+"], (table) => (table ? `describe ${table}` : "show tables")],
  [[".schema"], (table) => (table ? `describe ${table}` : COLUMNS)],
  [[".indexes", ".indices", "\\di"], () => "show indexes"],
  [[".help", "\\h", "\\help"], (topic) => `help ${topic}`],
  [["\\?"], () => "help shell"],
  [["\\df"], (name) => `help ${name || "functions"}`],
  [
    [".mode"],
    (mode) => `set format = ${literal(BOXED_MODES.includes(mode) ? "table" : mode === "tabs" ? "tsv" : mode)}`,
  ],
  [[".timer", "\\timing"], (state, { timer }) => `set timer = ${state || !timer}`],
  [[".headers", ".header"], (state, { header }) => `set header = ${state || !header}`],
  [[".read", "\\i"], (path) => `exec ${literal(path)}`],
  [[".import"], importing],
  [[".backup"], (path) => `backup to ${literal(path)}`],
];

export const FOREIGN_COMMANDS = [...MEANINGS.flatMap(([names]) => names), ".quit", ".exit", "\\q"];

/** It also leaves from the middle of a statement, unless it is indented as a name would be. */
export function isExit(text: string): boolean {
  const lastLine = text.slice(text.lastIndexOf("\n") + 1).trimEnd();
  return EXIT.test(text) || (/^\S+$/.test(lastLine) && !lastLine.endsWith(";") && EXIT.test(lastLine));
}

export function isFinished(text: string, dialect: Dialect): boolean {
  if (isExit(text)) return true;
  const isOneLine = !text.trim().includes("\n");
  if (isOneLine && (FOREIGN.test(text) || (SHORT_COMMAND.test(text) && !endsTooSoon(text, dialect)))) return true;
  // Scanning a long paste anew at each of its lines would take quadratic time.
  const mayEnd = text.includes(";") || /^\s*($|--|\/)/.test(text);
  return mayEnd && isTerminated(text, dialect);
}

/** Our own statements come back as they are. */
export function translated(text: string, style: Style): string {
  const [, command, operand = ""] = FOREIGN.exec(text) ?? [];
  if (!command) return text;
  const meaning = MEANINGS.find(([names]) => names.includes(command.toLowerCase()))?.[1];
  if (meaning) return meaning(operand, style);
  const hint = (command.length > 3 && suggestion(command, FOREIGN_COMMANDS)) || "help shell lists the commands";
  throw new SctError("syntax", `there is no command ${quote(command).replaceAll("\\\\", "\\")}`, { hint });
}
