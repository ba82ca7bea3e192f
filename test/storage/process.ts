/** The built executable as a process that is fed statements one at a time, as a shell would be. */
import { join } from "node:path";
import { PROJECT_ROOT } from "../support/folders";

const EXECUTABLE = join(PROJECT_ROOT, "dist/sct");
const DONE = "-done-";

function start(args: string[]) {
  return Bun.spawn([EXECUTABLE, ...args], { stdin: "pipe", stdout: "pipe", stderr: "pipe" });
}

/** Runs to its end. */
export async function sct(...args: string[]) {
  const child = start(args);
  child.stdin.end();
  const [output, errors, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { output, errors, code };
}

/** The output of statements that must succeed. */
export async function query(path: string, sql: string) {
  const { output, errors, code } = await sct("--db", path, "--no-header", "-c", sql);
  if (code !== 0) throw new Error(errors);
  return output.trimEnd();
}

export class Process {
  private readonly child;
  private readonly reader;
  private unread = "";

  constructor(path: string) {
    this.child = start(["--db", path, "--no-header"]);
    this.reader = this.child.stdout.getReader();
  }

  send(sql: string) {
    this.child.stdin.write(`${sql};\n`);
    this.child.stdin.flush();
  }

  /** Undefined once the process has ended and all its output has been read. */
  async nextLine() {
    while (!this.unread.includes("\n")) {
      const { value } = await this.reader.read();
      if (!value) return undefined;
      this.unread += Buffer.from(value).toString();
    }
    const line = this.unread.slice(0, this.unread.indexOf("\n"));
    this.unread = this.unread.slice(line.length + 1);
    return line;
  }

  /** Waits until the statements have run, and gives their output. */
  async run(sql: string) {
    this.send(`${sql}; select '${DONE}'`);
    const lines: string[] = [];
    for (let line = await this.nextLine(); line !== DONE; line = await this.nextLine()) {
      if (line === undefined) throw new Error(await this.child.stderr.text());
      lines.push(line);
    }
    return lines.join("\n");
  }

  async kill() {
    this.child.kill("SIGKILL");
    await this.child.exited;
  }

  [Symbol.asyncDispose]() {
    return this.kill();
  }
}
