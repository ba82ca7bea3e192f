/** Workbooks as other programs write them, and what we write for them. */
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { Session } from "../support/session";

function workbook(rows: string, properties = ""): Uint8Array {
  const relation = (id: string, type: string, target: string) =>
    `<Relationship Target="${target}" Id="${id}" Type="urn:x/${type}"/>`;
  const parts = {
    "xl/data.xml": `<?xml version="1.0"?><x:worksheet><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
    "xl/cover.xml": "<worksheet><sheetData/></worksheet>",
    "xl/workbook.xml": `<workbook><workbookPr ${properties}/><sheets><sheet name="Cover" sheetId="7" r:id="c"/><sheet name="A > B" r:id="d"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${relation("c", "worksheet", "cover.xml")}${relation("d", "worksheet", "/xl/data.xml")}
      ${relation("s", "sharedStrings", "strings.xml")}${relation("y", "styles", "styles.xml")}</Relationships>`,
    "xl/strings.xml": `<sst><si><t>Report</t></si><si/><si><r><t>R&amp;</t></r><r><t>D_x000A_</t></r><rPh><t>guide</t></rPh></si></sst>`,
    "xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/><numFmt numFmtId="165" formatCode="0.0&quot; days&quot;"/></numFmts>
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${[0, 14, 164, 165, 18].map((id) => `<xf numFmtId="${id}"/>`).join("")}</cellXfs></styleSheet>`,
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
