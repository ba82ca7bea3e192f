/** A table that is written in any of people's styles is read as that table, or else a message names the cause. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { seeded } from "../support/random";
import { Session } from "../support/session";

const WORDS = ["oak", "red lamp", "Lee, Ann", "a;b", "x|y", "it's", '5" nail', "No. 7", "#1 fan", "Zoë"];
const CELLS = {
  whole: fc.integer({ min: -50, max: 99_999 }).map(String),
  fraction: fc.integer({ min: 1, max: 9999 }).map((tenths) => `${Math.floor(tenths / 10)}.${(tenths % 9) + 1}`),
  date: fc.integer({ min: 10, max: 28 }).map((day) => `2024-03-${day}`),
  word: fc.constantFrom(...WORDS),
};
const TITLES = ["Stock list", "Report, May", "Printed: today", "Site 4; hall B", "Made by the night job"];
const COMMENTS = ["# pump log", "# exported by tool, version 2", "#", '# say "when', "#paused; resumed"];
const FOOTERS = ["End", "Page-1"];

const tables = fc.array(fc.constantFrom(...Object.keys(CELLS)), { minLength: 2, maxLength: 5 }).chain((kinds) =>
  fc.record({
    kinds: fc.constant(kinds),
    rows: fc.array(fc.tuple(...kinds.map((kind) => CELLS[kind])), { minLength: 2, maxLength: 12 }),
  }),
);

const styles = fc.record({
  separator: fc.constantFrom(",", ";", "\t", "|", " ", "   "),
  quote: fc.constantFrom('"', '"', "'"),
  quoting: fc.constantFrom("needed", "words", "unescaped"),
  hasDecimalCommas: fc.boolean(),
  titles: fc.oneof(fc.constant([]), fc.array(fc.constantFrom(...TITLES), { maxLength: 7 })),
  comments: fc.array(fc.tuple(fc.nat(6), fc.constantFrom(...COMMENTS)), { maxLength: 5 }),
  footers: fc.oneof(fc.constant([]), fc.subarray(FOOTERS)),
  endsInSeparator: fc.boolean(),
  lineEnd: fc.constantFrom("\n", "\r\n"),
});

function write({ kinds, rows }, style): string {
  const { separator, quote, quoting } = style;
  const cell = (text: string, column: number) => {
    if (kinds[column] === "fraction" && style.hasDecimalCommas && separator === ";") return text.replace(".", ",");
    const needsQuotes = text.includes(separator[0]) || text.includes(quote) || text.startsWith("#");
    if (kinds[column] !== "word" || !(needsQuotes || quoting !== "needed" || quote === "'")) return text;
    return quote + (quoting === "unescaped" ? text : text.replaceAll(quote, quote + quote)) + quote;
  };
  const end = style.endsInSeparator ? separator : "";
  const lines = [
    kinds.map((kind, column) => `${kind}_${column}`).join(separator),
    ...rows.map((row) => row.map(cell).join(separator) + end),
  ];
  // Among words alone, a line that has as many fields as a row is one.
  const mayFit = (comment: string) =>
    kinds.every((kind) => kind === "word") && comment.split(separator[0]).length === kinds.length;
  for (const [line, comment] of style.comments) if (!mayFit(comment)) lines.splice(line, 0, comment);
  return [...style.titles, ...lines, ...style.footers, ""].join(style.lineEnd);
}

test("a random table in a random style", async () => {
  using session = new Session();
  await session.run("set dialect = 'sql'");
  const outcomes = { same: 0, told: 0 };
  const holds = fc.asyncProperty(tables, styles, async (table, style) => {
    const path = session.folder.write("table.txt", write(table, style));
    const rejects = style.footers.length > 0 ? [`rejects='${path}.bad'`] : [];
    const read = async (options: string[]) => {
      const { results, error, warnings } = await session.attempt(
        `select * from '${path}' ${options.length > 0 ? `(${options})` : ""}`,
      );
      const said = (error ? [error] : warnings)
        .map(({ message, hint }) => `${error ? "error: " : ""}${message}\n${hint}`)
        .join();
      return {
        names: results[0]?.columns.map(({ name }) => name) ?? [],
        rows: results[0]?.lines ?? [],
        warnings: said,
      };
    };
    const found = await read(rejects);
    const asCsv = (text: string) => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const wanted = {
      names: table.kinds.map((kind, column) => `${kind}_${column}`),
      rows: table.rows.map((row) => row.map(asCsv).join()),
    };
    const isSame = Bun.deepEquals({ names: found.names, rows: found.rows }, wanted);
    outcomes[isSame ? "same" : "told"]++;
    // Words alone, or spaces between them, can look just as titles do.
    const isUnclear = style.separator[0] === " " || table.kinds.every((kind) => kind === "word");
    if (!isSame && isUnclear) return void expect(found.warnings).toMatch(/separator|split by|skip=|bad row|quote/);
    expect({ names: found.names, rows: found.rows }).toEqual(wanted);
    // What `describe` shows can be pasted back.
    const [[options]] = await session.values(
      `select options from (describe '${path}' ${rejects.map((each) => `(${each})`)})`,
    );
    expect((await read([options, ...rejects])).rows).toEqual(wanted.rows);
  });
  await fc.assert(holds, seeded(400));
  expect(outcomes.told).toBeLessThan(outcomes.same / 8);
});
