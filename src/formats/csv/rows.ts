/** Sorts a CSV block's records into rows, empty rows and bad rows. */

import { decodeText } from "../../columns/types/text";
import { type Notice, plural } from "../../errors";
import type { BlockLayout } from "../fields/block";
import { EXCERPT_BYTES, Fault, LINE_FEED } from "../fields/faults";
import { Rows } from "../fields/rows";
import { AT, type Window } from "../fields/window";
import { startsWith } from "../io/streams";
import { isMarkedRow } from "./comments";
import { QUOTE_FAULTS, QuoteFault, RecordScanner } from "./records";
import { repeatedHeader, swallowedRows } from "./suspicions";

const [COMMA, MINUS] = [44, 45];

export class CsvRows extends Rows {
  private scanner: RecordScanner;
  /** The address of the list of the records that are rows. A blank line that is kept is there as `~record`. */
  private records = 0;
  private hasLongRecords = false;
  private readonly broken: Map<number, Fault>;
  /** The fields before a record's first value. */
  private readonly lead: number;
  private readonly width: number;

  /** `broken` are the records that `tidy` could make no sense of. */
  constructor(
    bytes: Uint8Array,
    private readonly layout: BlockLayout,
    window: Window,
    broken: readonly Fault[] = [],
  ) {
    super(bytes, window, layout.setsAside);
    this.broken = new Map(broken.map((fault) => [fault.offset, fault]));
    this.lead = layout.isNumbered ? 1 : 0;
    this.width = layout.columns.length + this.lead;
    this.scanner = this.newScanner();
  }

  override restart(): void {
    super.restart();
    this.scanner = this.newScanner();
  }

  advance(): boolean {
    const { scanner, lead } = this;
    this.count = 0;
    if (!scanner.advance()) return false;
    const { lines, count } = scanner;
    const isPlain = scanner.isRegular && lead === 0 && this.bad.size === 0 && this.broken.size === 0;
    [this.count, this.records] = isPlain ? [count, this.window.counting(count)] : [this.sortRecords(), AT.picked];
    this.total += this.count;
    if (lead === 0) this.lines += lines;
    this.hasLongRecords ||= lead === 0 && lines > count;
    let last = this.count - 1;
    while (last >= 0 && (this.recordOf(last) < 0 || scanner.isEmpty(this.recordOf(last)))) last--;
    if (last >= 0) this.lastLabel = this.labelOf(this.recordOf(last));
    return true;
  }

  pick(field: number): void {
    this.scanner.pick(this.records, this.count, field + this.lead);
  }

  refuse(row: number, field: number, faultAt: (offset: number) => Fault): void {
    const record = this.recordOf(row);
    this.hasLateRefusals = true;
    if (record < 0) this.leaveOut(~record, faultAt(this.scanner.offsetOf(~record)));
    else this.leaveOut(record, faultAt(this.offsetOf(record, field + this.lead)));
  }

  lineOf(row: number, field: number): number {
    const record = this.recordOf(row);
    return this.lead > 0 ? this.numberOf(record) : this.lineAt(this.offsetOf(record, field));
  }

  override suspicions(isAllText: boolean): Notice[] {
    const { bytes, layout } = this;
    return [
      ...(this.hasLongRecords ? swallowedRows(this.newScanner(), bytes, layout.separator, this.width) : []),
      // A second header leaves no column that is not text, so other files are spared the search.
      ...(layout.headerLine && isAllText ? repeatedHeader(bytes, layout.headerLine) : []),
    ];
  }

  private newScanner(): RecordScanner {
    return new RecordScanner(this.bytes, this.layout, true, this.width, this.window);
  }

  private recordOf(row: number): number {
    return this.window.words[this.records / 4 + row];
  }

  private labelOf(record: number): string {
    let label = "";
    for (let field = this.lead; field < this.scanner.fieldCount(record) && label === ""; field++)
      label = this.scanner.text(record, field, EXCERPT_BYTES);
    return label;
  }

