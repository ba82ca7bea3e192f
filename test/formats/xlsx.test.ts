/** Workbooks as other programs write them, and what we write for them. */
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { SharedStrings } from "../../src/formats/xlsx/shared-strings";
import { Session } from "../support/session";

function workbook(rows: string, properties = "", changes: Record<string, string> = {}): Uint8Array {
  const relation = (id: string, type: string, target: string) =>
    `<Relationship Target="${target}" Id="${id}" Type="urn:x/${type}"/>`;
  const parts = {
    "[Content_Types].xml": "<Types/>",
    "xl/data.xml": `<?xml version="1.0"?><x:worksheet><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
    "xl/cover.xml": "<worksheet><sheetData/></worksheet>",
    "xl/workbook.xml": `<workbook><workbookPr ${properties}/><sheets><sheet name="Cover" sheetId="7" r:id="c"/><sheet name="A > B" r:id="d"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${relation("c", "worksheet", "cover.xml")}${relation("d", "worksheet", "/xl/data.xml")}
      ${relation("s", "sharedStrings", "strings.xml")}${relation("y", "styles", "styles.xml")}</Relationships>`,
    "xl/strings.xml": `<sst><si><t>Report</t></si><si/><si><r><t>R&amp;</t></r><r><t>D_x000A_</t></r><rPh><t>guide</t></rPh></si></sst>`,
    "xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/><numFmt numFmtId="165" formatCode="0.0&quot; days&quot;"/></numFmts>
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${[0, 14, 164, 165, 18].map((id) => `<xf numFmtId="${id}"/>`).join("")}</cellXfs></styleSheet>`,
    ...changes,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
}

const names = (...texts: string[]) => texts.map((text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`).join("");

test("a sheet with a title, a margin, styles, formulas and errors", async () => {
  using session = new Session();
  const path = session.folder.write(
    "book.xlsx",
    workbook(`<row r="1"><c r="A1" t="s"><v>0</v></c></row><row r="3"><c r="A3" s="1"/>${names("team", "day", "zip", "took", "at")}</row>
      <x:row r="4"><x:c r="B4" t="s"><x:v>2</x:v></x:c><c s="1"><v>45351</v></c><c s="2"><v>501</v></c>
        <c s="3"><f>1+1.4</f><v>2.3999999999999999</v></c><c s="4"><v>0.75</v></c></x:row>
      <row r="6"><c r="B6" t="str"><f>"a"</f><v>a</v></c><c r="E6" t="e"><v>#DIV/0!</v></c></row>`),
  );
  const { results, warnings } = await session.attempt(`select * from '${path}'`);
  expect(results[0].header).toBe("team,day,zip,took,at");
  expect(results[0].lines.join("\n")).toBe('"R&D\n",2024-02-29,00501,2.4,18:00:00\na,,,,');
  expect(warnings).toHaveLength(1);
  for (const part of ['the sheet "A > B", and not "Cover"', "1 row above the table", "#DIV/0!", "1 empty row"])
    expect(warnings[0].message).toContain(part);
});

test("dates may count from 1904", async () => {
  using session = new Session();
  const path = session.folder.write(
    "book",
    workbook(`<row>${names("day")}</row><row><c s="1"><v>1.5</v></c></row>`, 'date1904="1"'),
  );
  expect(await session.lines(`select * from '${path}' (sheet=2)`)).toEqual(["1904-01-02 12:00:00"]);
});

test("exported text is a string cell, whatever it holds", async () => {
  using session = new Session();
  const path = session.folder.pathOf("out.xlsx");
  await session.run(`select '=1+1' as [=a], '</t></is><f>1</f>' as b export as xlsx path='${path}'`);
  const sheet = strFromU8(unzipSync(readFileSync(path))["xl/worksheets/sheet1.xml"]);
  expect(sheet).not.toContain("<f>");
  expect(sheet.match(/t="inlineStr"/g)).toHaveLength(4);
});

const partsOf = (path: string) =>
  Object.fromEntries(Object.entries(unzipSync(readFileSync(path))).map(([name, bytes]) => [name, strFromU8(bytes)]));
const DATED = `set dialect = 'sql'; select '007' as id, date '2024-02-29' as day, timestamp '1904-01-02 12:00:00' as at,
  time '18:00:00' as clock, date '1903-12-31' as early`;
const DATED_LINES = ["007,2024-02-29,1904-01-02 12:00:00,18:00:00,1903-12-31"];

