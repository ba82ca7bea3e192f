/** Chooses one sheet of a workbook, and reads it as a stream. */
import { type Notice, quote, SctError } from "../../errors";
import { openGrid } from "../cell-file";
import type { Reader } from "../format";
import { listed } from "../table-detection";
import { Archive } from "./archive";
import { rowsOf } from "./sheet-rows";
import { readWorkbook, type Sheet } from "./workbook";
import { tagsOf } from "./xml";

async function hasValues(archive: Archive, { part }: Sheet): Promise<boolean> {
  for await (const tags of tagsOf(archive, part))
    if (tags.some(({ name }) => name === "v" || name === "is")) return true;
  return false;
}

async function chooseSheet(archive: Archive, sheets: Sheet[], wanted: string | number | undefined): Promise<Sheet> {
  if (wanted === undefined) {
    for (const sheet of sheets)
      if (!sheet.isHidden && (sheets.length === 1 || (await hasValues(archive, sheet)))) return sheet;
    return sheets[0];
  }
  const sheet =
    typeof wanted === "number"
      ? sheets[wanted - 1]
      : sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (sheet) return sheet;
  throw new SctError(
    "file",
    `${archive.source.name} has no sheet ${typeof wanted === "number" ? wanted : quote(wanted)}`,
    {
      hint: `the sheets are ${sheets.map(({ name }) => quote(name)).join(", ")}`,
    },
  );
}

export const readXlsx: Reader = async (source, options) => {
  const archive = await Archive.open(source);
  const workbook = await readWorkbook(archive);
  const sheet = await chooseSheet(archive, workbook.sheets, options.sheet);
  const others = workbook.sheets.filter((each) => each !== sheet).map(({ name }) => name);
  const notes: Notice[] = [];
  if (others.length > 0 && options.sheet === undefined)
    notes.push({
      message: `read the sheet ${quote(sheet.name)}, and not ${listed(others)}`,
      hint: "sheet='NAME' chooses one",
    });
  return openGrid(
    source,
    { unit: "row", notes, detected: [`sheet ${quote(sheet.name)}`] },
    rowsOf(archive, workbook, sheet, notes),
    options,
  );
};
