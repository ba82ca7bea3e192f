/** The text being typed, and the cursor in it. */
import { graphemes } from "../text";

/** Further than any one character or word reaches, so that a move costs the same in a huge statement. */
const REACH = 256;

export class Draft {
  constructor(
    public text = "",
    public cursor = text.length,
  ) {}

  get before(): string {
    return this.text.slice(0, this.cursor);
  }

  get isAtEnd(): boolean {
    return this.cursor === this.text.length;
  }

  lineStart(at = this.cursor): number {
    return at === 0 ? 0 : this.text.lastIndexOf("\n", at - 1) + 1;
  }

  lineEnd(at = this.cursor): number {
    const end = this.text.indexOf("\n", at);
    return end < 0 ? this.text.length : end;
  }

  left(): number {
    return this.cursor - ([...graphemes(this.behind())].at(-1)?.length ?? 0);
  }

  right(): number {
    return this.cursor + ([...graphemes(this.ahead())][0]?.length ?? 0);
  }

  wordLeft(): number {
    return this.cursor - (/[\p{L}\p{M}\p{N}_]*[^\p{L}\p{M}\p{N}_]*$/u.exec(this.behind())?.[0].length ?? 0);
  }

  wordRight(): number {
    return this.cursor + (/^[^\p{L}\p{M}\p{N}_]*[\p{L}\p{M}\p{N}_]*/u.exec(this.ahead())?.[0].length ?? 0);
  }

  /** Moves to the line above or below, and says whether there is one. */
  changeLine(step: -1 | 1): boolean {
    const neighbour = step < 0 ? this.lineStart() - 1 : this.lineEnd() + 1;
    if (neighbour < 0 || neighbour > this.text.length) return false;
    const column = [...graphemes(this.text.slice(this.lineStart(), this.cursor))].length;
    const start = this.lineStart(neighbour);
    this.cursor =
      start + [...graphemes(this.text.slice(start, this.lineEnd(neighbour)))].slice(0, column).join("").length;
    return true;
  }

  /** Replaces what lies between the cursor and `other`, and gives what that was. */
  replace(other: number, text = ""): string {
    const [start, end] = [Math.min(this.cursor, other), Math.max(this.cursor, other)];
    const old = this.text.slice(start, end);
    this.text = this.text.slice(0, start) + text + this.text.slice(end);
    this.cursor = start + text.length;
    return old;
  }

  insert(text: string): void {
    this.replace(this.cursor, text);
  }

  private behind(): string {
    return this.text.slice(Math.max(0, this.cursor - REACH), this.cursor);
  }

  private ahead(): string {
    return this.text.slice(this.cursor, this.cursor + REACH);
  }
}
