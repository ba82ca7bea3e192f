/** Turns a terminal's input into keys. What arrives while a statement runs waits here for the next prompt. */

export type Key = { readonly name: "text" | "paste"; readonly text: string } | { readonly name: KeyName };

/** By what they do. Escape is written `^[`, and a control key as `^` and its letter. */
const BINDINGS = {
  enter: ["^M", "^J"],
  newLine: ["^[^M"],
  tab: ["^I"],
  cancel: ["^C"],
  endOfInput: ["^D"],
  suspend: ["^Z"],
  clearScreen: ["^L"],
  search: ["^R"],
  abandonSearch: ["^G"],
  up: ["^P", "^[[A", "^[OA"],
  down: ["^N", "^[[B", "^[OB"],
  right: ["^F", "^[[C", "^[OC"],
  left: ["^B", "^[[D", "^[OD"],
  wordRight: ["^[f", "^[[1;5C", "^[[1;3C"],
  wordLeft: ["^[b", "^[[1;5D", "^[[1;3D"],
  home: ["^A", "^[[H", "^[OH", "^[[1~", "^[[7~"],
  end: ["^E", "^[[F", "^[OF", "^[[4~", "^[[8~"],
  backspace: ["^H", "^?"],
  delete: ["^[[3~"],
  cutWordLeft: ["^W", "^[^?", "^[^H"],
  cutWordRight: ["^[d"],
  cutToStart: ["^U"],
  cutToEnd: ["^K"],
  yank: ["^Y"],
  closed: [],
  unknown: [],
};

export type KeyName = keyof typeof BINDINGS;

const NAMES = new Map(
  Object.entries(BINDINGS).flatMap(([name, codes]) => codes.map((code): [string, KeyName] => [code, name as KeyName])),
);
const [PASTE_START, PASTE_END] = ["\x1b[200~", "\x1b[201~"];
/** What follows Escape in one key. */
const SEQUENCE = /^(\[[0-?]*[ -/]*[@-~]|O[A-Z]|[^[O])/;
const PARTIAL_SEQUENCE = /^(\[[0-?]*|O)?$/;
/** A lone Escape is told from the start of a sequence by nothing following it. */
const ESCAPE_WAIT_MS = 100;

export class Keyboard {
  /** What has arrived and is not yet a key. */
  pending = "";
  private isClosed = false;
  private wake = (): void => {};

  constructor() {
    const close = (): void => {
      this.isClosed = true;
      this.wake();
    };
    process.stdin.setEncoding("utf8").on("end", close).on("error", close);
    // Asking for a password leaves the input paused.
    process.stdin.on("data", (text: string) => this.push(text)).resume();
  }

  push(text: string): void {
    this.pending += text;
    this.wake();
  }

  /** While it is not raw, the terminal turns Ctrl-C into a signal, which a busy thread can see. */
  setRaw(isRaw: boolean): void {
    if (!this.isClosed) process.stdin.setRawMode(isRaw);
  }

  async next(): Promise<Key> {
    for (;;) {
      const key = this.take();
      if (key) return key;
      if (this.isClosed) return { name: "closed" };
      const before = this.pending;
      const isEscape = before !== "" && !before.startsWith(PASTE_START);
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        if (isEscape) setTimeout(resolve, ESCAPE_WAIT_MS);
      });
      if (isEscape && this.pending === before) this.pending = "";
    }
  }

  private take(): Key | undefined {
    const { pending } = this;
    if (pending === "") return undefined;
    if (pending.startsWith(PASTE_START)) {
      const end = pending.indexOf(PASTE_END);
      if (end < 0) return undefined;
      this.pending = pending.slice(end + PASTE_END.length);
      return { name: "paste", text: pending.slice(PASTE_START.length, end).replace(/\r\n?/g, "\n") };
    }
    const text = /^\P{Cc}+/u.exec(pending)?.[0];
    const rest = pending[0] === "\x1b" ? pending.slice(1, 32) : undefined;
    if (rest !== undefined && PARTIAL_SEQUENCE.test(rest)) return undefined;
    const code = text ?? pending[0] + (rest ? (SEQUENCE.exec(rest)?.[0] ?? "") : "");
    this.pending = pending.slice(pending.startsWith("\r\n") ? 2 : code.length);
    if (text) return { name: "text", text };
    const spelled = code.replace(/\p{Cc}/gu, (control) => `^${String.fromCharCode(control.charCodeAt(0) ^ 64)}`);
    return { name: NAMES.get(spelled) ?? "unknown" };
  }
}
