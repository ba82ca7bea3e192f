/** The options that follow a file's format or its name in a statement. */

import type { BindContext } from "../../binder/context";
import { namesOf, requireNamed, requireWord } from "../../binder/names";
import type { Value } from "../../columns/types/types";
import { at, quote, SctError, type Span } from "../../errors";
import type { Format, FormatOptions } from "../../formats/format";
import { SPACES } from "../../formats/format";
import { encodingNamed } from "../../formats/io/encoding";
import { FORMATS } from "../../formats/registry";
import { percentFormat } from "../../functions/scalar/dates/formats";
import type { Name, Option } from "../../syntax/ast";
import { oneOf, wholeNumber } from "../settings";
import type { StatementContext } from "../statement-context";

export interface FileOptions extends FormatOptions {
  readonly path: string;
  readonly format?: string;
  readonly partitionBy?: string;
  readonly dateFormat?: string;
  readonly rejects?: string;
  readonly maxRejects?: number;
  /** Definitions of columns, as they were written. */
  readonly types?: string;
  readonly allText?: boolean;
  /** What becomes of a file's column that the table lacks. */
  readonly extra?: "error" | "ignore" | "add";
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
  if (character === SPACES) return character;
  if (character.length === 1 && character < "\x80" && !'"\r\n'.includes(character)) return character;
  throw new SctError("value", `${quote(character)} cannot be a separator`, {
    hint: "it must be one ASCII character, and not a quote or a line end; 'spaces' stands for any run of them",
  });
}

