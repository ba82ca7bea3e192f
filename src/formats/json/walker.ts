/**
 * Walks the objects that wrap a file's records, a chunk at a time and keeping no values. The file is such objects one
 * after another, or an array of them. A visitor says which of the objects within are entered. Any other value is only
 * followed to its end, by its quotes and brackets, which is enough to tell that a file is cut short.
 */
import { isUtf8 } from "node:buffer";
import { LINE_FEED, QUOTE, RETURN } from "../fields/faults";
import { keyOf } from "./keys";
import {
  BROKEN_LINE,
  cutShort,
  isTrailingComma,
  type Mistake,
  mistakeOf,
  OPEN_BRACKET,
  OPEN_STRING,
  type Surprise,
  type Wanted,
} from "./mistakes";

export const [COMMA, OPEN_ARRAY, OPEN_OBJECT, SPACE] = [44, 91, 123, 32];
const [COLON, BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT] = [58, 92, 93, 125];
const [MOST_KEY_BYTES, SHOWN_BYTES] = [4096, 80];

/** The bytes of numbers, and of words such as `null`. */
const IS_IN_WORD = Array.from({ length: 256 }, (_, byte) => /[\w.+-]/.test(String.fromCharCode(byte)));

/** Only an object can be entered. */
export type Step = "enter" | "skip" | "copy";

export interface Visitor {
  /** A value starts with the byte `first`. No keys lead to a wrapper, which is always entered. */
  visit(keys: readonly string[], first: number): Step;
  /** The next piece of a value that is copied. */
  copy(bytes: Uint8Array): void;
  /** An object that was entered has ended. */
  leave?(keys: readonly string[]): void;
}

export class MistakeOnLine extends Error {
  constructor(
    readonly line: number,
    readonly mistake: Mistake,
  ) {
    super(mistake.message);
  }
}

/** A key or a value that is being followed to its end. */
interface Passage {
  readonly kind: "key" | "word" | "skip" | "copy";
  readonly line: number;
  depth: number;
  isInString: boolean;
  isEscaped: boolean;
}

/** A key in another encoding or with a bad escape is no reason to stop, since it may not be the one that is sought. */
function decodeKey(bytes: Buffer): string {
  const spelling = bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
  try {
    return keyOf(spelling);
  } catch {
    return spelling.slice(1, -1);
  }
}

export class Walker {
  line = 1;
  /** The latest key of each open object. */
  private readonly keys: string[] = [];
  private isInArray = false;
  private wanted: Wanted = "record";
  /** The line of the comma that has just come, or 0. */
  private commaLine = 0;
  private passage?: Passage;
  private readonly key = Buffer.alloc(MOST_KEY_BYTES);
  private keyBytes = 0;
  /** Of the chunk before, since a CRLF may be split between two. */
  private lastByte = 0;

  constructor(private readonly visitor: Visitor) {}

