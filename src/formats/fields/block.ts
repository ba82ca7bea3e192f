/** Reads one block of whole records into columns. Blocks are independent, so any thread can take one. */

import { decodeText } from "../../columns/types/text";
import { isDay, type Type, typeName } from "../../columns/types/types";
import { releasePages } from "../../columns/vector/page-release";
import type { Batch } from "../../columns/vector/vector";
import { type Notice, quote } from "../../errors";
import { checkInterrupt } from "../../interrupt";
import { QUOTING_NOTES } from "../csv/header";
import { QuoteFault } from "../csv/records";
import { CsvRows } from "../csv/rows";
import { needsTidying, tidy } from "../csv/tidy";
import type { Syntax, TextBlock } from "../format";
import { toUtf8, WINDOWS_1252_NOTE } from "../io/encoding";
import { JsonRows } from "../json/rows";
import type { Collecting } from "./collectors";
import { batchesOf } from "./collectors";
import type { ColumnReader } from "./column-reader";
import {
  type BadRow,
  BadRowError,
  countLines,
  DoubtfulCut,
  EXCERPT_BYTES,
  Fault,
  LONG_BYTES,
  QUOTE,
  withoutEndMark,
} from "./faults";
import { nextRules } from "./inference";
import { type ColumnRules, isGraver, NOTATIONS, respell, type Signs } from "./notation";
import type { Rows } from "./rows";
import { readerFor } from "./value-readers";
import { sharedWindow } from "./window";

export interface BlockLayout extends Syntax {
  readonly keepEmpty: boolean;
  /** Bad rows are left out and listed. */
  readonly setsAside?: boolean;
  /** For each field of a record; null for one that is only stepped over. An inferred type is where widening starts. */
  readonly columns: readonly (ColumnRules | null)[];
}

/** How a column was read in the end, and what its values showed. */
export interface ColumnSummary {
  readonly type: Type;
  readonly isInferred: boolean;
  readonly notation: number;
  readonly isSettled: boolean;
  /** It would read differently as text, even if it is all NULL now. */
  readonly sawNullWord: boolean;
  /** Its numbers did not fit one limb. */
  readonly isWide?: boolean;
  readonly doubt?: { readonly text: string; readonly line: number };
  readonly signs?: Signs;
  readonly oddNulls?: number;
  /** The value that made it text. */
  readonly culprit?: string;
}

export interface BlockSummary {
  /** Null for a field that was not read. */
  readonly columns: (ColumnSummary | null)[];
  readonly rows: number;
  readonly emptyRows: number;
  readonly comments?: number;
  readonly lines: number;
  readonly notes: Notice[];
  readonly lastLabel: string;
  /** The JSON keys that the layout lacks. Their values were stepped over. */
  readonly newKeys: string[];
}

export interface BlockContents {
  /** The fields that were read, in their order. There are as many batches as the collectors give pieces. */
  readonly batches: Batch[];
  readonly summary: BlockSummary;
  readonly badRows: BadRow[];
}

/** Throws a `BadRowError` for the block's first bad row, unless those are set aside. */
export function readBlock(
  block: TextBlock,
  layout: BlockLayout,
  collecting: Collecting,
  window = sharedWindow(),
): BlockContents {
  const raw = block.isLast ? withoutEndMark(block.bytes) : block.bytes;
  let bytes = raw;
  try {
    bytes = toUtf8(raw, layout.isStrictUtf8);
    const notes = bytes === raw ? [] : [WINDOWS_1252_NOTE];
    const read = (rows: Rows): BlockContents => new BlockReader(rows, layout, collecting).read(notes);
    if (layout.keys) return read(new JsonRows({ ...block, bytes }, layout, window));
    try {
      if (!needsTidying(layout)) return read(new CsvRows(bytes, layout, window));
    } catch (error) {
      if (!(error instanceof QuoteFault)) throw error;
    }
    if (block.isGuessed) throw new DoubtfulCut();
    window.shrink();
    const tidied = tidy(bytes, layout, true);
    if (tidied.escapes && !layout.escapes) notes.push(QUOTING_NOTES.escapes);
    if (tidied.strays > 0) notes.push(QUOTING_NOTES.strays);
    bytes = tidied.bytes;
    return read(new CsvRows(bytes, { ...layout, quote: QUOTE }, window, tidied.broken));
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const { offset, message, hint, field } = error;
    throw new BadRowError({ line: countLines(bytes.subarray(0, offset)) + 1, message, hint, field });
  } finally {
    window.shrink();
    if (bytes !== raw && raw.length > LONG_BYTES) releasePages(bytes);
  }
}

class BlockReader {
  /** The fields to read. The three lists that follow are by field. */
  private readonly fields: number[];
  private readonly readers: ColumnReader[] = [];
  private readonly doubts: ColumnSummary["doubt"][] = [];
  private readonly culprits: string[] = [];
  private windowRows: number[] = [];
  private expectedRows = 0;

