/** Reads one block of whole records into columns. Blocks are independent, so any thread can take one. */
import { isUtf8 } from "node:buffer";
import { decodeText, isContinuationByte } from "../../columns/text";
import { type Type, typeName } from "../../columns/types";
import type { Batch } from "../../columns/vector";
import { plural, quote } from "../../errors";
import { type ColumnReader, type ColumnRules, type Rows, readerFor } from "./column-readers";
import { widen } from "./inference";
import { countLines, Fault, QUOTE, type RecordScanner, sharedScanner } from "./records";

export interface BlockLayout {
  readonly separator: number;
  readonly keepEmpty: boolean;
  /** For each field of a record. An inferred type is where widening starts. */
  readonly columns: ColumnRules[];
}

export interface BlockSummary {
  readonly types: Type[];
  /** For each column: it would read differently as text, even if it is all NULL now. */
  readonly sawNullWord: boolean[];
  readonly emptyRows: number;
  readonly lines: number;
}

/** Throws a `Fault` for the block's first bad record. */
export function readBlock(
  bytes: Uint8Array,
  layout: BlockLayout,
  scanner = sharedScanner(),
): { batch: Batch; summary: BlockSummary } {
  checkEncoding(bytes);
  return new BlockReader(bytes, layout, scanner).read();
}

export function checkEncoding(bytes: Uint8Array): void {
  if (isUtf8(bytes)) return;
  let [good, bad] = [0, bytes.length];
  while (bad - good > 4) {
    let middle = (good + bad) >>> 1;
    for (let step = 0; step < 3 && middle > good + 1 && isContinuationByte(bytes[middle]); step++) middle--;
    if (isUtf8(bytes.subarray(good, middle))) good = middle;
    else bad = middle;
  }
  while (bytes[good] < 0x80) good++;
  throw new Fault(good, "the text is not UTF-8", "save the file as UTF-8, or convert it with iconv");
}

class BlockReader {
  private readonly rules: ColumnRules[];
  private readonly readers: ColumnReader[] = [];
  private rowFields = new Int32Array(0);
  private records = 0;
  private emptyRows = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly layout: BlockLayout,
    private readonly scanner: RecordScanner,
  ) {
    this.rules = [...layout.columns];
  }

  read(): { batch: Batch; summary: BlockSummary } {
    // A column that widens part-way has lost its earlier rows, so it is read again; the others are kept.
    for (let unread = [...this.rules.keys()]; unread.length > 0; ) unread = this.pass(unread);
    const { readers, emptyRows, records, bytes } = this;
    const skipped = this.layout.keepEmpty ? 0 : emptyRows;
    return {
      batch: { rows: records - skipped, columns: readers.map((reader) => reader.finish()) },
      summary: {
        types: this.rules.map(({ type }) => type),
        sawNullWord: readers.map((reader) => reader.sawNullWord),
        emptyRows: skipped,
        lines: bytes.includes(QUOTE) ? countLines(bytes) : records,
      },
    };
  }

  /** Reads `fields` from the whole block, and returns those that must be read again. */
  private pass(fields: number[]): number[] {
    const scanner = this.scanner.start(this.bytes, this.layout.separator, true);
    const widened = new Set<number>();
    this.records = this.emptyRows = 0;
    for (let isFirst = true; scanner.advance() || isFirst; isFirst = false) {
      const expectedRows = Math.ceil((scanner.count * this.bytes.length * 1.05) / Math.max(1, scanner.next));
      const { window, fault: recordFault } = this.selectRows();
      let fault = recordFault;
      for (const field of fields) {
        if (isFirst) this.readers[field] = readerFor(this.rules[field], expectedRows);
        for (
          let row = this.readers[field].read(window, field);
          row >= 0;
          row = this.readers[field].read(window, field)
        ) {
          const [start, end] = window.fields.subarray(window.rows[row] + field * 2);
          const rules = this.rules[field];
          if (!rules.isInferred || rules.type.kind === "text") {
            const misfit = this.misfit(field, start, end);
            if (!fault || misfit.offset < fault.offset) fault = misfit;
            break;
          }
          this.rules[field] = { ...rules, type: widen(rules.type, window.bytes, start, end) };
          this.readers[field] = readerFor(this.rules[field], isFirst ? expectedRows : 0);
          if (!isFirst) widened.add(field);
        }
      }
      if (fault) throw fault;
    }
    return [...widened];
  }

  /** The window's rows, without empty ones, and up to the first that has the wrong number of fields. */
  private selectRows(): { window: Rows; fault?: Fault } {
    const { scanner, layout } = this;
    const width = layout.columns.length;
    if (this.rowFields.length < scanner.count) this.rowFields = new Int32Array(scanner.count * 2);
    const rows = this.rowFields;
    let { fields } = scanner;
    let count = 0;
    let fault: Fault | undefined;
    for (let record = 0; record < scanner.count && !fault; record++) {
      const isEmpty = scanner.isEmpty(record);
      if (isEmpty) this.emptyRows++;
      if (isEmpty && !layout.keepEmpty) continue;
      if (scanner.fieldCount(record) === width) rows[count++] = scanner.firstField(record);
      else if (isEmpty) {
        if (fields === scanner.fields) fields = this.withBlankRow(record);
        rows[count++] = fields.length - width * 2;
      } else fault = this.wrongWidth(record);
    }
    this.records += scanner.count;
    return { window: { bytes: scanner.bytes, view: scanner.view, fields, rows, count }, fault };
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
        ? "put quotes around a field that contains the separator"
        : "add the missing fields; an empty one is NULL";
    const message = `the row has ${plural(found, "field")}, and should have ${width}`;
    return new Fault(this.scanner.offsetOf(record), message, hint, Math.min(found, width));
  }

  private misfit(field: number, start: number, end: number): Fault {
    const { type, notNull, isHex } = this.rules[field];
    const text = decodeText(this.scanner.bytes, start, end);
    const offset = this.scanner.offsetOfByte(start);
    if (text === "" && notNull)
      return new Fault(offset, "the field is empty, and the column is not null", "give it a value", field);
    return new Fault(
      offset,
      `${quote(text)} ${isHex && type.kind === "text" ? "is not UTF-8 in hexadecimal that fits" : "does not fit"} the type ${typeName(type)}`,
      "correct the value, or give the column another type",
      field,
    );
  }
}
