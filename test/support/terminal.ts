/** Drives the built executable through a pseudo-terminal. */
import { EXECUTABLE } from "./command";
import type { TemporaryFolder } from "./folders";

interface Options {
  readonly args?: string[];
  readonly columns?: number;
  readonly env?: Record<string, string>;
}

/** Long enough for any machine. It only turns a hang into a failure that shows the screen. */
const PATIENCE_MS = 60_000;

export class Terminal {
  /** Everything written so far, escape codes included. */
  raw = "";
  readonly child: Bun.Subprocess;
  private seen = 0;

  constructor(folder: TemporaryFolder, { args = [], columns = 80, env }: Options = {}) {
    const decoder = new TextDecoder();
    this.child = Bun.spawn([EXECUTABLE, ...args], {
      cwd: folder.path,
      env: { TERM: "xterm", HOME: folder.path, ...env },
      terminal: {
        cols: columns,
        rows: 24,
        data: (_, bytes) => {
          this.raw += decoder.decode(bytes, { stream: true });
        },
      },
    });
  }

  /** Waits for text that follows whatever was last waited for, and gives all up to its end, without escape codes. */
  async shows(wanted: string): Promise<string> {
    for (const began = performance.now(); ; await Bun.sleep(5)) {
      const text = Bun.stripANSI(this.raw).replaceAll("\r", "").slice(this.seen);
      const end = text.indexOf(wanted) + wanted.length;
      if (end >= wanted.length) {
        this.seen += end;
        return text.slice(0, end);
      }
      if (performance.now() - began > PATIENCE_MS) throw new Error(`${wanted} never came:\n${text.slice(-2000)}`);
    }
  }

  press(keys: string): void {
    this.child.terminal?.write(keys);
  }

  /** Types at a prompt, and gives what was shown up to the next one. */
  async enter(keys: string, prompt = "sct> "): Promise<string> {
    this.press(`${keys}\r`);
    return this.shows(`\n${prompt}`);
  }

  static async shell(folder: TemporaryFolder, options?: Options): Promise<Terminal> {
    const terminal = new Terminal(folder, options);
    await terminal.shows("sct> ");
    return terminal;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.child.kill("SIGKILL");
    await this.child.exited;
    this.child.terminal?.close();
  }
}
