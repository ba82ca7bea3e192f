/** What Tab offers. Tables and columns are asked for in SQL, so this works on any session. */
import { readdirSync, statSync } from "node:fs";
import { DEAF, DIALECTS, functionNames, helpWords, KEYWORDS, rowAt, Script, spell } from "../../database";
import { FORMATS } from "../printers/formats";
import type { Session } from "../session";
import { FOREIGN_COMMANDS } from "./commands";
import type { Draft } from "./draft";

/** Each word can replace the text from `start` to the cursor. */
export interface Completion {
  readonly start: number;
  readonly words: string[];
}

type Columns = Map<string, string[]>;

const WORD_AT_END = /(\[[^\]]*|[\p{L}\p{M}\p{N}_$]*)$/u;
const NAMES = /\[(?:[^\]]|\]\])*\]|[\p{L}\p{M}\p{N}_$]+/gu;
const CLOSED_QUOTES = /'[^']*'|"(?:\\.|[^"\\])*"|\[[^\]]*\]|--\s.*\n/g;
const BEFORE_TABLE =
  /(\b(from|join|into|update|table|view|describe|summarize|truncate|vacuum|load|import|rows_of|cols_of|fields_of)|^\s*(desc|\\d|\.schema))\s+$/i;
const STATEMENTS =
  `alter atom_exec backup begin cols_of commit create delete describe drop exec exit explain fields_of help
  import insert load quit reorder rollback rows_of select set show summarize truncate update vacuum values with`.split(
    /\s+/,
  );
/** The commonest words after a name, offered before rarer ones that start alike. */
const CLAUSES = ["from", "where", "group", "having", "order", "limit", "join", "values", "chart", "export"];
const SETTINGS: Record<string, readonly string[]> = {
  dialect: DIALECTS,
  format: FORMATS,
  header: ["on", "off"],
  lock_timeout: [],
  max_rows: [],
  timer: ["on", "off"],
};
const FILE_WORDS = ["csv", "csvs", "big_csv", "jsonl", "parquet", "xlsx"];
const REACH = 4000;

async function columnsOf(session: Session): Promise<Columns> {
  const tables: Columns = new Map();
  // A failed transaction would skip the query, and use up its one warning about that.
  if (session.transactionState === "failed") return tables;
  await session.run(Script.of("completion", "select table_name, column_name from information_schema.columns"), {
    ...DEAF,
    rows(batch) {
      for (let row = 0; row < batch.rows; row++) {
        const [table, column] = rowAt(batch, row).map((name) => spell(String(name)));
        if (!tables.get(table)?.push(column)) tables.set(table, [column]);
      }
    },
  });
  return tables;
}

function paths(typed: string, cursor: number, closing: string): Completion {
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  const start = typed.slice(folder.length);
  const ending = (name: string): string =>
    statSync(folder + name, { throwIfNoEntry: false })?.isDirectory() ? "/" : closing;
  try {
    const names = readdirSync(folder || ".").filter((name) => name.startsWith(start) && (start || name[0] !== "."));
    return { start: cursor - start.length, words: names.sort().map((name) => name + ending(name)) };
  } catch {
    return { start: cursor, words: [] };
  }
}

/** Groups of candidates, the likeliest first. `lead` is the statement up to the word. */
async function candidates(session: Session, lead: string, text: string, word: string): Promise<(readonly string[])[]> {
  const cased = (words: readonly string[]): readonly string[] =>
    /^[A-Z_]+$/.test(word) ? words.map((each) => each.toUpperCase()) : words;
  if (lead.trim() === "") return [cased(STATEMENTS)];
  if (/^\s*help\s+$/i.test(lead)) return [await helpWords()];
  if (/^\s*show\s+$/i.test(lead)) return [cased(["tables", "indexes"])];
  if (/^\s*set\s+$/i.test(lead)) return [Object.keys(SETTINGS)];
  const setting = /^\s*set\s+(\w+)\s*(?:=|to\s)\s*$/i.exec(lead)?.[1].toLowerCase();
  if (setting) return [Object.hasOwn(SETTINGS, setting) ? SETTINGS[setting] : []];
  if (/(^\s*(load|import)\s+\S+\s+from|\bexport\s+as)\s+$/i.test(lead)) return [FILE_WORDS];
  if (/(^\s*(load|import)\s+\S+\s+from|\bexport\s+as)\s+\w+\s+$/i.test(lead)) return [["path='"], cased(KEYWORDS)];

  const tables = await columnsOf(session);
  if (BEFORE_TABLE.test(lead)) return [[...tables.keys()], word ? cased(KEYWORDS) : []];
  const columnsIn = (names: readonly string[]): string[] =>
    [...tables].flatMap(([table, columns]) => (names.includes(table.toLowerCase()) ? columns : []));
  const names =
    text
      .toLowerCase()
      .match(NAMES)
      ?.filter((name) => name !== "as") ?? [];
  const [mentioned, all] = [columnsIn(names), [...tables.values()].flat()];
  if (lead.endsWith(".")) {
    // An alias follows the name of its table.
    const owner = lead.toLowerCase().match(NAMES)?.at(-1) ?? "";
    return [columnsIn([owner]), columnsIn(names.filter((_, index) => names[index + 1] === owner)), mentioned, all];
  }
  const columns = mentioned.length > 0 ? mentioned : all;
  if (word === "") return [columns];
  const functions = cased(functionNames().map((name) => `${name}(`));
  // After a name or a value comes a keyword, and after a keyword or an operator mostly a value.
  const previous = /(\w+|[)\]'"]|select\s+\*)\s+$/i.exec(lead)?.[1].toLowerCase();
  if (previous && !KEYWORDS.includes(previous)) return [cased(CLAUSES), cased(KEYWORDS), columns, functions];
  return [columns, [...cased(KEYWORDS), ...functions, ...tables.keys()], all];
}

export async function complete(session: Session, { text, cursor }: Draft): Promise<Completion> {
  const before = text.slice(Math.max(0, cursor - REACH), cursor);
  const bare = before.replace(CLOSED_QUOTES, (quoted) => "_".repeat(quoted.length));
  const quote = bare.search(/['"]/);
  if (quote >= 0) return paths(before.slice(quote + 1), cursor, text[cursor] === before[quote] ? "" : before[quote]);
  const file = /^\s*(?:\.read|\.import|\\i)\s+(\S*)$/.exec(before)?.[1];
  if (file !== undefined) return paths(file, cursor, "");

  const command = /^\s*([.\\]\w*)$/.exec(before)?.[1];
  const word = command ?? WORD_AT_END.exec(before)?.[0] ?? "";
  const statement = before.slice(bare.lastIndexOf(";") + 1);
  const whole = statement + text.slice(cursor, cursor + REACH).split(";")[0];
  const lead = statement.slice(0, statement.length - word.length);
  const lower = word.toLowerCase();
  const matches = (each: string): boolean =>
    each.toLowerCase().startsWith(lower) || each.toLowerCase().startsWith(`[${lower}`);
  const groups = command ? [FOREIGN_COMMANDS] : await candidates(session, lead, whole, word);
  const words = groups.map((group) => group.filter(matches)).find(({ length }) => length > 0);
  const choices = [...new Set(words)].sort();
  const isKeyword = choices.length === 1 && KEYWORDS.includes(choices[0].toLowerCase());
  return { start: cursor - word.length, words: isKeyword && text[cursor] !== " " ? [`${choices[0]} `] : choices };
}
