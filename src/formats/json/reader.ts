/** Opens JSON Lines, or an array of records, and finds where its records end. */

import { type Notice, quote } from "../../errors";
import { countLines, Fault, LONG_RECORD, MAX_RECORD_BYTES, RETURN } from "../fields/faults";
import { sharedWindow } from "../fields/window";
import { FIRST_READ_BYTES, FileStart } from "../file-start";
import type { BlockBuffers, Header, Reader, TextBlock } from "../format";
import { toUtf8 } from "../io/encoding";
import type { Pacer } from "../io/pacer";
import { SAMPLE_ROWS } from "../table-detection";
import { TextFile, wholeCharacters } from "../text-file";
import { Keys } from "./keys";
import { errorOnLine, longestList, RecordLists } from "./lists";
import { type JsonInput, JsonScanner } from "./scanner";

const SAMPLE_BYTES = 2 * FIRST_READ_BYTES;
/** More bad lines than this end a block, or the search for a sample. */
const MOST_BAD_LINES = 2 ** 14;

class JsonFile extends TextFile {
  /** A block so far holds a fault, which its reader will meet. */
  private hasFault = false;

  constructor(
    private readonly lists: RecordLists | undefined,
    ...opened: ConstructorParameters<typeof TextFile>
  ) {
    super(...opened);
  }

  override async nextBlock(sizeBytes: number, buffers: BlockBuffers): Promise<TextBlock | undefined> {
    const block = await super.nextBlock(sizeBytes, buffers);
    const failure = this.lists?.failure;
    if (!failure || (block && !block.isLast)) return block;
    if (block) await this.scan({ ...block, isComplete: true });
    if (this.hasFault) return block;
    throw failure;
  }

  protected async endOfWholeRecords(bytes: Uint8Array): Promise<number> {
    // Nothing after a fault is used, and looking for records there could take as much again.
    const scanner = this.hasFault
      ? undefined
      : await this.scan({ bytes, isInArray: this.isInArray, isComplete: false });
    if (!scanner) return wholeCharacters(bytes);
    // A block does not end with a bad line if that can be helped, since what is said of one depends on what follows.
    if (scanner.last.end === 0 && !scanner.isInArray) {
      this.isInArray = false;
      return bytes[scanner.next - 1] === RETURN ? scanner.next - 1 : scanner.next;
    }
    if (scanner.last.end === 0) return bytes.length > 1.2 * MAX_RECORD_BYTES ? wholeCharacters(bytes) : 0;
    this.isInArray = scanner.last.isInArray;
    return scanner.last.end;
  }

  /** Undefined if there is a fault. */
  private async scan(input: JsonInput): Promise<JsonScanner | undefined> {
    const scanner = new JsonScanner(input, this.header.syntax.keys ?? [], []);
    try {
      while (scanner.advance() && (input.isComplete || scanner.badLines.length < MOST_BAD_LINES))
        await this.source.pacer.giveWay();
      return scanner;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.hasFault = true;
      return undefined;
    }
  }
}

/** Learns the keys of the whole records in a file's first bytes, and gives the first of those records if there are enough. */
async function sampleOf(
  { bytes, isComplete }: JsonInput,
  keys: Keys,
  mayGrow: boolean,
  pacer: Pacer,
): Promise<{ rows: string[][]; count: number; isLines: boolean; end: number } | undefined> {
  const first = new JsonScanner({ bytes, isComplete }, keys.spellings, []);
  let [count, isLines] = [0, true];
  for (; first.badLines.length < MOST_BAD_LINES && first.advance(); count += first.count) {
    isLines &&= !first.last.isInArray;
    await pacer.giveWay();
  }
  keys.learn(first.newKeys);
  if (count < 2 && mayGrow && first.badLines.length < MOST_BAD_LINES) return undefined;
  const [again, rows]: [JsonScanner, string[][]] = [
    new JsonScanner({ bytes, isComplete }, keys.spellings, [...keys.names.keys()]),
    [],
  ];
  while (rows.length < Math.min(count, SAMPLE_ROWS) && again.advance())
    for (let record = 0; record < again.count && rows.length < SAMPLE_ROWS; record++) rows.push(again.texts(record));
  return { rows, count, isLines, end: first.last.end };
}

function listNotes(record: Uint8Array): Notice[] {
  const list = longestList(record);
  if (!list) return [];
  const message = `found one record, and kept the list in ${quote(list.path)} as text`;
  return [{ message, hint: `${list.option} gives a row for each of its items` }];
}

export const readJson: Reader = async (file, { encoding, records = "$" }) => {
  const [keys, isStrictUtf8] = [new Keys(), encoding !== undefined];
  const lists = records === "$" ? undefined : new RecordLists(file, records);
  const source = lists?.source ?? file;
  const start = await FileStart.of(source, SAMPLE_BYTES);
  for (; ; await start.grow()) {
    const lines = lists?.linesBefore ?? 0;
    let bytes = start.bytes.subarray(0, start.isComplete ? undefined : wholeCharacters(start.bytes));
    try {
      bytes = toUtf8(bytes, isStrictUtf8);
      const mayGrow = !start.isComplete && start.bytes.length <= MAX_RECORD_BYTES;
      const sample = await sampleOf({ bytes, isComplete: start.isComplete }, keys, mayGrow, source.pacer);
      if (start.isComplete && lists?.failure) throw lists.failure;
      if (!sample) continue;
      const { rows, count, isLines, end } = sample;
      const header: Header = {
        names: keys.names,
        hasNames: true,
        syntax: { separator: 0, keys: keys.spellings, marksText: true, isStrictUtf8 },
        learn: keys.learn.bind(keys),
        dataOffset: isLines ? start.offset : undefined,
        unit: "line",
        lines,
        rowBytes: Math.max(8, end / Math.max(1, count)),
        sample: rows,
        notes: count === 1 && start.isComplete && !lists ? listNotes(bytes) : [],
        detected: [],
      };
      return new JsonFile(lists, source, header, start);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      const { offset, message } = error;
      const list = message === LONG_RECORD && !lists ? longestList(bytes.subarray(offset)) : undefined;
      const hint = list ? `${list.option} reads the list in it, with a row for each item` : error.hint;
      throw errorOnLine(source.name, lines + countLines(bytes.subarray(0, offset)) + 1, { message, hint });
    } finally {
      sharedWindow().shrink();
    }
  }
};
