/** The options that follow a file's format in a statement. */
import type { Value } from "../../columns/types";
import { at, quote, SctError, type Span } from "../../errors";
import type { CsvOptions } from "../../formats/csv/header";
import { requireNamed } from "../../planner/names";
import type { Option } from "../../syntax/tree";
import type { Run } from "../run";
import { oneOf, wholeNumber } from "../settings";

export interface FileOptions extends CsvOptions {
  readonly path: string;
  readonly isHex?: boolean;
}

function text(name: string, value: Value): string {
  if (typeof value === "string") return value;
  throw new SctError("value", `${name} must be text in quotes`);
}

function flag(name: string, value: Value): boolean {
  return oneOf(name, value, ["true", "false"]) === "true";
}

function separator(value: Value): string {
  // Single quotes undo no escapes, and a tab is hard to type.
  const character = value === "\\t" ? "\t" : text("the separator", value);
  if (character.length === 1 && character < "\x80" && !'"\r\n'.includes(character)) return character;
  throw new SctError("value", `${quote(character)} cannot be a separator`, {
    hint: "it must be one ASCII character, and not a quote or a line end",
  });
}

interface OptionReader {
  readonly name: string;
  read(value: Value): Partial<FileOptions>;
}

export const WRITING_OPTIONS: readonly OptionReader[] = [
  { name: "path", read: (value) => ({ path: text("path", value) }) },
  { name: "split by", read: (value) => ({ separator: separator(value) }) },
  { name: "header", read: (value) => ({ header: flag("header", value) }) },
];

const READING_OPTIONS: readonly OptionReader[] = [
  ...WRITING_OPTIONS,
  { name: "skip", read: (value) => ({ skip: wholeNumber("skip", value) }) },
  { name: "null", read: (value) => ({ nullWord: text("null", value) }) },
  { name: "keep_empty", read: (value) => ({ keepEmpty: flag("keep_empty", value) }) },
];

export function fileOptions(
  run: Run,
  options: readonly Option[],
  statement: Span,
  readers = READING_OPTIONS,
): FileOptions {
  const read: Partial<FileOptions> = {};
  for (const option of options) {
    const known = requireNamed("option", option.name, readers);
    Object.assign(
      read,
      at(option.value, () => known.read(run.valueOf(option))),
    );
  }
  const { path } = read;
  if (!path) throw new SctError("syntax", "the file is not named", { hint: `add path='FILE'`, span: statement });
  return { ...read, path };
}
