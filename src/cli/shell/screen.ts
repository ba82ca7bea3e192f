/** Draws the statement being typed: wrapped, coloured, and within the terminal's height. */
import { KEYWORDS } from "../../database";
import { type Paint, paintFor, type Role } from "../colour";
import { graphemes, visible, widthOf } from "../text";
import type { Draft } from "./draft";

export interface Prompts {
  readonly first: string;
  readonly more: string;
}

interface Frame {
  readonly rows: string[];
  /** Where the cursor is. */
  readonly row: number;
  readonly column: number;
  readonly isAtEnd: boolean;
}

/** Only for colour, so it may be rougher than the scanner. */
const TOKEN =
  /--\s.*|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|'[^']*'?|"(?:\\.|[^"\\])*"?|\[[^\]]*\]?|[\p{L}\p{M}\p{N}_]+|[^-/'"[\p{L}\p{M}\p{N}_]+|[\s\S]/gu;
const KEYWORD_SET = new Set(KEYWORDS);
/** Of a longer statement, only this much on each side of the cursor is drawn. */
const DRAWN_LENGTH = 20_000;
const TAB = "    ";

function roleOf(token: string): Role | undefined {
  if (/^(--|\/[/*])/.test(token)) return "faint";
  if (/^['"]/.test(token)) return "text";
  if (/^\d/.test(token)) return "number";
  return KEYWORD_SET.has(token.toLowerCase()) ? "keyword" : undefined;
}

/** Rows stop short of the last column, where terminals disagree on what the cursor does. */
function frameOf(draft: Draft, prompts: Prompts, width: number, paint: Paint): Frame {
  const start = Math.max(0, draft.cursor - DRAWN_LENGTH);
  const rows = [paint("strong", prompts.first)];
  let [offset, used] = [start, widthOf(prompts.first)];
  let place: { row: number; column: number } | undefined;
  for (const [token] of draft.text.slice(start, draft.cursor + DRAWN_LENGTH).matchAll(TOKEN)) {
    let run = "";
    const settle = (): void => {
      rows[rows.length - 1] += paint(roleOf(token), run);
      run = "";
    };
    for (const character of graphemes(token)) {
      const shown = character === "\n" ? "" : character === "\t" ? TAB : visible(character);
      if (used + widthOf(shown) >= width && shown !== "") {
        settle();
        rows.push("");
        used = 0;
      }
      if (offset >= draft.cursor) place ??= { row: rows.length - 1, column: used };
      [run, used, offset] = [run + shown, used + widthOf(shown), offset + character.length];
      if (character !== "\n") continue;
      settle();
      rows.push(paint("faint", prompts.more));
      used = widthOf(prompts.more);
    }
    settle();
  }
  return { rows, row: rows.length - 1, column: used, ...place, isAtEnd: !place };
}

function move(count: number, direction: "A" | "B" | "C"): string {
  return count > 0 ? `\x1b[${count}${direction}` : "";
}

export class Screen {
  private readonly paint: Paint;
  private shown?: Frame;

  constructor(
    private readonly terminal: NodeJS.WriteStream & { fd: number },
    readonly write: (text: string) => void,
  ) {
    this.paint = paintFor(terminal.fd);
  }

  get width(): number {
    return Math.max(10, this.terminal.columns || 80);
  }

  draw(draft: Draft, prompts: Prompts): void {
    const frame = frameOf(draft, prompts, this.width, this.paint);
    const height = this.terminal.rows || 24;
    const top = Math.max(0, frame.row - height + 1);
    this.show({ ...frame, rows: frame.rows.slice(top, top + height), row: frame.row - top });
  }

  /** Draws the statement for the last time, and goes to the line below it. */
  leave(draft: Draft, prompts: Prompts, mark = ""): void {
    draft.cursor = draft.text.length;
    this.show(frameOf(draft, prompts, this.width, this.paint));
    this.write(`${mark}\r\n`);
    this.shown = undefined;
  }

  clear(): void {
    this.write("\x1b[H\x1b[2J");
    this.shown = undefined;
  }

  /** Writes only from the first row that changed, so nothing flickers and plain typing needs no escape codes. */
  private show(frame: Frame): void {
    const old = this.shown ?? { rows: [""], row: 0, column: 0, isAtEnd: true };
    this.shown = frame;
    const [before, after] = [old.rows.join("\r\n"), frame.rows.join("\r\n")];
    if (old.isAtEnd && frame.isAtEnd && after.startsWith(before)) {
      this.write(after.slice(before.length));
      return;
    }
    const last = frame.rows.length - 1;
    let first = 0;
    while (first < Math.min(old.row, last) && old.rows[first] === frame.rows[first]) first++;
    const rows = `${move(old.row - first, "A")}\r\x1b[J${frame.rows.slice(first).join("\r\n")}`;
    this.write(frame.isAtEnd ? rows : `${rows}${move(last - frame.row, "A")}\r${move(frame.column, "C")}`);
  }
}