  /** Lists the records that are rows, and counts them. */
  private sortRecords(): number {
    const { scanner, layout, width } = this;
    const rows = this.window.words.subarray(AT.picked / 4);
    const isWary = this.lead > 0 || this.bad.size > 0 || this.broken.size > 0;
    let count = 0;
    for (let record = 0; record < scanner.count; record++) {
      if (isWary && this.isBad(record)) continue;
      const isWide = scanner.fieldCount(record) >= width && scanner.isBlankFrom(record, width);
      const fits = isWide || (scanner.fieldCount(record) < width && !!layout.pads);
      if (this.isComment(record, isWide)) this.comments++;
      else if (scanner.isEmpty(record) || (!fits && !scanner.hasContent(record))) {
        if (layout.keepEmpty) rows[count++] = ~record;
        else this.emptyRows++;
      } else if (fits) rows[count++] = record;
      else this.leaveOut(record, this.wrongWidth(record));
    }
    return count;
  }

  private isBad(record: number): boolean {
    const { scanner } = this;
    const offset = scanner.offsetOf(record);
    const broken = this.broken.get(offset);
    const { comments } = this.layout;
    if (broken && comments && scanner.text(record, 0, EXCERPT_BYTES).startsWith(comments.mark)) {
      this.comments++;
      return true;
    }
    if (broken) this.leaveOut(record, broken, scanner.text(record, 0, this.shownBytes));
    else if (this.lead > 0 && this.bytes[offset] === MINUS) {
      const [, reason, text] = scanner.texts(record);
      this.leaveOut(record, new Fault(offset, reason, "correct it"), text);
    }
    return this.bad.size > 0 && this.bad.has(offset);
  }

  private leaveOut(record: number, fault: Fault, given?: string): void {
    const { scanner, bytes, lead } = this;
    const [start, end] = [scanner.offsetOf(record), Math.min(bytes.length, scanner.offsetOf(record + 1))];
    const from = lead > 0 ? Math.max(start, bytes.subarray(0, end).indexOf(COMMA, start) + 1) : start;
    const text = given ?? decodeText(bytes, from, Math.min(end, from + this.shownBytes)).replace(/\r?\n?$/, "");
    this.setAside(start, fault, text, lead > 0 ? this.numberOf(record) : undefined);
  }

  private numberOf(record: number): number {
    return Math.abs(Number(this.scanner.text(record, 0)));
  }

  /** A row that was padded lacks some fields. */
  private offsetOf(record: number, field: number): number {
    return this.scanner.offsetOf(record, Math.min(field, this.scanner.fieldCount(record) - 1));
  }

  private isComment(record: number, isWide: boolean): boolean {
    const [{ scanner, bytes }, { comments }] = [this, this.layout];
    const start = scanner.offsetOf(record);
    if (bytes[start] !== comments?.mark.charCodeAt(0)) return false;
    const line = bytes.subarray(start, scanner.offsetOf(record + 1) - 1);
    if (!startsWith(line, comments.mark)) return false;
    const isOneLine = !line.includes(LINE_FEED);
    if (comments.isGiven && !isOneLine) throw new QuoteFault(start, ...QUOTE_FAULTS.unclosed);
    return (
      comments.isGiven || (isOneLine && !(isWide && isMarkedRow(scanner.texts(record), comments.valueFields ?? [])))
    );
  }

  private wrongWidth(record: number): Fault {
    const [found, width] = [this.scanner.fieldCount(record), this.layout.columns.length];
    const hint =
      found > width
        ? "put quotes around a field that contains the separator; split by names the separator, and skip=N passes over a title"
        : "add the missing fields, or a lost separator; pad=true ends short rows with NULLs, and skip=N passes over a title";
    const message = `the row has ${plural(found, "field")}, and should have ${width}`;
    return new Fault(this.scanner.offsetOf(record), message, hint, Math.min(found, width));
  }
}
