/** Reads one block of whole records into columns. Blocks are independent, so any thread can take one. */
import { decodeText } from "../../columns/types/text";
import { isDay, type Type, typeName } from "../../columns/types/types";
import type { Batch } from "../../columns/vector/vector";
import { type Notice, quote } from "../../errors";
import type { Syntax } from "../format";
import { toUtf8, WINDOWS_1252_NOTE } from "../io/encoding";
import type { ColumnReader, FieldWindow } from "./column-reader";
import { readerFor } from "./column-readers";
import { QUOTING_NOTES } from "./header";
import { nextRules } from "./inference";
import { type ColumnRules, isGraver, NOTATIONS, respell } from "./notation";
import { countLines, Fault, LINE_FEED, QUOTE, QuoteFault, type RecordScanner, sharedScanner } from "./records";
import { type BadRow, BadRowError, RowPicker } from "./row-picker";
import { repeatedHeader, swallowedRows } from "./suspicions";
import { tidy } from "./tidy";

export interface BlockLayout extends Syntax {
  readonly keepEmpty: boolean;
  /** Bad rows are left out and listed. */
  readonly setsAside?: boolean;
  /** For each field of a record. An inferred type is where widening starts. */
  readonly columns: ColumnRules[];
}

/** How a column was read in the end, and what its values showed: see `Evidence`. */
export interface ColumnSummary {
  readonly type: Type;
  readonly isInferred: boolean;
  readonly notation: number;
  readonly isSettled: boolean;
  /** It would read differently as text, even if it is all NULL now. */
  readonly sawNullWord: boolean;
  readonly doubt?: { readonly text: string; readonly line: number };
  readonly example?: readonly [string, string];
  readonly rounded?: string;
  /** The value that made it text. */
  readonly culprit?: string;
}

export interface BlockSummary {
  readonly columns: ColumnSummary[];
  readonly rows: number;
  readonly emptyRows: number;
  readonly lines: number;
  readonly notes: Notice[];
  readonly lastRow: string[];
}

export interface BlockContents {
  readonly batch: Batch;
  readonly summary: BlockSummary;
  readonly badRows: BadRow[];
}

/** Throws a `BadRowError` for the block's first bad row, unless those are set aside. */
export function readBlock(given: Uint8Array, layout: BlockLayout, scanner = sharedScanner()): BlockContents {
  let bytes = given;
  try {
    bytes = toUtf8(given, layout.isStrictUtf8);
    const notes = bytes === given ? [] : [WINDOWS_1252_NOTE];
    try {
      if (!layout.trims && !layout.escapes) return new BlockReader(bytes, layout, scanner, []).read(notes);
    } catch (error) {
      if (!(error instanceof QuoteFault)) throw error;
    }
    const tidied = tidy(bytes, layout, true);
    if (tidied.escapes && !layout.escapes) notes.push(QUOTING_NOTES.escapes);
    if (tidied.strays > 0) notes.push(QUOTING_NOTES.strays);
    bytes = tidied.bytes;
    return new BlockReader(bytes, layout, scanner, tidied.broken).read(notes);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const { offset, message, hint, field } = error;
    throw new BadRowError({ line: countLines(bytes.subarray(0, offset)) + 1, message, hint, field });
  }
}

