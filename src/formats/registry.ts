/** Every file format, and how a file finds its own. A new row here serves `load`, `from`, `describe` and `export`. */
import { plural, quote, SctError } from "../errors";
import { readCsv } from "./csv/reader";
import { writeCsv } from "./csv/writer";
import type { Format, FormatOptions, InputFile } from "./format";
import { type ByteSource, openByteSource } from "./io/byte-source";
import { COMPRESSED_EXTENSION, decompressed } from "./io/compression";
import { decoded } from "./io/encoding";
import type { Pacer } from "./io/pacer";
import { peek, seekable, startsWith } from "./io/streams";
import { distinctNames } from "./table-detection";

const CSV: Format = {
  name: "csv",
  extensions: ["csv"],
  readingOptions: [
    "split by",
    "separator",
    "header",
    "skip",
    "keep_empty",
    "encoding",
    "trim",
    "escape",
    "widths",
    "quote",
    "comment",
    "pad",
  ],
  writingOptions: ["split by", "separator", "header", "spreadsheet", "decimal", "null", "partition_by"],
  reader: async ({ widths }) => (widths ? (await import("./fixed-width")).readFixedWidth : readCsv),
  writer: async () => writeCsv,
};

const CSVS: Format = { ...CSV, name: "csvs", extensions: ["csvs"], defaults: { isHex: true } };

const JSON_LINES: Format = {
  name: "jsonl",
  extensions: ["jsonl", "ndjson"],
  readingOptions: ["encoding", "records"],
  writingOptions: ["partition_by"],
  reader: async () => (await import("./json/reader")).readJson,
  writer: async () => (await import("./json/writer")).writeJsonLines,
};

export const FORMATS: readonly Format[] = [
  CSV,
  CSVS,
  { ...CSV, name: "tsv", extensions: [], defaults: { separator: "\t" } },
  JSON_LINES,
  {
    ...JSON_LINES,
    name: "json",
    extensions: ["json"],
    writer: async () => (await import("./json/writer")).writeJsonArray,
  },
  {
    name: "parquet",
    extensions: ["parquet"],
    magic: "PAR1",
    readingOptions: [],
    writingOptions: ["compression", "partition_by"],
    reader: async () => (await import("./parquet/reader")).readParquet,
    writer: async () => (await import("./parquet/writer")).writeParquet,
  },
  {
    name: "xlsx",
    extensions: ["xlsx", "xlsm"],
    magic: "PK\x03\x04",
    readingOptions: ["sheet", "header", "skip", "keep_empty"],
    writingOptions: ["sheet", "header", "append"],
    reader: async () => (await import("./xlsx/reader")).readXlsx,
    writer: async () => (await import("./xlsx/writer")).writeXlsx,
  },
  { ...CSV, name: "big_csv", extensions: [], isBig: true },
  { ...CSVS, name: "big_csvs", extensions: [], isBig: true },
];

/** Files that people try, by their first bytes. */
const UNREADABLE = [
  ["\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password", "save it as .xlsx with no password, or as CSV"],
  ["\xfd7zXZ\0", "compressed with xz", "pipe it through xz -dc, and read '-'"],
  ["BZh91AY&SY", "compressed with bzip2", "pipe it through bzip2 -dc, and read '-'"],
  ["7z\xbc\xaf", "a 7-Zip archive", "unpack it first"],
  ["%PDF-", "a PDF document", "save its table as CSV"],
  ["SQLite format 3\0", "an SQLite database", "export its table as CSV"],
];

function formatByName(path: string): Format | undefined {
  const extension = /\.(\w+)$/.exec(path.replace(COMPRESSED_EXTENSION, ""))?.[1].toLowerCase() ?? "";
  return FORMATS.find(({ extensions }) => extensions.includes(extension));
}

const JSON_START = /^\ufeff?\s*(\[\s*)?\{\s*"(?:[^"\\]|\\.)*"\s*:/;

/** The first columns take the names. With `pads`, or in a file with no row, further names are further columns. */
function rename({ source, header }: InputFile, names: readonly string[], pads = false): void {
  if (names.length > header.names.length && header.names.length > 0 && !(pads && header.syntax.pads))
    throw new SctError(
      "file",
      `${source.name} has ${plural(header.names.length, "column")}, and names has ${names.length}`,
      {
        hint: `its first row is ${quote((header.hasNames ? header.names : header.sample[0]).join(", "))}; split by names the separator`,
      },
    );
  header.names.splice(0, Infinity, ...distinctNames([...names, ...header.names.slice(names.length)]));
  header.hasNames = true;
}

export interface OpenSource {
  /** For the caller to close. */
  readonly source: ByteSource;
  readonly format: Format;
  /** The size of the plain file that it comes from, whether or not that is compressed. Null for a pipe. */
  readonly storedBytes: number | null;
  read(options: FormatOptions): Promise<InputFile>;
}

/** Opens a file of any compression and encoding. Its format is told by its first bytes, `named`, or else its name. */
export async function openSource(
  path: string,
  named: Format | undefined,
  { encoding, separator }: FormatOptions,
  pacer: Pacer,
): Promise<OpenSource> {
  let source: ByteSource = openByteSource(path, pacer);
  const storedBytes = source.sizeBytes;
  let head: Uint8Array;
  const detected: string[] = [];
  const wrap = async (wrapped: { source: ByteSource; label?: string } | undefined): Promise<void> => {
    if (wrapped?.label) detected.push(wrapped.label);
    if (wrapped && wrapped.source !== source) [head, source] = await peek(wrapped.source);
  };
  try {
    [head, source] = await peek(source);
    await wrap(await decompressed(source, head));
    const [, kind, hint] = UNREADABLE.find(([magic]) => startsWith(head, magic)) ?? [];
    if (kind) throw new SctError("file", `${source.name} is ${kind}, which cannot be read`, { hint });
    // Text may start with the same letters, but has no control bytes.
    const isBinary = head.some((byte) => byte < 9);
    const known =
      FORMATS.find(({ magic }) => magic && isBinary && startsWith(head, magic)) ?? named ?? formatByName(path);
    if (known?.magic && !startsWith(head, known.magic)) {
      const message = `${source.name} is ${head.length === 0 ? "empty" : `not in the format ${known.name}`}`;
      throw new SctError("file", message, { hint: "if it is text, name its format: csv, json or jsonl" });
    }
    if (known?.magic) source = await seekable(source);
    else await wrap(decoded(source, head, encoding));
    // JSON that is called CSV would give a table of fragments, so its name and its start together outrank that.
    const mayBeJson = !known || (known === CSV && !separator && formatByName(path)?.reader === JSON_LINES.reader);
    const format = mayBeJson && JSON_START.test(Buffer.from(head).toString()) ? JSON_LINES : (known ?? CSV);
    const read = async (options: FormatOptions): Promise<InputFile> => {
      const file = await (await format.reader(options))(source, { ...format.defaults, ...options });
      if (options.names) rename(file, options.names, options.pads);
      file.header.detected.unshift(format.name, ...detected);
      if (named && named !== format) file.header.notes.push({ message: `read it as ${format.name}, which it is` });
      return file;
    };
    return { source, format, storedBytes, read };
  } catch (error) {
    source.close();
    throw error;
  }
}