test.each<[string, string, Record<string, string>]>([
  ["styles of its own", "", {}],
  ["dates from 1904", 'date1904="1"', {}],
  ["prefixes", "", { "xl/styles.xml": '<x:styleSheet><x:cellXfs count="1"><x:xf/></x:cellXfs></x:styleSheet>' }],
])("a sheet is added to a workbook with %s", async (_, properties, changes) => {
  using session = new Session();
  const rows = `<row>${names("day")}</row><row><c s="1"><v>45351</v></c></row>`;
  const path = session.folder.write("book.xlsx", workbook(rows, properties, changes));
  const [parts, old] = [partsOf(path), await session.lines(`select * from '${path}' (sheet=2)`)];
  await session.run(`${DATED} export as xlsx path='${path}' append=true sheet='$& <new>'`);
  expect(await session.lines(`select * from '${path}' (sheet='$& <new>')`)).toEqual(DATED_LINES);
  if (!changes["xl/styles.xml"]) expect(await session.lines(`select * from '${path}' (sheet=2)`)).toEqual(old);
  else expect(partsOf(path)["xl/styles.xml"]).toMatch(/^<x:styleSheet><x:numFmts count="2"><x:numFmt .*count="5"/);
  for (const part of ["xl/data.xml", "xl/cover.xml", "xl/strings.xml"]) expect(partsOf(path)[part]).toBe(parts[part]);
});

test("a workbook with no styles is given ours", async () => {
  using session = new Session();
  const { "xl/styles.xml": _, ...parts } = unzipSync(workbook(""));
  const path = session.folder.write("book.xlsx", zipSync(parts, { level: 0 }));
  await session.run(`${DATED} export as xlsx path='${path}' append=true`);
  expect(await session.lines(`select * from '${path}' (sheet='Sheet3')`)).toEqual(DATED_LINES);
});

test("appending makes a missing file, numbers the sheets, and adds no style twice", async () => {
  using session = new Session();
  const path = session.folder.pathOf("book.xlsx");
  await session.run(`select 1 as n export as xlsx path='${path}' append=true sheet='sheet2'`);
  const styles = partsOf(path)["xl/styles.xml"];
  await session.run(`select n + 1 as n from '${path}' export as xlsx path='${path}' append=true`);
  expect(await session.lines(`select * from '${path}' (sheet='Sheet3')`)).toEqual(["2"]);
  expect(partsOf(path)["xl/styles.xml"]).toBe(styles);
});

test.each<[string, Uint8Array]>([
  ['already has a sheet named "Cover"', workbook("")],
  ["is not an xlsx workbook, so a sheet cannot be added", strToU8("a,b\n")],
  ["is not an xlsx workbook, so a sheet cannot be added", strToU8("")],
  ["is a zip archive, but not an xlsx workbook", zipSync({ "a.txt": strToU8("a") })],
  ["it is damaged or cut short", workbook("").subarray(0, 500)],
])("appending changes nothing if the file %s", async (message, bytes) => {
  using session = new Session();
  const path = session.folder.write("book.xlsx", bytes);
  await expect(session.run(`select 1 export as xlsx path='${path}' append=true sheet='COVER'`)).rejects.toThrow(
    message,
  );
  expect(readFileSync(path).equals(bytes)).toBe(true);
});

test("shared strings are found whether their pages are kept or written out", () => {
  using strings = new SharedStrings(1.5 * 2 ** 20);
  const texts = Array.from({ length: 3000 }, (_, index) => (index % 7 === 0 ? "" : `é${index}`.repeat(300)));
  for (const text of texts) strings.add(text);
  strings.endPage();
  expect(texts.every((text, index) => strings.at(index) === text)).toBe(true);
});

const NUMBER = "<c><v>1</v></c>";

test.each([
  [`<row>${NUMBER}<c r="XFD1"><v>1</v></c></row>`, {}, "row 1: there are more than the limit of 4,096 columns"],
  [
    `${`<row>${NUMBER}</row>`.repeat(300)}<row>${NUMBER.repeat(5000)}</row>`,
    {},
    "row 301: there are more than the limit of 4,096 columns",
  ],
  [
    `<row>${'<c t="s"><v>0</v></c>'.repeat(700)}</row>`,
    { "xl/strings.xml": `<sst><si><t>${"x".repeat(100_000)}</t></si></sst>` },
    "row 1: the text is longer than the limit of 64 MB",
  ],
  [
    `<row>${NUMBER}</row>`,
    { "xl/styles.xml": "<xf/>".repeat(500_001) },
    "xl/styles.xml: it has more than the limit of 500,000 tags or 32 MB",
  ],
])("a workbook that asks for too much, case %#", async (rows, changes, problem) => {
  using session = new Session();
  const path = session.folder.write("book.xlsx", workbook(rows, "", changes));
  expect((await session.attempt(`select * from '${path}'`)).error?.message).toBe(`${path}, ${problem}`);
});

test("a cell that spans many pieces of the archive is read", async () => {
  using session = new Session();
  const path = session.folder.write(
    "book.xlsx",
    workbook(`<row>${names("a")}</row><row>${names("x>".repeat(2 ** 19))}</row>`),
  );
  expect(await session.lines(`select length(a) from '${path}'`)).toEqual([String(2 ** 20)]);
});