  constructor(
    private readonly rows: Rows,
    private readonly layout: BlockLayout,
    private readonly collecting: Collecting,
  ) {
    this.fields = [...layout.columns.keys()].filter((field) => layout.columns[field]);
  }

  read(notes: Notice[]): BlockContents {
    // A column that widens part-way has lost its earlier rows, so it is read again; the others are kept.
    let unread = this.pass(this.fields);
    while (unread) unread = this.pass(unread);
    const { readers, rows, fields } = this;
    const pieces = fields.map((field) => readers[field].collector.finish());
    const isAllText = fields.every((field) => readers[field].rules.type.kind === "text");
    return {
      batches: batchesOf(pieces, this.windowRows),
      summary: {
        columns: this.layout.columns.map((rules, field) => rules && this.summaryOf(field)),
        rows: rows.total,
        emptyRows: rows.emptyRows,
        comments: rows.comments,
        lines: rows.lines,
        notes: [...notes, ...rows.suspicions(isAllText)],
        lastLabel: rows.lastLabel,
        newKeys: rows.newKeys(),
      },
      badRows: rows.badRows(),
    };
  }

  private summaryOf(field: number): ColumnSummary {
    const { rules, evidence, sawNullWord, limbCount } = this.readers[field];
    return {
      type: rules.type,
      isInferred: rules.isInferred,
      notation: rules.notation ?? NOTATIONS.first,
      isSettled: evidence.isSettled,
      sawNullWord,
      isWide: limbCount > 1,
      doubt: this.doubts[field],
      oddNulls: evidence.oddNulls,
      signs: evidence.signs,
      culprit: this.culprits[field],
    };
  }

  /** Reads `fields` from the whole block, and returns those that must be read again, if any must. */
  private pass(fields: readonly number[]): readonly number[] | undefined {
    const { rows, layout } = this;
    const again = new Set<number>();
    rows.restart();
    this.windowRows = [];
    let hasMore = rows.advance();
    const { offset, end } = rows.window;
    this.expectedRows = hasMore
      ? Math.ceil(rows.count * Math.max(1, (rows.bytes.length * 1.05) / (rows.window.offsetOf(end) - offset)))
      : 0;
    for (const field of fields)
      this.start(field, this.readers[field]?.rules ?? (layout.columns[field] as ColumnRules), this.expectedRows);
    for (; hasMore; hasMore = rows.advance()) {
      checkInterrupt();
      for (const field of fields) if (this.readWindow(field) && this.windowRows.length > 0) again.add(field);
      this.windowRows.push(rows.count);
      if (!layout.setsAside) rows.throwFirst();
    }
    if (!layout.setsAside) rows.throwFirst();
    // The other columns have a value from each row that was then refused.
    return rows.hasLateRefusals ? this.fields : again.size > 0 ? [...again] : undefined;
  }

  private start(field: number, rules: ColumnRules, expectedRows: number): void {
    this.readers[field] = readerFor(rules, this.rows.window, this.collecting(rules.type, expectedRows));
  }

  /** Says whether the column's rules changed. */
  private readWindow(field: number): boolean {
    const { rows, readers } = this;
    let [from, hasChanged] = [0, false];
    for (;;) {
      if (from === 0) rows.pick(field);
      const row = readers[field].read(from, rows.count);
      if (row < 0) break;
      const { bytes, bounds } = rows.window;
      const text = excerptOf(bytes, bounds[row * 2], bounds[row * 2 + 1]);
      const isText = !!readers[field].rules.marksText && bytes[bounds[row * 2] - 1] === QUOTE;
      const rules = { ...readers[field].rules, isSettled: readers[field].evidence.isSettled };
      const next = text === "" ? undefined : nextRules(rules, text.trim(), isText);
      this.start(field, next ?? rules, next && this.windowRows.length === 0 ? this.expectedRows : 0);
      if (next?.type.kind === "text") this.culprits[field] = text;
      if (next) [from, hasChanged] = [0, true];
      else {
        rows.refuse(row, field, (offset) => misfit(rules, text, offset, field));
        if (!this.layout.setsAside) break;
        from = row + 1;
      }
    }
    const { doubt, isSettled } = readers[field].evidence;
    if (doubt && !isSettled && isGraver(doubt.text, this.doubts[field]?.text))
      this.doubts[field] = { text: doubt.text, line: rows.lineOf(doubt.row, field) };
    return hasChanged;
  }
}

/** A long field's start tells all that a wider type or a message needs, unless that is padding. */
function excerptOf(bytes: Uint8Array, start: number, end: number): string {
  const excerpt = decodeText(bytes, start, Math.min(end, start + EXCERPT_BYTES));
  return excerpt.trim().length > EXCERPT_BYTES / 8 ? excerpt : decodeText(bytes, start, end);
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
