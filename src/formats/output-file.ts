/** Writes a user's file so that it is replaced only once the new one is complete. */
import fs from "node:fs";
import { dirname, join } from "node:path";
import { quote, systemError } from "../errors";

export type Emit = (bytes: Uint8Array) => void;

export async function writeOutputFile<Result>(path: string, produce: (emit: Emit) => Promise<Result>): Promise<Result> {
  let [handle, partial]: [number | undefined, string | undefined] = [undefined, undefined];
  const discard = (): void => {
    if (partial && handle !== undefined) fs.rmSync(partial, { force: true });
  };
  // A signal ends the program without waiting for a statement that is slow to stop.
  process.on("exit", discard);
  try {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    const target = old?.isFile() ? fs.realpathSync(path) : path;
    if (old?.isFile()) fs.accessSync(target, fs.constants.W_OK);
    // A pipe or a device cannot be replaced, so it is written to as it is.
    if (!old || old.isFile()) partial = join(dirname(target), `.sct-${crypto.randomUUID()}.partial`);
    const opened = partial ? fs.openSync(partial, "wx", old?.mode) : fs.openSync(path, "w");
    handle = opened;
    const result = await produce((bytes) => fs.writeFileSync(opened, bytes));
    if (partial) {
      fs.fdatasyncSync(opened);
      fs.renameSync(partial, target);
    }
    return result;
  } catch (error) {
    discard();
    throw systemError("file", `write ${quote(path)}`, error);
  } finally {
    process.off("exit", discard);
    if (handle !== undefined) fs.closeSync(handle);
  }
}
