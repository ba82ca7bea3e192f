/** Edits one statement of any number of lines. `node:readline` edits a line at a time, and cannot search its history. */
import { visible, widthOf } from "../text";
import type { Completion } from "./completion";
import { Draft } from "./draft";
import type { History } from "./history";
import type { Key, Keyboard, KeyName } from "./keyboard";
import type { Prompts, Screen } from "./screen";

export interface Language {
  isFinished(text: string): boolean;
  complete(draft: Draft): Promise<Completion>;
}

const MOVES: Partial<Record<KeyName, (draft: Draft) => number>> = {
  left: (draft) => draft.left(),
  right: (draft) => draft.right(),
  wordLeft: (draft) => draft.wordLeft(),
  wordRight: (draft) => draft.wordRight(),
  home: (draft) => draft.lineStart(),
  end: (draft) => draft.lineEnd(),
};

const CUTS: typeof MOVES = {
  cutWordLeft: MOVES.wordLeft,
  cutWordRight: MOVES.wordRight,
  cutToStart: MOVES.home,
  cutToEnd: MOVES.end,
};

/** Asks the terminal to mark pasted text, so that its tabs and line ends are not taken for keys. */
const [MARK_PASTES, STOP_MARKING] = process.env.TERM === "dumb" ? ["", ""] : ["\x1b[?2004h", "\x1b[?2004l"];
const MOST_LISTED = 60;

function sharedStart(words: readonly string[]): string {
  const first = [...words[0]];
  while (!words.every((word) => word.startsWith(first.join("")))) first.pop();
  return first.join("");
}

function inColumns(words: readonly string[], width: number): string {
  const shown = words.slice(0, MOST_LISTED).map(visible);
  const columnWidth = Math.max(...shown.map(widthOf)) + 2;
  const perLine = Math.max(1, Math.floor(width / columnWidth));
  const cells = shown.map((word, index) =>
    (index + 1) % perLine === 0 || index === shown.length - 1
      ? `${word}\r\n`
      : word + " ".repeat(columnWidth - widthOf(word)),
  );
  return cells.join("") + (words.length > MOST_LISTED ? `and ${words.length - MOST_LISTED} more\r\n` : "");
}

export class Editor {
  private draft = new Draft();
  private prompts: Prompts = { first: "", more: "" };
  /** The history and then the new statement, each as it has been edited since the prompt. */
  private versions: string[] = [];
  private version = 0;
  private cut = "";

  constructor(
    private readonly keyboard: Keyboard,
    private readonly screen: Screen,
    private readonly history: History,
    private readonly language: Language,
  ) {}

  /** Undefined at the end of the input. */
  async read(prompts: Prompts): Promise<string | undefined> {
    this.prompts = prompts;
    this.startAfresh();
    this.setActive(true);
    try {
      for (;;) {
        if (this.keyboard.pending === "") this.screen.draw(this.draft, prompts);
        const next = await this.keyboard.next();
        const key = next.name === "search" ? await this.search() : next;
        const { draft } = this;
        const isLineEmpty = draft.isAtEnd && draft.cursor === draft.lineStart();
        const isOver = key.name === "closed" || (key.name === "endOfInput" && isLineEmpty);
        if (isOver || (key.name === "enter" && this.language.isFinished(draft.text))) {
          this.screen.leave(draft, prompts);
          if (isOver) return undefined;
          this.history.add(draft.text.trimEnd());
          return draft.text;
        }
        await this.press(key);
      }
    } finally {
      this.setActive(false);
    }
  }

  /** Takes the terminal over, or gives it back. */
  setActive(isActive: boolean): void {
    this.keyboard.setRaw(isActive);
    this.screen.write(isActive ? MARK_PASTES : STOP_MARKING);
  }

  private startAfresh(): void {
    this.draft = new Draft();
    this.versions = [...this.history.entries, ""];
    this.version = this.versions.length - 1;
  }

  private async press(key: Key): Promise<void> {
    const { draft, screen, prompts } = this;
    if ("text" in key) return draft.insert(key.text);
    const [moved, cutTo] = [MOVES[key.name]?.(draft), CUTS[key.name]?.(draft)];
    if (moved !== undefined) draft.cursor = moved;
    if (cutTo !== undefined) this.cut = draft.replace(cutTo) || this.cut;
    switch (key.name) {
      case "enter":
      case "newLine":
        return draft.insert("\n");
      case "backspace":
        return void draft.replace(draft.left());
      case "delete":
      case "endOfInput":
        return void draft.replace(draft.right());
      case "yank":
        return draft.insert(this.cut);
      case "up":
      case "down":
        return this.travel(key.name === "up" ? -1 : 1);
      case "tab":
        return this.complete();
      case "clearScreen":
        return screen.clear();
      case "cancel":
        screen.leave(draft, prompts, "^C");
        return this.startAfresh();
      case "suspend":
        screen.leave(new Draft(draft.text), prompts);
        this.setActive(false);
        // The whole job stops, as it would have if the terminal had sent the signal.
        process.kill(0, "SIGTSTP");
        return this.setActive(true);
    }
  }

  private travel(step: -1 | 1): void {
    if (this.draft.changeLine(step) || this.versions[this.version + step] === undefined) return;
    this.versions[this.version] = this.draft.text;
    this.version += step;
    this.draft = new Draft(this.versions[this.version]);
  }

  private async complete(): Promise<void> {
    const { draft, screen } = this;
    // A tab with more text right behind it was pasted, in a terminal that does not mark pastes.
    const isPasted = !/^\t*([\r; ]|$)/.test(this.keyboard.pending);
    if (isPasted || draft.text.slice(draft.lineStart(), draft.cursor).trim() === "") return draft.insert("\t");
    const { start, words } = await this.language.complete(draft);
    if (words.length === 0) return;
    const shared = sharedStart(words);
    if (words.length === 1 || shared.length > draft.cursor - start) return void draft.replace(start, shared);
    screen.leave(new Draft(draft.text), this.prompts);
    screen.write(inColumns(words, screen.width));
  }

  /** Ctrl-R. Gives the key that ended the search, which then acts on the statement found. */
  private async search(): Promise<Key> {
    const [original, { entries }] = [this.draft, this.history];
    let [wanted, found, isMissing] = ["", entries.length, false];
    for (;;) {
      this.screen.draw(this.draft, { ...this.prompts, first: `(${isMissing ? "no match" : "search"}: ${wanted}) ` });
      const key = await this.keyboard.next();
      if (key.name === "abandonSearch") this.draft = original;
      if ("text" in key) wanted += visible(key.text);
      else if (key.name === "backspace") [wanted, found] = [[...wanted].slice(0, -1).join(""), entries.length];
      else if (key.name !== "search") return key;
      const [last, lower] = [key.name === "search" ? found - 1 : found, wanted.toLowerCase()];
      const match = entries.findLastIndex((entry, index) => index <= last && entry.toLowerCase().includes(lower));
      isMissing = match < 0;
      if (!isMissing) [found, this.version, this.draft] = [match, match, new Draft(entries[match])];
    }
  }
}
