/** A JSON block's records as rows. */
import { decodeText } from "../../columns/types/text";
import type { BlockLayout } from "../fields/block";
import { DoubtfulCut, Fault, LONG_BYTES, LONG_RECORD, MAX_RECORD_BYTES } from "../fields/faults";
import { Rows } from "../fields/rows";
import { AT, type Window } from "../fields/window";
import type { TextBlock } from "../format";
import { cutShort } from "./mistakes";
import { JsonScanner } from "./scanner";

export class JsonRows extends Rows {
  private scanner: JsonScanner;
  /** The address of the list of the records that are rows. */
  private records = 0;
  private lastRecord?: Uint8Array;

  constructor(
    private readonly block: TextBlock,
    private readonly layout: BlockLayout,
    window: Window,
  ) {
    super(block.bytes, window, layout.setsAside);
    this.scanner = this.newScanner();
  }

  override restart(): void {
    super.restart();
    this.scanner = this.newScanner();
  }

  advance(): boolean {
    const { scanner, bytes } = this;
    const hasMore = this.advanceScanner();
    for (const { start, end, message, hint } of scanner.badLines.splice(0))
      this.setAside(
        start,
        new Fault(start, message, hint),
        decodeText(bytes, start, Math.min(end, start + this.shownBytes)),
      );
    [this.count, this.records, this.lines] = [scanner.count, this.window.counting(scanner.count), scanner.lines];
    if (this.bad.size > 0) this.leaveOutRefused();
    this.total += this.count;
    if (this.count > 0) this.lastRecord = this.bytesOf(this.count - 1);
    if (!hasMore && this.lastRecord && this.block.isLast) this.lastLabel = this.labelOf(this.lastRecord);
    return hasMore;
  }

  pick(field: number): void {
    this.scanner.pick(this.records, this.count, field);
  }

  refuse(row: number, _field: number, faultAt: (offset: number) => Fault): void {
    const [start, record] = [this.scanner.startOf(this.recordOf(row)), this.bytesOf(row)];
    this.hasLateRefusals = true;
    this.setAside(start, faultAt(start), decodeText(record, 0, Math.min(record.length, this.shownBytes)));
  }

  lineOf(row: number): number {
    return this.lineAt(this.scanner.startOf(this.recordOf(row)));
  }

  override newKeys(): string[] {
    return this.scanner.newKeys;
  }

  private advanceScanner(): boolean {
    const { scanner, block } = this;
    try {
      const hasMore = scanner.advance();
      if (!hasMore && scanner.isInArray && (block.isLast || block.isGuessed)) {
        const { message, hint } = cutShort("the array is never closed");
        throw new Fault(block.bytes.length, message, hint);
      }
      if (
        !hasMore &&
        !block.isLast &&
        scanner.last.end === 0 &&
        scanner.isInArray &&
        block.bytes.length > MAX_RECORD_BYTES
      )
        throw new Fault(0, `${LONG_RECORD}, with the white space before it`, "remove that white space");
      if (scanner.wasCut && block.isGuessed) throw new DoubtfulCut();
      return hasMore;
    } catch (error) {
      throw error instanceof Fault && block.isGuessed ? new DoubtfulCut() : error;
    }
  }

  private newScanner(): JsonScanner {
    const { keys = [], columns } = this.layout;
    const wanted = [...columns.keys()].filter((field) => columns[field]);
    return new JsonScanner({ ...this.block, isComplete: true }, keys, wanted, this.window);
  }

  private recordOf(row: number): number {
    return this.window.words[this.records / 4 + row];
  }

  private bytesOf(row: number): Uint8Array {
    return this.bytes.subarray(this.scanner.startOf(this.recordOf(row)), this.scanner.endOf(this.recordOf(row)));
  }

  private leaveOutRefused(): void {
    const rows = this.window.words.subarray(AT.picked / 4);
    [this.count, this.records] = [0, AT.picked];
    for (let record = 0; record < this.scanner.count; record++)
      if (!this.bad.has(this.scanner.startOf(record))) rows[this.count++] = record;
  }

  /** The fields that were not wanted count too. */
  private labelOf(record: Uint8Array): string {
    const { keys = [], columns } = this.layout;
    if (record.length > LONG_BYTES) return "";
    const bytes = Buffer.concat([Buffer.from("["), record]);
    const scanner = new JsonScanner({ bytes, isComplete: true }, keys, [...columns.keys()], this.window);
    return (scanner.advance() && scanner.texts(0).find((text) => text !== "")) || "";
  }
}