function quoteMark(value: Value): string {
  const character = text("quote", value);
  if (/^[!-/:-@[-`{-~]?$/.test(character) && !",;|\\".includes(character || "?")) return character;
  throw new SctError("value", `${quote(character)} cannot be a quote`, {
    hint: `write quote='"', or quote='' for none`,
  });
}

function commentMark(value: Value): string {
  const mark = text("comment", value);
  if (/^([!#-~][ !#-~]*)?$/.test(mark)) return mark;
  throw new SctError("value", `a comment cannot start with ${quote(mark)}`, {
    hint: "write ASCII marks such as comment='#', or comment='' for none",
  });
}

/** As a line of CSV, so that a name in quotes may hold a comma. */
function nameList(value: Value): string[] {
  const list = text("names", value);
  const cells = [...list.matchAll(/\s*(?:"((?:[^"]|"")*)"\s*|([^,]*))(?:,(?!$)|$)/gy)].filter(
    ([whole]) => whole !== "",
  );
  const names = cells.map(([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? plain.trim());
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (
    cells.map(([whole]) => whole).join("") === list &&
    names.length > 0 &&
    !names.includes("") &&
    repeated === undefined
  )
    return names;
  throw new SctError(
    "value",
    repeated ? `names has ${quote(repeated)} twice` : "names must have a name for each column",
    {
      hint: `write names='id,day,"price, net"'`,
    },
  );
}

function decimalMark(value: Value): "." | "," {
  if (value === "." || value === ",") return value;
  throw new SctError("value", "decimal must be '.' or ','");
}

function dateFormat(value: Value): string {
  const format = text("date_format", value);
  if (percentFormat(format).some((piece) => typeof piece !== "string")) return format;
  throw new SctError("value", `the date format ${quote(format)} has no fields`, { hint: "write it as in '%d/%m/%Y'" });
}

function widths(value: Value): number[] {
  const list = String(value).trim();
  if (/^[1-9]\d*([\s,]+[1-9]\d*)*$/.test(list)) return list.split(/[\s,]+/).map(Number);
  throw new SctError("value", "widths must list the columns' widths in characters", { hint: "write widths='8,20,5'" });
}

const OPTIONS: Record<string, (value: Value) => Partial<FileOptions>> = {
  path: (value) => ({ path: text("path", value) }),
  format: (value) => ({ format: oneOf("format", value, namesOf(FORMATS)) }),
  "split by": (value) => ({ separator: separator(value) }),
  separator: (value) => ({ separator: separator(value) }),
  header: (value) => ({ header: flag("header", value) }),
  skip: (value) => ({ skip: wholeNumber("skip", value) }),
  encoding: (value) => ({ encoding: encodingNamed(text("encoding", value)) }),
  null: (value) => ({ nullWord: text("null", value) }),
  decimal: (value) => ({ decimal: decimalMark(value) }),
  date_format: (value) => ({ dateFormat: dateFormat(value) }),
  keep_empty: (value) => ({ keepEmpty: flag("keep_empty", value) }),
  rejects: (value) => ({ rejects: text("rejects", value) }),
  max_rejects: (value) => ({ maxRejects: wholeNumber("max_rejects", value) }),
  types: (value) => ({ types: text("types", value) }),
  names: (value) => ({ names: nameList(value) }),
  all_text: (value) => ({ allText: flag("all_text", value) }),
  extra: (value) => ({ extra: oneOf("extra", value, ["error", "ignore", "add"]) }),
  pad: (value) => ({ pads: flag("pad", value) }),
  quote: (value) => ({ quote: quoteMark(value) }),
  comment: (value) => ({ comment: commentMark(value) }),
  trim: (value) => ({ trims: flag("trim", value) }),
  escape: (value) => ({ escapes: value === "\\" || flag("escape", value) }),
  widths: (value) => ({ widths: widths(value) }),
  sheet: (value) => ({ sheet: typeof value === "string" ? value : wholeNumber("sheet", value) }),
  compression: (value) => ({
    compression: oneOf("compression", value, ["snappy", "zstd", "gzip", "lz4", "brotli", "none", "uncompressed"]),
  }),
  records: (value) => ({ records: text("records", value) }),
  append: (value) => ({ appends: flag("append", value) }),
  partition_by: (value) => ({ partitionBy: text("partition_by", value) }),
  spreadsheet: (value) => ({ spreadsheet: flag("spreadsheet", value) }),
};

/** Those that say what values mean, whatever the format. */
const READING_OPTIONS = [
  "null",
  "decimal",
  "date_format",
  "rejects",
  "max_rejects",
  "types",
  "names",
  "all_text",
  "extra",
];

export function formatNamed(name: Name): Format {
  return requireNamed("format", name, FORMATS);
}

export function readingOptionsOf(formats: readonly Format[]): string[] {
  return [...new Set([...formats.flatMap(({ readingOptions }) => readingOptions), ...READING_OPTIONS])];
}

/** `allowed` names the options that may be there. `context` is that of the text that they are in. */
export function readOptions(
  context: StatementContext,
  options: readonly Option[],
  allowed: readonly string[],
  binding?: BindContext,
): Partial<FileOptions> {
  const read: Partial<FileOptions> = {};
  for (const option of options) {
    const name = requireWord("option", option.name, allowed);
    const given = at(option.value, () => OPTIONS[name](context.valueOf(option, binding)));
    const contradicts = ([key, value]: [string, unknown]): boolean =>
      key in read && !Bun.deepEquals(read[key as keyof FileOptions], value);
    if (Object.entries(given).some(contradicts))
      throw new SctError("syntax", `the option ${name} is given twice`, {
        hint: "leave one of them out",
        span: option.name,
      });
    Object.assign(read, given);
  }
  if (read.maxRejects !== undefined && read.rejects === undefined)
    throw new SctError("syntax", "max_rejects limits the rows that rejects sets aside", {
      hint: "add rejects='FILE'",
      span: options[0].name,
    });
  if (read.quote && read.quote === read.separator)
    throw new SctError("value", "the quote and the separator must differ", { span: options[0].name });
  return read;
}

/** For a statement that names its file with `path=`. */
export function fileOptions(
  context: StatementContext,
  statement: Span & { readonly options: readonly Option[] },
  allowed: readonly string[],
): FileOptions {
  const read = readOptions(context, statement.options, ["path", ...allowed]);
  const { path } = read;
  if (!path) throw new SctError("syntax", "the file is not named", { hint: `add path='FILE'`, span: statement });
  return { ...read, path };
}
