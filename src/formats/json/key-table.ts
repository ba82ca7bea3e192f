/** The keys that a scanner knows, as the table that its kernel looks them up in. */
import { decodeText, encodeText } from "../../columns/types/text";
import { withRoom } from "../../columns/vector/arrays";
import { plural } from "../../errors";
import { MAX_COLUMNS } from "../../storage/table/schema";
import { Fault, QUOTE } from "../fields/faults";
import type { Window } from "../fields/window";
import { keyOf, type Spelling } from "./keys";

/** See `KEY_BYTES` in `kernels/assembly/json.ts`. */
const KEY_WORDS = 6;
/** Escapes give a key many spellings. */
const [MOST_SPELLINGS, MOST_TEXT_BYTES] = [2 * MAX_COLUMNS, 4 * 2 ** 20];
const HINT = `each key is a column, so write keys that are data as values, as in {"id": "k1", ...} on each line; records='KEY' reads a list inside the record`;

interface Key {
  readonly spelling: string;
  readonly field: number;
  /** Where its bytes end among those of all the keys. */
  readonly end: number;
  /** The offset of the record that brought it, if it was not given. */
  readonly record?: number;
}

export class KeyTable {
  private readonly keys: Key[] = [];
  private text: Uint8Array = new Uint8Array(0);
  private fields?: Map<string, number>;

  /** `cells` has the cell of each wanted field. */
  constructor(
    spellings: readonly Spelling[],
    private readonly cells: readonly number[],
  ) {
    for (const [spelling, field] of spellings) this.append(spelling, field);
  }

  get newKeys(): string[] {
    return this.keys.filter(({ record }) => record !== undefined).map(({ spelling }) => spelling);
  }

  get sizeBytes(): number {
    return this.entryBytes + this.textBytes;
  }

  /** Gives the end of the entries, which their text follows. */
  write({ bytes, words }: Window, keysAt: number): number {
    const [{ keys, text }, keysEnd] = [this, keysAt + this.entryBytes];
    words.set([0, 0, 0, -1, keysAt, 0], keysAt / 4);
    for (let [index, start] = [0, 0]; index < keys.length; start = keys[index++].end) {
      const { spelling, field, end } = keys[index];
      const entry = keysAt / 4 + (index + 1) * KEY_WORDS;
      words[entry] = keysEnd + start;
      words[entry + 1] = text[start] === QUOTE ? end - start : -Number(spelling);
      words[entry + 2] = field;
      words[entry + 3] = this.cells[field] ?? -1;
      words[entry + 4] = keysAt;
      words[entry + 5] = 0;
    }
    bytes.set(text.subarray(0, this.textBytes), keysEnd);
    return keysEnd;
  }

  /** Takes the kernel's list of the keys that a record brings. An array's nth element ends n bytes before it starts. */
  add({ bytes, words }: Window, listAt: number, listEnd: number, record: number): void {
    const refusal = (message: string): Fault => new Fault(record, message, HINT);
    const added = new Set<string>();
    this.fields ??= new Map(this.keys.map(({ spelling, field }) => [keyOf(spelling), field]));
    for (let at = listAt / 4; at < listEnd / 4; at += 2) {
      const [start, end] = [words[at], words[at + 1]];
      if (this.textBytes + end - start > MOST_TEXT_BYTES)
        throw refusal("the keys together are longer than the limit of 4 MB");
      const spelling = end < start ? String(start - end) : decodeText(bytes, start, end);
      if (added.has(spelling)) continue;
      const field = this.fields.get(keyOf(spelling)) ?? this.fields.size;
      if (field === MAX_COLUMNS)
        throw refusal(`there are more keys than the limit of ${plural(MAX_COLUMNS, "column")}`);
      if (this.keys.length >= MOST_SPELLINGS)
        throw refusal(`the keys are spelled in more than the limit of ${plural(MOST_SPELLINGS, "way")}`);
      this.fields.set(keyOf(spelling), field);
      this.append(spelling, field, record);
      added.add(spelling);
    }
  }

  /** A record that was not read brings no columns. */
  forget(record: number): void {
    while (this.keys.at(-1)?.record === record) {
      this.keys.pop();
      this.fields = undefined;
    }
  }

  private get entryBytes(): number {
    return (this.keys.length + 1) * KEY_WORDS * 4;
  }

  private get textBytes(): number {
    return this.keys.at(-1)?.end ?? 0;
  }

  private append(spelling: string, field: number, record?: number): void {
    const [start, bytes] = [this.textBytes, encodeText(spelling)];
    this.text = withRoom(this.text, start + bytes.length);
    this.text.set(bytes, start);
    this.keys.push({ spelling, field, end: start + bytes.length, record });
  }
}
