/** The parts of a workbook around the sheet that is being written. */
import { quote, SctError } from "../../errors";
import type { StoredPart } from "./archive";
import { EPOCH_1900 } from "./workbook";
import { escaped } from "./xml";

const SCHEMAS = "http://schemas.openxmlformats.org";
export const NAMESPACES = {
  main: `${SCHEMAS}/spreadsheetml/2006/main`,
  relations: `${SCHEMAS}/officeDocument/2006/relationships`,
};
export const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
export const CONTENT_TYPES = "[Content_Types].xml";
/** Number formats with lower ids are built in. */
export const FIRST_CUSTOM_FORMAT = 164;

/** The id or the code of each style's number format. The style of text keeps it text when someone edits the cell. */
export const NUMBER_FORMATS = { text: 49, date: "yyyy\\-mm\\-dd", timestamp: "yyyy\\-mm\\-dd\\ hh:mm:ss", time: 21 };
/** Indexes in `cellXfs`. */
export type CellStyles = Readonly<Record<keyof typeof NUMBER_FORMATS, number>>;
export const OWN_STYLES: CellStyles = { text: 1, date: 2, timestamp: 3, time: 4 };

export interface CopiedPart {
  readonly part: StoredPart;
  /** Its bytes as they are stored. */
  readonly pieces: AsyncIterable<Uint8Array>;
}

/** A workbook that lacks only the cells of one sheet. */
export interface Surroundings {
  /** XML by its path. */
  readonly parts: Readonly<Record<string, string>>;
  copied(): AsyncIterable<CopiedPart> | [];
  readonly sheetPart: string;
  readonly namespace: string;
  readonly styles: CellStyles;
  /** The day that the number 0 stands for. */
  readonly epoch: number;
}

export function sheetName(given: string | number): string {
  const name = String(given);
  if (/^(?!')[^\\/?*:[\]]{1,31}(?<!')$/.test(name)) return name;
  throw new SctError("value", `${quote(name)} cannot name a sheet`, {
    hint: "use 1 to 31 characters, and none of \\ / ? * : [ ]",
  });
}

export function relationTag(id: string, type: string, target: string, namespace = NAMESPACES.relations): string {
  return `<Relationship Id="${id}" Type="${namespace}/${type}" Target="${target}"/>`;
}

export function contentTypeTag(part: string, type: string): string {
  return `<Override PartName="/${part}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
}

export function numberFormatTag(id: number, code: string): string {
  return `<numFmt numFmtId="${id}" formatCode="${code}"/>`;
}

export function cellStyleTag(formatId: number): string {
  return `<xf numFmtId="${formatId}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>`;
}

function relations(targets: Record<string, string>): string {
  const list = Object.entries(targets).map(([type, target], index) => relationTag(`rId${index + 1}`, type, target));
  return `${DECLARATION}<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${list.join("")}</Relationships>`;
}

/** The part that `OWN_STYLES` refer to. */
export function ownStyleSheet(namespace: string): string {
  const { text, date, timestamp, time } = NUMBER_FORMATS;
  const formats = [date, timestamp].map((code, index) => numberFormatTag(FIRST_CUSTOM_FORMAT + index, code));
  const styles = [0, text, FIRST_CUSTOM_FORMAT, FIRST_CUSTOM_FORMAT + 1, time].map(cellStyleTag);
  return `${DECLARATION}<styleSheet xmlns="${namespace}"><numFmts count="2">${formats.join("")}</numFmts>
<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders><cellStyleXfs count="1"><xf numFmtId="0"/></cellStyleXfs>
<cellXfs count="5">${styles.join("")}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`;
}

export function newWorkbook(sheet: string): Surroundings {
  const types = Object.entries({ workbook: "sheet.main", "worksheets/sheet1": "worksheet", styles: "styles" }).map(
    ([part, type]) => contentTypeTag(`xl/${part}.xml`, type),
  );
  const parts = {
    [CONTENT_TYPES]: `${DECLARATION}<Types xmlns="${SCHEMAS}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>${types.join("")}</Types>`,
    "_rels/.rels": relations({ officeDocument: "xl/workbook.xml" }),
    "xl/_rels/workbook.xml.rels": relations({ worksheet: "worksheets/sheet1.xml", styles: "styles.xml" }),
    "xl/workbook.xml": `${DECLARATION}<workbook xmlns="${NAMESPACES.main}" xmlns:r="${NAMESPACES.relations}">
<sheets><sheet name="${escaped(sheet)}" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    "xl/styles.xml": ownStyleSheet(NAMESPACES.main),
  };
  const sheetPart = "xl/worksheets/sheet1.xml";
  return { parts, copied: () => [], sheetPart, namespace: NAMESPACES.main, styles: OWN_STYLES, epoch: EPOCH_1900 };
}
