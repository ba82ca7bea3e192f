/** JSON Lines, or one array of records: the first character tells which. Each key is a column, however late it comes. */
import { type Notice, quote, SctError } from "../../errors";
import { MAX_COLUMNS } from "../../storage/table/schema";
import { CellFile, type CellRow, unreadableRow } from "../cell-file";
import { longRecord } from "../csv/csv-file";
import { MAX_RECORD_BYTES } from "../csv/records";
import type { Reader } from "../format";
import type { ByteSource } from "../io/byte-source";
import { textOf } from "../io/encoding";
import { distinctNames } from "../table-detection";
import { JsonFault, JsonScanner } from "./scanner";

const LINE_END = /\r\n?|\n/g;

class RecordReader {
  readonly names: string[] = [];
  readonly notes: Notice[] = [];
  private readonly fields = new Map<string, number>();
  private readonly scanner = new JsonScanner();
  /** What may come next: outside an array, its first element, a later one, or what follows one. */
  private state: "outside" | "first" | "element" | "after" = "outside";
  private line = 1;
  /** The offset of the first line end that `line` has not counted, or -1 if it is still to be found. */
  private counted = 0;
  private nextLineEnd = -1;

  constructor(private readonly source: ByteSource) {}

  async *rows(isStrict: boolean): AsyncGenerator<CellRow[]> {
    const { scanner } = this;
    let [more, count, last]: [string, number, CellRow["cells"]] = ["", 0, []];
    const readOn = (isComplete: boolean): CellRow[] => {
      this.lineAt(scanner.at);
      [scanner.text, scanner.at, more] = [scanner.text.slice(scanner.at) + more, 0, ""];
      [this.counted, this.nextLineEnd] = [0, -1];
      const rows = this.wholeRecords(isComplete);
      if (scanner.text.length - scanner.at > MAX_RECORD_BYTES) throw longRecord(this.source, this.lineAt(scanner.at));
      [count, last] = [count + rows.length, rows.at(-1)?.cells ?? last];
      return rows;
    };
    for await (const text of textOf(this.source, isStrict, this.notes)) {
      more += text;
      // Each try starts an unfinished record again, so a long one is tried only as it doubles.
      if (more.length >= scanner.text.length - scanner.at) yield readOn(false);
    }
    yield readOn(true);
    if (this.state !== "outside") throw this.error("the array is never closed");
    const list = count === 1 ? last.findIndex((cell) => cell?.startsWith('"[{')) : -1;
    if (list >= 0) {
      const message = `found one record, and kept the list in ${quote(this.names[list])} as text`;
      this.notes.push({ message, hint: "to have a row for each of its items, save that list as the whole file" });
    }
  }

  private wholeRecords(isComplete: boolean): CellRow[] {
    const { scanner } = this;
    const rows: CellRow[] = [];
    for (let next = scanner.peek(); next !== ""; next = scanner.peek()) {
      const [start, known] = [scanner.at, this.names.length];
      try {
        if (this.state === "after") this.state = scanner.expect(",]", "a comma or ]") === "," ? "element" : "outside";
        else if (this.state === "outside" ? next === "[" : this.state === "first" && next === "]") {
          this.state = next === "[" ? "first" : "outside";
          scanner.at++;
        } else rows.push(this.record());
      } catch (error) {
        if (!(error instanceof JsonFault)) throw error;
        this.forgetFrom(known);
        const lineEnd = scanner.text.slice(start).search(/[\r\n]/);
        if (!isComplete && (error.isCut || (this.state === "outside" && lineEnd < 0))) {
          scanner.at = start;
          break;
        }
        // Only a file of lines has a sure place from which to go on.
        if (this.state !== "outside" || lineEnd === 1) throw this.error(error.message);
        scanner.at = lineEnd < 0 ? scanner.text.length : start + lineEnd;
        rows.push(unreadableRow(this.lineAt(start), error.message, scanner.text.slice(start, scanner.at)));
      }
    }
    return rows;
  }

  private record(): CellRow {
    const [place, cells]: [number, string[]] = [this.lineAt(this.scanner.at), []];
    let count = 0;
    this.scanner.record((given, cell) => {
      const key = given ?? `column${++count}`;
      const field = this.fields.get(key) ?? this.addField(key);
      if (cells[field] !== undefined) throw new JsonFault(`the key ${quote(key)} is in the record twice`);
      cells[field] = cell;
    });
    if (this.state !== "outside") this.state = "after";
    return { place, cells };
  }

  private addField(key: string): number {
    const { names } = this;
    if (names.length === MAX_COLUMNS) throw this.error(`there are more keys than the limit of ${MAX_COLUMNS} columns`);
    const isFree = key.trim() !== "" && !names.includes(key.trim());
    this.fields.set(key, names.length);
    return names.push(isFree ? key.trim() : distinctNames([...names, key])[names.length]) - 1;
  }

  /** A record that was not read brings no columns. */
  private forgetFrom(field: number): void {
    if (field === this.names.length) return;
    this.names.length = field;
    for (const [key, each] of this.fields) if (each >= field) this.fields.delete(key);
  }

  /** Offsets must not go back. */
  private lineAt(offset: number): number {
    while (this.nextLineEnd < offset) {
      if (this.nextLineEnd >= 0) this.line++;
      LINE_END.lastIndex = this.counted;
      this.nextLineEnd = LINE_END.exec(this.scanner.text)?.index ?? Infinity;
      this.counted = LINE_END.lastIndex;
    }
    return this.line;
  }

  private error(message: string): SctError {
    return new SctError("file", `${this.source.name}, line ${this.lineAt(this.scanner.at)}: ${message}`, {
      hint: "the file must be JSON: an array of objects, or an object on each line",
    });
  }
}

export const readJson: Reader = (source, { encoding }) => {
  const reader = new RecordReader(source);
  const { names, notes } = reader;
  return CellFile.open(
    source,
    { names, hasNames: true, unit: "line", notes, detected: [] },
    reader.rows(encoding !== undefined),
  );
};
