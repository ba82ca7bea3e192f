/** Runs the built executable, which `npm test` makes first. */
import { join } from "node:path";
import { PROJECT_ROOT, type TemporaryFolder } from "./folders";

export const EXECUTABLE = join(PROJECT_ROOT, "dist/sct");

export interface Exit {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export function sct(folder: TemporaryFolder, args: string[], input: string | Uint8Array = ""): Exit {
  const { exitCode, stdout, stderr } = Bun.spawnSync([EXECUTABLE, ...args], {
    cwd: folder.path,
    stdin: Buffer.from(input),
  });
  return { code: exitCode, stdout: stdout.toString(), stderr: stderr.toString() };
}

/** What a run that succeeds with nothing on standard error gives. */
export function printing(stdout: string): Exit {
  return { code: 0, stdout, stderr: "" };
}
