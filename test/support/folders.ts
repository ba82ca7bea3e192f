/** Temporary folders that remove themselves: `using folder = new TemporaryFolder()`. */
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

export const PROJECT_ROOT = resolve(import.meta.dir, "../..");

export class TemporaryFolder {
  readonly path = realpathSync(mkdtempSync(join(tmpdir(), "sct-test-")));

  pathOf(name: string): string {
    return join(this.path, name);
  }

  /** Returns the file's full path. */
  write(name: string, contents: string | Uint8Array): string {
    const path = this.pathOf(name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
    return path;
  }

  [Symbol.dispose](): void {
    rmSync(this.path, { recursive: true, force: true });
  }
}
