/** Temporary folders that remove themselves: `using folder = new TemporaryFolder()`. */
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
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

/** Paths from the project's root, sorted. */
export function projectFiles(pattern: string): string[] {
  return [...new Bun.Glob(pattern).scanSync(PROJECT_ROOT)].sort();
}

export function readProjectFile(path: string): string {
  return readFileSync(join(PROJECT_ROOT, path), "utf8");
}
