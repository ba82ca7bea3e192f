/**
 * The lists of records that `records=` leads to, as a source of their own. All else in the file becomes only its line
 * ends, so what is left is arrays of records, each on the line where it was.
 */
import { quote, SctError } from "../../errors";
import { LINE_FEED, QUOTE } from "../fields/faults";
import { BYTE_ORDER_MARK } from "../file-start";
import type { ByteSource } from "../io/byte-source";
import { chunksOf, sourceOf, startsWith } from "../io/streams";
import { JSON_HINT, type Mistake } from "./mistakes";
import { MistakeOnLine, OPEN_ARRAY, OPEN_OBJECT, SPACE, type Step, type Visitor, Walker } from "./walker";

const [MOST_NAMED_KEYS, DEEPEST_SUGGESTION] = [20, 16];

export function errorOnLine(name: string, line: number, { message, hint = JSON_HINT }: Mistake): SctError {
  return new SctError("file", `${name}, line ${line}: ${message}`, { hint });
}

function optionFor(path: string): string {
  return `records='${path.replaceAll("'", "''")}'`;
}

function kindOf(first: number): string {
  if (first === OPEN_ARRAY) return "a list";
  if (first === QUOTE) return "a string";
  const letter = String.fromCharCode(first).toLowerCase();
  return letter === "n" ? "null" : letter === "t" || letter === "f" ? "a boolean" : "a number";
}

/** A value on the way to the list. The last of those that came nearest explains a wrapper that has no list. */
interface Waypoint {
  readonly path: string;
  readonly line: number;
  /** What it is, unless it is an object. */
  readonly kind?: string;
  readonly keys: string[];
}

function missAt({ path, line, kind, keys }: Waypoint, wanted: string): MistakeOnLine {
  const named = keys.slice(0, MOST_NAMED_KEYS).map(quote).join(", ") + (keys.length > MOST_NAMED_KEYS ? ", …" : "");
  const [owner, option] = [path === "" ? "the object" : quote(path), optionFor(wanted)];
  const contents = `${owner} has ${keys.length === 0 ? "no keys" : `the keys ${named}`}`;
  const message =
    path === wanted
      ? `${option} is ${kind ?? "an object"}, and not a list${kind ? "" : `: ${contents}`}`
      : `${option} is not there: ${kind ? `${owner} is ${kind}, and not an object` : contents}`;
  const hint = "name the keys that lead to the list, as in records='result.items'; a file of records needs no records=";
  return new MistakeOnLine(line, { message, hint });
}

export class RecordLists implements Visitor {
  readonly source: ByteSource;
  /** The lines before the first list, which `source` leaves out. */
  linesBefore = 0;
  /** Why `source` ended early. It is not thrown, since a mistake in a list comes first and may have caused it. */
  failure?: SctError;
  private readonly path: string;
  private readonly walker = new Walker(this);
  private readonly pieces: Uint8Array[] = [];
  /** The line on which the pieces so far end, or 0 before the first. */
  private line = 0;
  /** These three are of the wrapper that is being read. */
  private readonly open: Waypoint[] = [];
  private nearest?: Waypoint;
  private keysToList = 0;

  constructor(file: ByteSource, path: string) {
    this.path = path.replace(/^\$\./, "");
    this.source = sourceOf(file, this.chunks(file));
  }

  /** Keys are compared as they are joined, so one that holds a point needs no escape. */
  visit(keys: readonly string[], first: number): Step {
    const [path, { line }, siblings] = [keys.join("."), this.walker, this.open.at(-1)?.keys];
    if (keys.length === 0) [this.nearest, this.keysToList] = [undefined, 0];
    else if (siblings && siblings.length <= MOST_NAMED_KEYS) siblings.push(keys[keys.length - 1]);
    if (keys.length > 0 && !`${this.path}.`.startsWith(`${path}.`)) return "skip";
    if (path === this.path && first === OPEN_ARRAY) return this.startList(keys);
    const waypoint: Waypoint = { path, line, kind: first === OPEN_OBJECT ? undefined : kindOf(first), keys: [] };
    if (path.length >= (this.nearest?.path.length ?? 0)) this.nearest = waypoint;
    if (waypoint.kind) return "skip";
    this.open.push(waypoint);
    return "enter";
  }

  copy(bytes: Uint8Array): void {
    this.pieces.push(bytes);
    this.line = this.walker.line;
  }

  leave(keys: readonly string[]): void {
    this.open.pop();
    if (keys.length === 0 && this.keysToList === 0 && this.nearest) throw missAt(this.nearest, this.path);
  }

  private startList(keys: readonly string[]): Step {
    const { line } = this.walker;
    // A key that matches as it stands outranks a path.
    if (this.keysToList > 0 && this.keysToList < keys.length) return "skip";
    if (this.keysToList > 0) {
      const message = `${optionFor(this.path)} leads to two lists in one object`;
      throw new MistakeOnLine(line, { message, hint: "rename one of their keys" });
    }
    this.keysToList = keys.length;
    if (this.line === 0) this.linesBefore = line - 1;
    this.catchUp();
    return "copy";
  }

  private catchUp(): void {
    const { line } = this.walker;
    if (this.line === 0 || this.line === line) return;
    this.copy(new Uint8Array(line - this.line).fill(LINE_FEED));
  }

  private async *chunks(file: ByteSource): AsyncGenerator<Uint8Array> {
    let isFirst = true;
    try {
      for await (const chunk of chunksOf(file)) {
        this.walker.walk(chunk.subarray(isFirst && startsWith(chunk, BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0));
        isFirst = false;
        this.catchUp();
        yield Buffer.concat(this.pieces.splice(0));
      }
      this.walker.finish();
    } catch (error) {
      if (!(error instanceof MistakeOnLine)) throw error;
      this.failure = errorOnLine(file.name, error.line, error.mistake);
      yield Buffer.concat(this.pieces.splice(0));
    }
  }
}

/** The longest list of objects in a record, or in as much of one as there is; and the option that reads it. */
export function longestList(record: Uint8Array): { path: string; option: string } | undefined {
  let [path, longest, longestBytes]: [string, string | undefined, number] = ["", undefined, 0];
  const walker = new Walker({
    visit(keys, first) {
      path = keys.join(".");
      if (first === OPEN_ARRAY) return "copy";
      return first === OPEN_OBJECT && keys.length < DEEPEST_SUGGESTION ? "enter" : "skip";
    },
    copy(list) {
      const holdsObjects = list.subarray(1).find((byte) => byte > SPACE) === OPEN_OBJECT;
      if (holdsObjects && list.length > longestBytes) [longest, longestBytes] = [path, list.length];
    },
  });
  try {
    walker.walk(record);
  } catch (error) {
    // This is only advice, and the scanner tells of mistakes.
    if (!(error instanceof MistakeOnLine)) throw error;
  }
  return longest === undefined ? undefined : { path: longest, option: optionFor(longest) };
}
