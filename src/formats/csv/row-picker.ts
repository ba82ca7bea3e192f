/** Sorts a block's records into rows, empty rows and bad rows, a window at a time. */
import { decodeText } from "../../columns/types/text";
import { plural } from "../../errors";
import { hasContent } from "../table-detection";
import type { BlockLayout } from "./block";
import type { FieldWindow } from "./column-reader";
import { countLines, Fault, type RecordScanner } from "./records";

export interface BadRow {
  /** Counted from the start of its block, unless the records are numbered. */
  readonly line: number;
  readonly message: string;
  readonly hint?: string;
  readonly field?: number;
  /** The whole row. Without it, the fault is not one that leaving out a row would cure. */
  readonly text?: string;
}

export class BadRowError extends Error {
  constructor(readonly row: BadRow) {
    super(row.message);
  }
}

const MINUS = 45;

export class RowPicker {
  rows = 0;
  records = 0;
  emptyRows = 0;
  lastRow: string[] = [];
  /** A row was refused after it had been picked. */
  hasLateRefusals = false;
  private rowFields = new Int32Array(0);
  /** By the record's offset. */
  private readonly bad = new Map<number, { fault: Fault; text: string; line?: number }>();
  private readonly broken: Map<number, Fault>;
  /** The fields before a record's first value. */
  private readonly lead: number;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly layout: BlockLayout,
    private readonly scanner: RecordScanner,
    broken: readonly Fault[],
  ) {
    this.broken = new Map(broken.map((fault) => [fault.offset, fault]));
    this.lead = layout.isNumbered ? 1 : 0;
  }

  restart(): void {
    this.rows = this.records = this.emptyRows = 0;
    this.hasLateRefusals = false;
  }

  /** The rows of the scanner's window. */
  pick(): FieldWindow {
    const { scanner, layout, lead } = this;
    const width = layout.columns.length + lead;
    if (this.rowFields.length < scanner.count) this.rowFields = new Int32Array(scanner.count * 2);
    const rows = this.rowFields;
    const isWary = lead > 0 || this.bad.size > 0 || this.broken.size > 0;
    let { fields } = scanner;
    let [count, last] = [0, -1];
    for (let record = 0; record < scanner.count; record++) {
      if (isWary && this.isBad(record)) continue;
      const fits = scanner.fieldCount(record) === width;
      if (
        scanner.isEmpty(record) ||
        (!fits && !this.hasOnlySpareFields(record, width) && !hasContent(scanner.texts(record)))
      ) {
        if (!layout.keepEmpty) this.emptyRows++;
        else if (fits) rows[count++] = scanner.firstField(record);
        else {
          if (fields === scanner.fields) fields = this.withBlankRow(record);
          rows[count++] = fields.length - width * 2;
        }
      } else if (fits || this.hasOnlySpareFields(record, width)) {
        rows[count++] = scanner.firstField(record) + lead * 2;
        last = record;
      } else this.setAside(record, this.wrongWidth(record));
    }
    if (last >= 0) this.lastRow = scanner.texts(last).slice(lead);
    this.records += scanner.count;
    this.rows += count;
    return { bytes: scanner.bytes, view: scanner.view, fields, rows, count };
  }

  /** Leaves out a row that was picked, given the index of its first field. */
  refuse(firstField: number, fault: Fault): void {
    const { scanner } = this;
    this.hasLateRefusals = true;
    const isBlank = firstField >= scanner.firstField(scanner.count);
    if (!isBlank) this.setAside(this.recordAt(fault.offset), fault);
    // Blank lines that are kept share their fields, so one refusal is for them all.
    for (let record = 0; isBlank && record < scanner.count; record++) {
      const offset = scanner.offsetOf(record);
      if (!hasContent(scanner.texts(record)))
        this.setAside(record, new Fault(offset, fault.message, fault.hint, fault.field));
    }
  }

  /** The line of a byte in the window. */
  lineAt(at: number): number {
    const offset = this.scanner.offsetOfByte(at);
    return this.lead > 0 ? this.numberOf(this.recordAt(offset)) : countLines(this.bytes.subarray(0, offset)) + 1;
  }

  throwFirst(): void {
    if (this.bad.size > 0) throw new BadRowError(this.badRows()[0]);
  }

  badRows(): BadRow[] {
    let [counted, lines] = [0, 1];
    return [...this.bad.values()]
      .sort((left, right) => left.fault.offset - right.fault.offset)
      .map(({ fault: { offset, message, hint, field }, text, line }) => {
        lines += countLines(this.bytes.subarray(counted, offset));
        counted = offset;
        return { line: line ?? lines, message, hint, field, text };
      });
  }

  private isBad(record: number): boolean {
    const { scanner } = this;
    const offset = scanner.offsetOf(record);
    const broken = this.broken.get(offset);
    if (broken) this.setAside(record, broken, scanner.texts(record)[0]);
    else if (this.lead > 0 && this.bytes[offset] === MINUS) {
      const [, reason, text] = scanner.texts(record);
      this.setAside(record, new Fault(offset, reason, "correct it"), text);
    }
    return this.bad.size > 0 && this.bad.has(offset);
  }

  /** A row's first fault is the one to tell. */
  private setAside(record: number, fault: Fault, given?: string): void {
    const { scanner, bytes, lead } = this;
    const [start, end] = [scanner.offsetOf(record), Math.min(bytes.length, scanner.offsetOf(record + 1))];
    if ((this.bad.get(start)?.fault.offset ?? Infinity) <= fault.offset) return;
    const written = decodeText(bytes, start, end).replace(/\r?\n?$/, "");
    const text = given ?? (lead > 0 ? written.slice(written.indexOf(",") + 1) : written);
    this.bad.set(start, { fault, text, line: lead > 0 ? this.numberOf(record) : undefined });
  }

  private numberOf(record: number): number {
    return Math.abs(Number(this.scanner.texts(record)[0]));
  }

  private recordAt(offset: number): number {
    let [low, high] = [0, this.scanner.count - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.scanner.offsetOf(middle) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private hasOnlySpareFields(record: number, width: number): boolean {
    const { scanner } = this;
    if (!this.layout.hasTrailingSeparator || scanner.fieldCount(record) < width) return false;
    for (let at = scanner.firstField(record) + width * 2; at < scanner.firstField(record + 1); at += 2)
      if (scanner.fields[at] !== scanner.fields[at + 1]) return false;
    return true;
  }

  /** The window's fields and then a full set of empty ones, which stands for any blank line that is kept. */
  private withBlankRow(blank: number): Int32Array {
    const { scanner } = this;
    const used = scanner.firstField(scanner.count);
    const fields = new Int32Array(used + this.layout.columns.length * 2);
    fields.set(scanner.fields.subarray(0, used));
    return fields.fill(scanner.fields[scanner.firstField(blank)], used);
  }

  private wrongWidth(record: number): Fault {
    const [found, width] = [this.scanner.fieldCount(record), this.layout.columns.length];
    const hint =
      found > width
        ? "put quotes around a field that contains the separator; split by names the separator, and skip=N passes over a title"
        : "add the missing fields; an empty one is NULL";
    const message = `the row has ${plural(found, "field")}, and should have ${width}`;
    return new Fault(this.scanner.offsetOf(record), message, hint, Math.min(found, width));
  }
}
