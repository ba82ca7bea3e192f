/** Reads one sheet of a workbook as a stream. A formula gives the value that it had when the file was saved. */
import { FIRST_DAY, LAST_DAY } from "../../columns/types/calendar";
import { formatDate, formatTime } from "../../columns/types/format";
import { type Notice, quote, SctError } from "../../errors";
import { type CellRow, openGrid, textCell } from "../cell-file";
import { MAX_RECORD_BYTES } from "../fields/faults";
import type { Reader } from "../format";
import { listed } from "../table-detection";
import { Archive, damaged } from "./archive";
import { EPOCH_1900, MOST_COLUMNS, MOST_ROWS, readWorkbook, type Sheet, type Style, type Workbook } from "./workbook";
import { attribute, longText, type Tag, TextRuns, tagsOf, unescaped } from "./xml";

const MILLIS_PER_DAY = 86_400_000;
/** Rows are handed on once they have this much, since a few bytes of a sheet may stand for a long shared string. */
const PIECE_CHARACTERS = 2 ** 20;
const [referenceOf, kindOf, styleOf, hiddenOf] = ["r", "t", "s", "hidden"].map(attribute);

const NOTES = {
  uncomputed: {
    message: "read formulas that have no saved value as NULL",
    hint: "open the file in a spreadsheet, and save it",
  },
  errors: { message: "read cells that hold an error, such as #DIV/0!, as NULL" },
  merged: { message: "gave the value of merged cells to the first of them only" },
  hidden: { message: "read the hidden rows too" },
} satisfies Record<string, Notice>;

function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

function numberCell(written: string, style: Style | undefined, epoch: number): string {
  const value = Number(written);
  if (!Number.isFinite(value)) return textCell(written);
  if (!style || style.kind === "number" || value < 0) {
    // Excel writes 17 digits, of which the last are noise; but other programs write long integers in full.
    if (!/^-?\d+$/.test(written)) return String(value);
    return style?.kind === "number" && value >= 0 ? written.padStart(style.zeros, "0") : written;
  }
  const total = Math.round(value * MILLIS_PER_DAY);
  const [days, millis] = [Math.floor(total / MILLIS_PER_DAY), total % MILLIS_PER_DAY];
  const clock = formatTime(millis * 1e6);
  if (style.kind === "duration")
    return days === 0 ? clock : textCell(`${days * 24 + Number(clock.slice(0, 2))}${clock.slice(2)}`);
  if (style.kind === "time" && days === 0) return clock;
  const day = epoch + days + (epoch === EPOCH_1900 && days < 60 ? 1 : 0);
  if (day < FIRST_DAY || day > LAST_DAY) return String(value);
  return style.kind === "date" && millis === 0 ? formatDate(day) : `${formatDate(day)} ${clock}`;
}

async function* rowsOf(
  archive: Archive,
  { strings, styles, epoch }: Workbook,
  sheet: Sheet,
  notes: Notice[],
): AsyncGenerator<CellRow[]> {
  const note = (notice: Notice): string => {
    if (!notes.includes(notice)) notes.push(notice);
    return "";
  };
  const tooLong = (): Error => longText(archive, `row ${place}`);
  const runs = new TextRuns(tooLong);
  let [place, column, cells, value, hasFormula]: [number, number, string[], string | undefined, boolean] = [
    0,
    0,
    [],
    undefined,
    false,
  ];
  const cellOf = (tag: Tag): string => {
    const kind = kindOf(tag);
    if (kind === "inlineStr") return textCell(runs.take());
    if (!value) return hasFormula && kind !== "str" ? note(NOTES.uncomputed) : "";
    if (kind === "e") return note(NOTES.errors);
    if (kind === "b") return value === "0" || value === "false" ? "false" : "true";
    if (kind === "str" || kind === "d") return textCell(unescaped(value).toWellFormed());
    if (kind !== "s") return numberCell(value.trim(), styles[Number(styleOf(tag) ?? 0)], epoch);
    if (/^\d+$/.test(value) && Number(value) < strings.count) return textCell(strings.at(Number(value)));
    throw damaged(archive.source, `row ${place} refers to a string that is not there`);
  };
  let opened: Tag | undefined;
  let [rowCharacters, characters] = [0, 0];
  for await (const tags of tagsOf(archive, sheet.part)) {
    const rows: CellRow[] = [];
    for (const tag of tags) {
      if (tag.name === "c") {
        if (tag.opens)
          [opened, value, hasFormula, column] = [
            tag,
            undefined,
            false,
            columnOf(referenceOf(tag) ?? "") + 1 || column + 1,
          ];
        if (column > MOST_COLUMNS) throw damaged(archive.source, `row ${place} has a cell past the last column`);
        const cell = tag.closes && opened ? cellOf(opened) : "";
        if (cell) cells[column - 1] = cell;
        rowCharacters += cell.length;
        if (rowCharacters > MAX_RECORD_BYTES) throw tooLong();
      } else if (tag.name === "v") value = tag.opens ? undefined : tag.before;
      else if (tag.name === "f") hasFormula = true;
      else if (tag.name === "row") {
        if (tag.opens) [place, column, cells, rowCharacters] = [Number(referenceOf(tag)) || place + 1, 0, [], 0];
        if (place < 0 || place > MOST_ROWS) throw damaged(archive.source, `it has a row numbered ${place}`);
        if (tag.opens && !tag.closes && /^(1|true)$/.test(hiddenOf(tag) ?? "")) note(NOTES.hidden);
        if (!tag.closes) continue;
        rows.push({ place, cells });
        characters += rowCharacters + cells.length;
        if (characters < PIECE_CHARACTERS) continue;
        characters = 0;
        yield rows.splice(0);
      } else if (tag.name === "mergeCell") note(NOTES.merged);
      else runs.see(tag);
    }
    yield rows;
  }
}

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