class BlockReader {
  private readonly rules: ColumnRules[];
  private readonly readers: ColumnReader[] = [];
  private readonly doubts: ColumnSummary["doubt"][] = [];
  private readonly culprits: string[] = [];
  private readonly picker: RowPicker;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly layout: BlockLayout,
    private readonly scanner: RecordScanner,
    broken: readonly Fault[],
  ) {
    this.rules = [...layout.columns];
    this.picker = new RowPicker(bytes, layout, scanner, broken);
  }

  read(notes: Notice[]): BlockContents {
    // A column that widens part-way has lost its earlier rows, so it is read again; the others are kept.
    let unread = [...this.rules.keys()];
    do unread = this.pass(unread);
    while (unread.length > 0);
    const { readers, bytes, layout } = this;
    const { rows, emptyRows, records, lastRow } = this.picker;
    const columns = readers.map(({ rules, evidence, sawNullWord }, field) => ({
      type: rules.type,
      isInferred: rules.isInferred,
      notation: rules.notation ?? NOTATIONS.first,
      isSettled: evidence.isSettled,
      sawNullWord,
      doubt: this.doubts[field],
      example: evidence.example,
      rounded: evidence.rounded,
      culprit: this.culprits[field],
    }));
    const lines = layout.isNumbered ? 0 : bytes.includes(QUOTE) ? countLines(bytes) : records;
    const hasLongRecords = lines > records - (bytes.at(-1) === LINE_FEED ? 0 : 1) && bytes.includes(QUOTE);
    const suspicions = [
      ...(hasLongRecords ? swallowedRows(this.scanner, bytes, layout.separator, columns.length) : []),
      // A second header leaves no column that is not text, so other files are spared the search.
      ...(layout.headerLine && columns.every(({ type }) => type.kind === "text")
        ? repeatedHeader(bytes, layout.headerLine)
        : []),
    ];
    return {
      batch: { rows, columns: readers.map((reader) => reader.finish()) },
      summary: { columns, rows, emptyRows, lines, notes: [...notes, ...suspicions], lastRow },
      badRows: this.picker.badRows(),
    };
  }

  /** Reads `fields` from the whole block, and returns those that must be read again. */
  private pass(fields: number[]): number[] {
    const { picker, layout } = this;
    const scanner = this.scanner.start(this.bytes, layout.separator, true);
    const again = new Set<number>();
    picker.restart();
    for (let isFirst = true; scanner.advance() || isFirst; isFirst = false) {
      const expectedRows = Math.ceil((scanner.count * this.bytes.length * 1.05) / Math.max(1, scanner.next));
      const window = picker.pick();
      for (const field of fields) {
        if (isFirst) this.readers[field] = readerFor(this.rules[field], expectedRows);
        if (this.readWindow(window, field, isFirst ? expectedRows : 0) && !isFirst) again.add(field);
      }
      if (!layout.setsAside) picker.throwFirst();
    }
    // The other columns have a value from each row that was then refused.
    return picker.hasLateRefusals ? [...this.rules.keys()] : [...again];
  }

  /** Says whether the column's rules changed. */
  private readWindow(whole: FieldWindow, field: number, expectedRows: number): boolean {
    let [window, hasChanged] = [whole, false];
    for (let row = this.readers[field].read(window, field); row >= 0; row = this.readers[field].read(window, field)) {
      const [start, end] = window.fields.subarray(window.rows[row] + field * 2);
      const text = decodeText(window.bytes, start, end);
      const rules = { ...this.rules[field], isSettled: this.readers[field].evidence.isSettled };
      const next =
        text === "" ? undefined : nextRules(rules, text.trim(), !!rules.marksText && window.bytes[start - 1] === QUOTE);
      this.rules[field] = next ?? rules;
      this.readers[field] = readerFor(this.rules[field], next ? expectedRows : 0);
      if (next?.type.kind === "text") this.culprits[field] = text;
      if (next) [window, hasChanged] = [whole, true];
      else {
        this.picker.refuse(window.rows[row], misfit(rules, text, this.scanner.offsetOfByte(start), field));
        if (!this.layout.setsAside) break;
        window = { ...window, rows: window.rows.subarray(row + 1), count: window.count - row - 1 };
      }
    }
    const { doubt, isSettled } = this.readers[field].evidence;
    if (doubt && !isSettled && isGraver(doubt.text, this.doubts[field]?.text))
      this.doubts[field] = { text: doubt.text, line: this.picker.lineAt(doubt.at) };
    return hasChanged;
  }
}

function misfit(rules: ColumnRules, text: string, offset: number, field: number): Fault {
  const { type, notNull, isHex } = rules;
  if (text === "" && notNull)
    return new Fault(offset, "the field is empty, and the column is not null", "give it a value", field);
  const verb = isHex && type.kind === "text" ? "is not UTF-8 in hexadecimal that fits" : "does not fit";
  const isDate = isDay(type);
  const breaksNotation = type.kind !== "text" && respell(text.trim(), rules) === undefined;
  const option = isDate
    ? "; date_format='%d/%m/%Y' or the like says how dates are written"
    : breaksNotation
      ? "; decimal=',' or decimal='.' says how numbers are written"
      : "";
  return new Fault(
    offset,
    `${quote(text)} ${verb} the type ${typeName(type)}`,
    `correct the value, or give the column another type${option}`,
    field,
  );
}
