/** Makes rows of a sheet's tags. A formula gives the value that it had when the file was saved. */
import { FIRST_DAY, LAST_DAY } from "../../columns/types/calendar";
import { formatDate, formatTime } from "../../columns/types/format";
import type { Notice } from "../../errors";
import { type CellRow, textCell } from "../cell-file";
import { MAX_RECORD_BYTES } from "../fields/faults";
import { type Archive, damaged } from "./archive";
import { EPOCH_1900, MOST_COLUMNS, MOST_ROWS, type Sheet, type Style, type Workbook } from "./workbook";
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

class RowBuilder {
  private rows: CellRow[] = [];
  private characters = 0;
  /** These four are of the row that is open. */
  private place = 0;
  private column = 0;
  private cells: string[] = [];
  private rowCharacters = 0;
  /** And these of its cell. */
  private opened?: Tag;
  private value?: string;
  private hasFormula = false;
  private readonly runs = new TextRuns(() => this.tooLong());

  constructor(
    private readonly archive: Archive,
    private readonly workbook: Workbook,
    private readonly notes: Notice[],
  ) {}

  /** Takes tags until it has a piece's worth of rows, and says where it stopped. */
  add(tags: readonly Tag[], from: number): number {
    let at = from;
    while (at < tags.length && this.characters < PIECE_CHARACTERS) {
      const tag = tags[at++];
      if (tag.name === "c") this.seeCell(tag);
      else if (tag.name === "v") this.value = tag.opens ? undefined : tag.before;
      else if (tag.name === "f") this.hasFormula = true;
      else if (tag.name === "row") this.seeRow(tag);
      else if (tag.name === "mergeCell") this.note(NOTES.merged);
      else this.runs.see(tag);
    }
    return at;
  }

  take(): CellRow[] {
    const { rows } = this;
    [this.rows, this.characters] = [[], 0];
    return rows;
  }

  private seeRow(tag: Tag): void {
    if (tag.opens) {
      this.place = Number(referenceOf(tag)) || this.place + 1;
      this.cells = [];
      this.column = this.rowCharacters = 0;
    }
    const { place, cells } = this;
    if (place < 0 || place > MOST_ROWS) throw damaged(this.archive.source, `it has a row numbered ${place}`);
    if (tag.opens && !tag.closes && /^(1|true)$/.test(hiddenOf(tag) ?? "")) this.note(NOTES.hidden);
    if (!tag.closes) return;
    this.rows.push({ place, cells });
    this.characters += this.rowCharacters + cells.length;
  }

  private seeCell(tag: Tag): void {
    if (tag.opens) {
      this.opened = tag;
      this.value = undefined;
      this.hasFormula = false;
      this.column = columnOf(referenceOf(tag) ?? "") + 1 || this.column + 1;
    }
    if (this.column > MOST_COLUMNS)
      throw damaged(this.archive.source, `row ${this.place} has a cell past the last column`);
    const cell = tag.closes && this.opened ? this.cellOf(this.opened) : "";
    if (cell) this.cells[this.column - 1] = cell;
    this.rowCharacters += cell.length;
    if (this.rowCharacters > MAX_RECORD_BYTES) throw this.tooLong();
  }

  private cellOf(tag: Tag): string {
    const { strings, styles, epoch } = this.workbook;
    const { value } = this;
    const kind = kindOf(tag);
    if (kind === "inlineStr") return textCell(this.runs.take());
    if (!value) return this.hasFormula && kind !== "str" ? this.note(NOTES.uncomputed) : "";
    if (kind === "e") return this.note(NOTES.errors);
    if (kind === "b") return value === "0" || value === "false" ? "false" : "true";
    if (kind === "str" || kind === "d") return textCell(unescaped(value).toWellFormed());
    if (kind !== "s") return numberCell(value.trim(), styles[Number(styleOf(tag) ?? 0)], epoch);
    if (/^\d+$/.test(value) && Number(value) < strings.count) return textCell(strings.at(Number(value)));
    throw damaged(this.archive.source, `row ${this.place} refers to a string that is not there`);
  }

  private note(notice: Notice): string {
    if (!this.notes.includes(notice)) this.notes.push(notice);
    return "";
  }

  private tooLong(): Error {
    return longText(this.archive, `row ${this.place}`);
  }
}

export async function* rowsOf(
  archive: Archive,
  workbook: Workbook,
  sheet: Sheet,
  notes: Notice[],
): AsyncGenerator<CellRow[]> {
  const builder = new RowBuilder(archive, workbook, notes);
  for await (const tags of tagsOf(archive, sheet.part)) {
    for (let at = 0; at < tags.length; ) {
      at = builder.add(tags, at);
      yield builder.take();
    }
  }
}
