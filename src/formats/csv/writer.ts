/** Writes batches as RFC 4180 text with `\n` line ends. NULL is an empty field, and empty text is `""`. */
import { formatValue } from "../../columns/types/format";
import { encodeText, encodeTextInto } from "../../columns/types/text";
import type { Type } from "../../columns/types/types";
import { readLimbs } from "../../columns/vector/limbs";
import type { Batch, Vector } from "../../columns/vector/vector";
import type { Writer } from "../format";
import { toHex } from "./hex";
import { LINE_FEED, QUOTE, RETURN } from "./records";

const FLUSH_BYTES = 64 * 1024;
/** More than any number, date or time needs. */
const VALUE_BYTES = 64;
const [MINUS, ZERO] = [45, 48];
const [FORMULA_STARTS, APOSTROPHE] = ["=+-@\t\r", "'"].map(encodeText);

/** Each call ends by emitting all that it wrote, so writers can share this, and a one-row result need not make its own. */
const COMMON_BYTES = new Uint8Array(2 * FLUSH_BYTES);

export class CsvWriter {
  private bytes = COMMON_BYTES;
  private length = 0;
  private readonly separator: number;
  /** The separator can be part of a number or a date, which may then need quotes as text does. */
  private readonly splitsValues: boolean;

  /** `emit` must be done with its bytes when it returns. */
  constructor(
    private readonly emit: (bytes: Uint8Array) => void,
    separator = ",",
    /** Text that a spreadsheet would take for a formula gets an apostrophe before it. */
    private readonly guardsFormulas = false,
  ) {
    this.separator = separator.charCodeAt(0);
    this.splitsValues = /[\w .:+-]/.test(separator);
  }

  header(names: readonly string[]): void {
    for (const [index, name] of names.entries()) {
      const bytes = encodeText(name);
      this.words(bytes, 0, bytes.length);
      this.bytes[this.length++] = index === names.length - 1 ? LINE_FEED : this.separator;
    }
    this.flush();
  }

  rows(types: readonly Type[], { rows, columns }: Batch): void {
    for (let row = 0; row < rows; row++) {
      for (let index = 0; index < columns.length; index++) {
        if (this.length > FLUSH_BYTES) this.flush();
        if (!columns[index].nulls?.[row]) this.field(types[index], columns[index], row);
        this.bytes[this.length++] = index === columns.length - 1 ? LINE_FEED : this.separator;
      }
    }
    this.flush();
  }

  private field(type: Type, { limbs, dictionary }: Vector, row: number): void {
    const value = limbs[0][row];
    if (dictionary) this.words(dictionary.bytes, dictionary.offsets[value], dictionary.offsets[value + 1]);
    else if (this.splitsValues) {
      const bytes = encodeText(formatValue(type, readLimbs(limbs, row)));
      this.text(bytes, 0, bytes.length);
    } else if (type.kind === "integer" && limbs.length === 1 && Math.abs(value) < 2 ** 31) this.integer(value | 0);
    else this.length += encodeTextInto(formatValue(type, readLimbs(limbs, row)), this.bytes, this.length);
  }

  private integer(value: number): void {
    const { bytes } = this;
    if (value < 0) bytes[this.length++] = MINUS;
    let rest = Math.abs(value);
    for (let digits = rest; digits >= 10; digits = (digits / 10) | 0) this.length++;
    let at = this.length++;
    do {
      bytes[at--] = ZERO + (rest % 10);
      rest = (rest / 10) | 0;
    } while (rest > 0);
  }

  private words(source: Uint8Array, start: number, end: number): void {
    if (this.guardsFormulas && start < end && FORMULA_STARTS.includes(source[start]))
      this.text(Buffer.concat([APOSTROPHE, source.subarray(start, end)]), 0, end - start + 1);
    else this.text(source, start, end);
  }

  private text(source: Uint8Array, start: number, end: number): void {
    if (this.length + 2 * (end - start) + VALUE_BYTES > this.bytes.length) {
      this.flush();
      if (2 * (end - start) > FLUSH_BYTES) this.bytes = new Uint8Array(2 * (end - start) + 2 * FLUSH_BYTES);
    }
    const { bytes, separator } = this;
    let out = this.length;
    let needsQuotes = start === end;
    for (let at = start; at < end && !needsQuotes; at++) {
      const byte = source[at];
      bytes[out++] = byte;
      needsQuotes = byte === separator || byte === QUOTE || byte === LINE_FEED || byte === RETURN;
    }
    if (needsQuotes) {
      out = this.length;
      bytes[out++] = QUOTE;
      for (let at = start; at < end; at++) {
        if (source[at] === QUOTE) bytes[out++] = QUOTE;
        bytes[out++] = source[at];
      }
      bytes[out++] = QUOTE;
    }
    this.length = out;
  }

  private flush(): void {
    if (this.length > 0) this.emit(this.bytes.subarray(0, this.length));
    this.length = 0;
  }
}

export const writeCsv: Writer = (emit, columns, { separator, header, spreadsheet, isHex }) => {
  const [writer, types] = [new CsvWriter(emit, separator, spreadsheet), columns.map(({ type }) => type)];
  // Without the mark, Excel takes UTF-8 for the system's code page.
  if (spreadsheet) emit(encodeText("\ufeff"));
  if (header ?? true) writer.header(columns.map(({ name }) => name));
  return {
    rows: (batch) => writer.rows(types, isHex ? { ...batch, columns: batch.columns.map(toHex) } : batch),
    finish() {},
  };
};
