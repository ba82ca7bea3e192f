/** Random tables, and the ways in which people and spreadsheets save them as text. */
import fc from "fast-check";

export interface Row {
  readonly name: string;
  readonly cents: number | null;
  readonly day: Date;
  readonly isPaid: boolean;
}

/** A euro sign never follows an accent directly, since "é€€" in Windows-1252 is also valid UTF-8. */
const rows: fc.Arbitrary<Row> = fc.record({
  name: fc.string({ unit: fc.constantFrom(..."abé ,;|\t\"\n'", " €€"), maxLength: 6 }).map((text) => `x${text}y`),
  cents: fc.option(fc.integer({ min: -999_999_999, max: 999_999_999 })),
  day: fc.integer({ min: 0, max: 30_000 }).map((days) => new Date(days * 86_400_000)),
  isPaid: fc.boolean(),
});

/** One row, anywhere in the table, shows whether the day or the month is first. */
export const tables: fc.Arbitrary<Row[]> = fc
  .tuple(fc.array(rows, { maxLength: 8 }), fc.nat(8))
  .map(([some, at]) => some.toSpliced(at, 0, { name: "last", cents: 150, day: new Date("2021-04-25"), isPaid: true }));

const CHOICES = {
  separator: [",", ";", "\t", "|"],
  lineEnd: ["\n", "\r\n", "\r"],
  top: ["nothing", "title", "padded title", "sep line"],
  quoting: ["as needed", "all", "backslash"],
  padding: ["", " "],
  isTrailing: [false, true],
  hasEmptyRows: [false, true],
  marks: ["|.", ",.", "|,", ".,", " ,"],
  dates: ["Y-M-D", "D/M/Y", "M/D/Y", "D.M.Y", "D-N-Y", "N D, Y", "Y/M/D"],
  truths: ["true false", "TRUE FALSE", "True False"],
  nullWord: ["", "NA", "NULL", "\\N"],
  encoding: ["utf-8", "marked", "utf-16le", "utf-16be", "windows-1252"],
  compression: ["none", "gzip", "zstd"],
} as const;

export type Style = { readonly [Key in keyof typeof CHOICES]: (typeof CHOICES)[Key][number] };

const entries = Object.entries(CHOICES);
const CLEAN = Object.fromEntries(entries.map(([key, [first]]) => [key, first])) as Style;
export const styles = fc.record(
  Object.fromEntries(entries.map(([key, all]) => [key, fc.constantFrom<unknown>(...all)])),
) as fc.Arbitrary<Style>;

function cellsOf({ name, cents, day, isPaid }: Row, { marks, dates, truths, nullWord }: Style): string[] {
  const [Y, M, D] = day.toISOString().slice(0, 10).split("-");
  const fields: Record<string, string> = { Y, M, D, N: day.toUTCString().slice(8, 11) };
  const amount = ((cents ?? 0) / 100)
    .toLocaleString("en-US", { minimumFractionDigits: 2 })
    .replace(/[,.]/g, (mark) => marks[",.".indexOf(mark)].replace("|", ""));
  return [
    name,
    cents === null ? nullWord : amount,
    dates.replace(/[YMDN]/g, (letter) => fields[letter]),
    truths.split(" ")[isPaid ? 0 : 1],
  ];
}

function encoded(text: string, { encoding }: Style): Buffer {
  if (encoding === "windows-1252") return Buffer.from(text.replaceAll("€", "\x80"), "latin1");
  if (encoding === "utf-8" || encoding === "marked") return Buffer.from(encoding === "marked" ? `\ufeff${text}` : text);
  const wide = Buffer.from(`\ufeff${text}`, "utf16le");
  return encoding === "utf-16le" ? wide : wide.swap16();
}

export function save(table: Row[], style = CLEAN): Uint8Array {
  const { separator, quoting, top } = style;
  const field = (text: string): string =>
    (quoting === "all" && text !== "") || /["\n]/.test(text) || text.includes(separator)
      ? `"${text.replaceAll('"', quoting === "backslash" ? '\\"' : '""')}"`
      : text;
  const lines = [["name", "amount", "day", "paid"], ...table.map((row) => cellsOf(row, style))].flatMap(
    (cells, index) => [
      cells.map(field).join(separator + style.padding) + (style.isTrailing ? separator : ""),
      ...(style.hasEmptyRows && index % 3 === 1 ? ["", separator.repeat(3)] : []),
    ],
  );
  const above = {
    nothing: [],
    title: ["Monthly report", ""],
    "padded title": [`Report${separator.repeat(3)}`, separator.repeat(3)],
    "sep line": [`sep=${separator}`],
  }[top];
  const bytes = Uint8Array.from(encoded([...above, ...lines, ""].join(style.lineEnd), style));
  return style.compression === "none"
    ? bytes
    : style.compression === "gzip"
      ? Bun.gzipSync(bytes)
      : Bun.zstdCompressSync(bytes);
}
