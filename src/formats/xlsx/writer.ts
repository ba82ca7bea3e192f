/**
 * Writes a workbook's new sheet as a stream. Text is always a string cell, so it is never a formula. A value that a
 * spreadsheet would change, such as a number of 18 digits or a date before 1900, is written as text.
 */
import { Zip, ZipDeflate, type ZipInputFile } from "fflate";
import { dateOf, dayNumber, NANOS_PER_DAY, timeOf } from "../../columns/types/calendar";
import type { Exact } from "../../columns/types/exact";
import { formatValue } from "../../columns/types/format";
import { encodeText } from "../../columns/types/text";
import { TEXT, type Type, type Value } from "../../columns/types/types";
import { rowAt } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import type { FormatOptions, NamedType, OutputFile, Writer } from "../format";
import type { Emit } from "../io/output-file";
import type { StoredPart } from "./archive";
import { DECLARATION, newWorkbook, type Surroundings, sheetName } from "./parts";
import { MOST_ROWS } from "./workbook";
import { escaped } from "./xml";

const [MOST_CHARACTERS, MOST_DIGITS, FLUSH_CHARACTERS] = [32_767, 15, 256 * 1024];
const CELLS_AT_ONCE = 512;
const FIRST_SURE_DAY = dayNumber(1900, 3, 1);

function lettersOf(column: number): string {
  return (column < 26 ? "" : lettersOf(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));
}

/** Days and their fraction, if a spreadsheet can hold the value. */
function serialOf(type: Type, value: Exact, epoch: number): number | undefined {
  const days = type.kind === "date" ? Number(value) : dateOf(value);
  const nanos = type.kind === "date" ? 0 : timeOf(value);
  // Readers take a number below 1 for a time of day.
  if (nanos % 1e6 !== 0 || days < Math.max(FIRST_SURE_DAY, epoch + 1)) return undefined;
  return (type.kind === "time" ? 0 : days - epoch) + nanos / NANOS_PER_DAY;
}

function cellOf(reference: string, type: Type, value: Value, { styles, epoch }: Surroundings): string {
  if (value === null) return "";
  const [start, text] = [`<c r="${reference}"`, formatValue(type, value)];
  if (type.kind === "boolean") return `${start} t="b"><v>${value}</v></c>`;
  if (type.kind === "date" || type.kind === "time" || type.kind === "timestamp") {
    const serial = serialOf(type, value as Exact, epoch);
    if (serial !== undefined) return `${start} s="${styles[type.kind]}"><v>${serial}</v></c>`;
  }
  const isExact = type.kind === "integer" || type.kind === "decimal";
  if (isExact ? text.replace(/^[-0.]+|\./g, "").length <= MOST_DIGITS : type.kind === "float" && Number.isFinite(value))
    return `${start}><v>${text}</v></c>`;
  if (text.length > MOST_CHARACTERS)
    throw new SctError("limit", `the text for cell ${reference} is longer than xlsx's limit of 32,767 characters`, {
      hint: "shorten it with substr, or export as csv",
    });
  return `${start} s="${styles.text}" t="inlineStr"><is><t xml:space="preserve">${escaped(text)}</t></is></c>`;
}

function addPart(zip: Zip, path: string): ZipDeflate {
  const part = new ZipDeflate(path, { level: 3 });
  zip.add(part);
  return part;
}

/** Gives the means to add the part's bytes as they are stored. */
function copyPart(
  zip: Zip,
  { name, method, checksum, plainBytes }: StoredPart,
): (bytes: Uint8Array, isLast: boolean) => void {
  // A streamed archive gives a part's size after it, which some readers allow only for a compressed one.
  if (method === 0) {
    const deflated = addPart(zip, name);
    return (bytes, isLast) => deflated.push(bytes, isLast);
  }
  const part: ZipInputFile = { filename: name, compression: method, crc: checksum, size: plainBytes };
  zip.add(part);
  return (bytes, isLast) => part.ondata?.(null, bytes as Uint8Array<ArrayBuffer>, isLast);
}

export const writeXlsx: Writer = (emit, columns, options) =>
  writeSheet(emit, columns, options, newWorkbook(sheetName(options.sheet ?? "Sheet1")));

export function writeSheet(
  emit: Emit,
  columns: readonly NamedType[],
  { header = true }: FormatOptions,
  surroundings: Surroundings,
): OutputFile {
  const { parts, copied, sheetPart, namespace } = surroundings;
  const chunks: Uint8Array[] = [];
  // The library would take a failure to write for its own, so its output is passed on from outside it.
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    chunks.push(chunk);
  });
  const passOn = (): void => {
    for (const chunk of chunks.splice(0)) emit(chunk);
  };
  const letters = columns.map((_, index) => lettersOf(index));
  let sheet: ZipDeflate;
  // A date that is wider than its column shows as ####.
  let text = `${DECLARATION}<worksheet xmlns="${namespace}"><cols><col min="1" max="${columns.length}" width="20" customWidth="1"/></cols><sheetData>`;
  let count = 0;
  const flush = (isLast: boolean): void => {
    sheet.push(encodeText(text), isLast);
    if (isLast) zip.end();
    passOn();
    text = "";
  };
  const addRow = (values: Value[], type?: Type): void => {
    if (++count > MOST_ROWS)
      throw new SctError("limit", "the result has more rows than xlsx's limit of 1,048,576", {
        hint: "add a limit, or export as csv or parquet",
      });
    text += `<row r="${count}">`;
    for (const [index, value] of values.entries()) {
      text += cellOf(letters[index] + count, type ?? columns[index].type, value, surroundings);
      if (text.length > FLUSH_CHARACTERS) flush(false);
    }
    text += "</row>";
  };
  return {
    mostRows: Math.ceil(CELLS_AT_ONCE / Math.max(1, columns.length)),
    async start() {
      for (const [path, xml] of Object.entries(parts)) addPart(zip, path).push(encodeText(xml), true);
      for await (const { part, pieces } of copied()) {
        const push = copyPart(zip, part);
        for await (const piece of pieces) {
          push(piece, false);
          passOn();
        }
        push(new Uint8Array(0), true);
      }
      sheet = addPart(zip, sheetPart);
      if (header)
        addRow(
          columns.map((column) => column.name),
          TEXT,
        );
    },
    rows(batch) {
      for (let row = 0; row < batch.rows; row++) addRow(rowAt(batch, row));
    },
    finish() {
      text += "</sheetData></worksheet>";
      flush(true);
    },
  };
}
