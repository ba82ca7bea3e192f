/** Opens JSON Lines, or an array of records, and finds where its records end. */

import { type Notice, quote, SctError } from "../../errors";
import { countLines, Fault, MAX_RECORD_BYTES, RETURN } from "../fields/faults";
import type { Header, Reader } from "../format";
import { toUtf8 } from "../io/encoding";
import { startsWith } from "../io/streams";
import { SAMPLE_ROWS } from "../table-detection";
import { FIRST_READ_BYTES, type Start, startsOf, TextFile, wholeCharacters } from "../text-file";
import { Keys } from "./keys";
import { JsonScanner } from "./scanner";

class JsonFile extends TextFile {
  protected endOfWholeRecords(bytes: Uint8Array): number {
    const { isInArray, header } = this;
    const scanner = new JsonScanner({ bytes, isInArray, isComplete: false }, header.syntax.keys ?? [], []);
    try {
      while (scanner.advance());
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return wholeCharacters(bytes);
    }
    // A block does not end with a bad line if that can be helped, since what is said of one depends on what follows.
    if (scanner.last.end === 0 && !isInArray && !scanner.isInArray)
      return bytes[scanner.next - 1] === RETURN ? scanner.next - 1 : scanner.next;
    if (scanner.last.end === 0) return bytes.length > 2 * MAX_RECORD_BYTES ? wholeCharacters(bytes) : 0;
    this.isInArray = scanner.last.isInArray;
    return scanner.last.end;
  }
}

/** Learns the keys of the whole records in a file's first bytes, and gives the first of those records. */
function sampleOf(
  { bytes, isComplete }: Start,
  keys: Keys,
): { rows: string[][]; count: number; isLines: boolean; end: number } {
  const first = new JsonScanner({ bytes, isComplete }, [], []);
  let [count, isLines] = [0, true];
  for (; first.advance(); count += first.count) isLines &&= !first.last.isInArray;
  keys.learn(first.newKeys);
  const [again, rows]: [JsonScanner, string[][]] = [
    new JsonScanner({ bytes, isComplete }, keys.spellings, [...keys.names.keys()]),
    [],
  ];
  while (rows.length < SAMPLE_ROWS && again.advance())
    for (let record = 0; record < again.count && rows.length < SAMPLE_ROWS; record++) rows.push(again.texts(record));
  return { rows, count, isLines, end: first.last.end };
}

function listNotes(names: readonly string[], [only]: readonly string[][]): Notice[] {
  const list = only.findIndex((cell) => cell.startsWith("[{"));
  if (list < 0) return [];
  const message = `found one record, and kept the list in ${quote(names[list])} as text`;
  return [{ message, hint: "to have a row for each of its items, save that list as the whole file" }];
}

export const readJson: Reader = async (source, { encoding }) => {
  const [keys, isStrictUtf8] = [new Keys(), encoding !== undefined];
  for await (const start of startsOf(source, 2 * FIRST_READ_BYTES)) {
    const dataOffset = startsWith(start.bytes, "\xef\xbb\xbf") ? 3 : 0;
    let bytes = start.bytes.subarray(dataOffset, start.isComplete ? undefined : wholeCharacters(start.bytes));
    try {
      bytes = toUtf8(bytes, isStrictUtf8);
      const { rows, count, isLines, end } = sampleOf({ bytes, isComplete: start.isComplete }, keys);
      if (count < 2 && !start.isComplete && bytes.length < MAX_RECORD_BYTES) continue;
      const header: Header = {
        names: keys.names,
        hasNames: true,
        syntax: { separator: 0, keys: keys.spellings, marksText: true, isStrictUtf8 },
        learn: (spellings) => keys.learn(spellings),
        dataOffset: isLines ? dataOffset : undefined,
        unit: "line",
        lines: 0,
        rowBytes: Math.max(8, end / Math.max(1, count)),
        sample: rows,
        notes: count === 1 && start.isComplete ? listNotes(keys.names, rows) : [],
        detected: [],
      };
      return new JsonFile(source, header, start, dataOffset);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      const line = countLines(bytes.subarray(0, error.offset)) + 1;
      throw new SctError("file", `${source.name}, line ${line}: ${error.message}`, { hint: error.hint });
    }
  }
  throw new Error("a file's last start is complete");
};
