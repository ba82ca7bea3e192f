/**
 * Writes a workbook of one sheet as a stream. Text is always a string cell, so it is never a formula. A value that a
 * spreadsheet would change, such as a number of 18 digits or a date before 1900, is written as text.
 */
import { Zip, ZipDeflate } from "fflate";
import { dateOf, dayNumber, NANOS_PER_DAY, timeOf } from "../../columns/types/calendar";
import type { Exact } from "../../columns/types/exact";
import { formatValue } from "../../columns/types/format";
import { encodeText } from "../../columns/types/text";
import { TEXT, type Type, type Value } from "../../columns/types/types";
import { rowAt } from "../../columns/vector/vector";
import { quote, SctError } from "../../errors";
import type { Writer } from "../format";
import { EPOCH_1900, MOST_ROWS } from "./workbook";
import { escaped } from "./xml";

const [MOST_CHARACTERS, MOST_DIGITS, FLUSH_CHARACTERS] = [32_767, 15, 256 * 1024];
const FIRST_SURE_DAY = dayNumber(1900, 3, 1);
const SCHEMAS = "http://schemas.openxmlformats.org";
const [MAIN, RELATIONS] = [`${SCHEMAS}/spreadsheetml/2006/main`, `${SCHEMAS}/officeDocument/2006/relationships`];
const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
/** Indexes in the `cellXfs` below. The style of text keeps it text when someone edits the cell. */
const STYLES = { text: 1, date: 2, timestamp: 3, time: 4 };

function relations(targets: Record<string, string>): string {
  const list = Object.entries(targets).map(
    ([type, target], index) => `<Relationship Id="rId${index + 1}" Type="${RELATIONS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${list.join("")}</Relationships>`;
}

function fixedParts(sheet: string): Record<string, string> {
  const types = Object.entries({ workbook: "sheet.main", "worksheets/sheet1": "worksheet", styles: "styles" }).map(
    ([part, type]) =>
      `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`,
  );
  const formats = ["yyyy\\-mm\\-dd", "yyyy\\-mm\\-dd\\ hh:mm:ss"].map(
    (code, index) => `<numFmt numFmtId="${164 + index}" formatCode="${code}"/>`,
  );
  const styles = [0, 49, 164, 165, 21].map(
    (id) => `<xf numFmtId="${id}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>`,
  );
  return {
    "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>${types.join("")}</Types>`,
    "_rels/.rels": relations({ officeDocument: "xl/workbook.xml" }),
    "xl/_rels/workbook.xml.rels": relations({ worksheet: "worksheets/sheet1.xml", styles: "styles.xml" }),
    "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}">
<sheets><sheet name="${escaped(sheet)}" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    "xl/styles.xml": `<styleSheet xmlns="${MAIN}"><numFmts count="2">${formats.join("")}</numFmts>
<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders><cellStyleXfs count="1"><xf numFmtId="0"/></cellStyleXfs>
<cellXfs count="5">${styles.join("")}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
  };
}

function lettersOf(column: number): string {
  return (column < 26 ? "" : lettersOf(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));
}

/** Days and their fraction, if a spreadsheet can hold the value. */
function serialOf(type: Type, value: Exact): number | undefined {
  const days = type.kind === "date" ? Number(value) : dateOf(value);
  const nanos = type.kind === "date" ? 0 : timeOf(value);
  if (nanos % 1e6 !== 0 || days < FIRST_SURE_DAY) return undefined;
  return (type.kind === "time" ? 0 : days - EPOCH_1900) + nanos / NANOS_PER_DAY;
}

function cellOf(reference: string, type: Type, value: Value): string {
  if (value === null) return "";
  const [start, text] = [`<c r="${reference}"`, formatValue(type, value)];
  if (type.kind === "boolean") return `${start} t="b"><v>${value}</v></c>`;
  if (type.kind === "date" || type.kind === "time" || type.kind === "timestamp") {
    const serial = serialOf(type, value as Exact);
    if (serial !== undefined) return `${start} s="${STYLES[type.kind]}"><v>${serial}</v></c>`;
  }
  const isExact = type.kind === "integer" || type.kind === "decimal";
  if (isExact ? text.replace(/^[-0.]+|\./g, "").length <= MOST_DIGITS : type.kind === "float" && Number.isFinite(value))
    return `${start}><v>${text}</v></c>`;
  if (text.length > MOST_CHARACTERS)
    throw new SctError("limit", `the text for cell ${reference} is longer than xlsx's limit of 32,767 characters`, {
      hint: "shorten it with substr, or export as csv",
    });
  return `${start} s="${STYLES.text}" t="inlineStr"><is><t xml:space="preserve">${escaped(text)}</t></is></c>`;
}

export const writeXlsx: Writer = (emit, columns, { sheet: given = "Sheet1", header = true }) => {
  const name = String(given);
  if (!/^(?!')[^\\/?*:[\]]{1,31}(?<!')$/.test(name))
    throw new SctError("value", `${quote(name)} cannot name a sheet`, {
      hint: "use 1 to 31 characters, and none of \\ / ? * : [ ]",
    });
  const chunks: Uint8Array[] = [];
  // The library would take a failure to write for its own, so its output is passed on from outside it.
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    chunks.push(chunk);
  });
  const addPart = (path: string): ZipDeflate => {
    const part = new ZipDeflate(path, { level: 3 });
    zip.add(part);
    return part;
  };
  for (const [path, xml] of Object.entries(fixedParts(name))) addPart(path).push(encodeText(DECLARATION + xml), true);
  const [sheet, letters] = [addPart("xl/worksheets/sheet1.xml"), columns.map((_, index) => lettersOf(index))];
  // A date that is wider than its column shows as ####.
  let text = `${DECLARATION}<worksheet xmlns="${MAIN}"><cols><col min="1" max="${columns.length}" width="20" customWidth="1"/></cols><sheetData>`;
  let count = 0;
  const flush = (isLast: boolean): void => {
    sheet.push(encodeText(text), isLast);
    if (isLast) zip.end();
    for (const chunk of chunks.splice(0)) emit(chunk);
    text = "";
  };
  const addRow = (values: Value[], type?: Type): void => {
    if (++count > MOST_ROWS)
      throw new SctError("limit", "the result has more rows than xlsx's limit of 1,048,576", {
        hint: "add a limit, or export as csv or parquet",
      });
    text += `<row r="${count}">${values.map((value, index) => cellOf(letters[index] + count, type ?? columns[index].type, value)).join("")}</row>`;
    if (text.length > FLUSH_CHARACTERS) flush(false);
  };
  if (header)
    addRow(
      columns.map((column) => column.name),
      TEXT,
    );
  return {
    rows(batch) {
      for (let row = 0; row < batch.rows; row++) addRow(rowAt(batch, row));
    },
    finish() {
      text += "</sheetData></worksheet>";
      flush(true);
    },
  };
};