  /** Throws a `MistakeOnLine`, as `finish` does. */
  walk(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      if (this.passage) at = this.pass(this.passage, bytes, at);
      else if (bytes[at] <= SPACE) this.countLine(bytes, at++);
      else {
        this.takeToken(bytes, at);
        this.commaLine = bytes[at] === COMMA ? this.line : 0;
        if (!this.passage) at++;
      }
    }
    this.lastByte = bytes.at(-1) ?? this.lastByte;
  }

  finish(): void {
    const { passage, keys, isInArray } = this;
    if (keys.length === 0 && !isInArray) return;
    const since = passage?.depth && passage.line < this.line ? ` that opens on line ${passage.line}` : "";
    const symptom = passage?.isInString ? OPEN_STRING : OPEN_BRACKET.replace("bracket", `bracket${since}`);
    throw new MistakeOnLine(this.line, cutShort(symptom));
  }

  private countLine(bytes: Uint8Array, at: number): void {
    const before = at > 0 ? bytes[at - 1] : this.lastByte;
    if (bytes[at] === RETURN || (bytes[at] === LINE_FEED && before !== RETURN)) this.line++;
  }

  private takeToken(bytes: Uint8Array, at: number): void {
    const { wanted, keys, isInArray } = this;
    const [byte, mayClose] = [bytes[at], this.commaLine === 0];
    if (wanted === "record" && byte === OPEN_ARRAY && !isInArray) this.isInArray = true;
    else if (wanted === "record" && byte === OPEN_OBJECT) this.startValue(byte);
    else if (wanted === "key" && byte === QUOTE) this.startPassage("key");
    else if (wanted === "colon" && byte === COLON) this.wanted = "value";
    else if (wanted === "value" && (byte === QUOTE || byte === OPEN_ARRAY || byte === OPEN_OBJECT || IS_IN_WORD[byte]))
      this.startValue(byte);
    else if (wanted === "objectEnd" && byte === COMMA) this.wanted = "key";
    else if (wanted === "arrayEnd" && byte === COMMA) this.wanted = "record";
    else if ((wanted === "key" || wanted === "objectEnd") && byte === CLOSE_OBJECT && mayClose) this.leave();
    else if (keys.length === 0 && isInArray && byte === CLOSE_ARRAY && mayClose)
      [this.isInArray, this.wanted] = [false, "record"];
    else {
      const rest = Buffer.from(bytes.subarray(at, at + SHOWN_BYTES)).toString();
      const surprise: Surprise = { wanted, rest, isAfterComma: !mayClose, isBetweenRecords: keys.length === 0 };
      throw new MistakeOnLine(isTrailingComma(surprise) ? this.commaLine : this.line, mistakeOf(surprise));
    }
  }

  private startValue(first: number): void {
    const step = this.visitor.visit(this.keys, first);
    if (step === "enter") {
      this.keys.push("");
      this.wanted = "key";
    } else this.startPassage(IS_IN_WORD[first] ? "word" : step);
  }

  private leave(): void {
    this.keys.pop();
    this.visitor.leave?.(this.keys);
    this.wanted = this.keys.length > 0 ? "objectEnd" : this.isInArray ? "arrayEnd" : "record";
  }

  private startPassage(kind: Passage["kind"]): void {
    this.passage = { kind, line: this.line, depth: 0, isInString: false, isEscaped: false };
    this.wanted = kind === "key" ? "colon" : "objectEnd";
    this.keyBytes = 0;
  }

  /** Goes to the end of the passage, or else of the chunk. */
  private pass(passage: Passage, bytes: Uint8Array, start: number): number {
    let end = start;
    if (passage.kind === "word") {
      while (IS_IN_WORD[bytes[end]]) end++;
      if (end < bytes.length) this.passage = undefined;
      return end;
    }
    end = this.follow(passage, bytes, start);
    if (passage.kind === "copy") this.visitor.copy(bytes.subarray(start, end));
    if (passage.kind === "key")
      for (let at = start; at < end && this.keyBytes < MOST_KEY_BYTES; at++) this.key[this.keyBytes++] = bytes[at];
    if (passage.isInString && (bytes[end - 1] === LINE_FEED || bytes[end - 1] === RETURN))
      throw new MistakeOnLine(this.line, BROKEN_LINE);
    if (passage.isInString || passage.depth > 0) return end;
    if (passage.kind === "key") this.keys[this.keys.length - 1] = decodeKey(this.key.subarray(0, this.keyBytes));
    this.passage = undefined;
    return end;
  }

  /** Also stops just past a line end in a string. Nearly every byte of the file comes through this loop. */
  private follow(passage: Passage, bytes: Uint8Array, start: number): number {
    let { depth, isInString, isEscaped } = passage;
    let at = start;
    while (at < bytes.length) {
      const byte = bytes[at++];
      if (isInString) {
        if (byte === LINE_FEED || byte === RETURN) break;
        if (isEscaped) isEscaped = false;
        else if (byte === BACKSLASH) isEscaped = true;
        else if (byte === QUOTE) {
          isInString = false;
          if (depth === 0) break;
        }
      } else if (byte === QUOTE) isInString = true;
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++;
      else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
        if (--depth === 0) break;
      } else if (byte <= RETURN) this.countLine(bytes, at - 1);
    }
    passage.depth = depth;
    passage.isInString = isInString;
    passage.isEscaped = isEscaped;
    return at;
  }
}
