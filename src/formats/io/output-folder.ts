/** Writes a user's folder so that it is replaced only once the new one is complete. */

import * as fs from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { quote, SctError, systemError } from "../../errors";
import { partialBeside, syncFolder } from "./output-file";

/** Syncs that are under way together share the file system's commits. */
const SYNCS_AT_ONCE = 16;

export function removeFolder(path: string): void {
  fs.rmSync(path, { recursive: true, force: true });
}

async function syncTree(root: string): Promise<void> {
  const names = ["", ...fs.readdirSync(root, { recursive: true, encoding: "utf8" })];
  const syncSome = async (): Promise<void> => {
    for (let name = names.pop(); name !== undefined; name = names.pop()) {
      const entry = await fs.promises.open(join(root, name), "r");
      try {
        await entry.sync();
      } catch (error) {
        // Some file systems cannot sync a folder.
        if (!(await entry.stat()).isDirectory()) throw error;
      } finally {
        await entry.close();
      }
    }
  };
  await Promise.all(Array.from({ length: SYNCS_AT_ONCE }, syncSome));
}

/** A folder that holds anything cannot be renamed over, so it is moved aside first. */
function replaceFolder(target: string, partial: string): void {
  const aside = partial.replace(/partial$/, "old");
  fs.chmodSync(partial, fs.statSync(target).mode);
  fs.renameSync(target, aside);
  try {
    fs.renameSync(partial, target);
  } catch (error) {
    fs.renameSync(aside, target);
    throw error;
  }
  syncFolder(dirname(target));
  removeFolder(aside);
}

/** `produce` fills the empty folder that it is given. `checkReplaceable` throws if the one that is there must stay. */
export async function writeOutputFolder<Result>(
  path: string,
  produce: (folder: string) => Promise<Result>,
  checkReplaceable: (folder: string) => void,
): Promise<Result> {
  const target = fs.existsSync(path) ? fs.realpathSync(path) : resolve(path);
  const partial = partialBeside(target);
  const discard = (): void => (fs.existsSync(partial) ? removeFolder(partial) : undefined);
  const checkedOld = (): fs.Stats | undefined => {
    const old = fs.lstatSync(target, { throwIfNoEntry: false });
    if (!old) return undefined;
    if (!old.isDirectory())
      throw new SctError("file", `${quote(path)} is not a folder`, { hint: "remove it, or name a new folder" });
    if ((process.cwd() + sep).startsWith(target + sep))
      throw new SctError("file", `${quote(path)} cannot be replaced, since sct is running in it`, {
        hint: "name a new folder inside it",
      });
    fs.accessSync(target, fs.constants.W_OK);
    checkReplaceable(target);
    return old;
  };
  process.on("exit", discard);
  try {
    fs.mkdirSync(partial, { mode: checkedOld()?.mode });
    const result = await produce(partial);
    await syncTree(partial);
    // Something may have been put there in the meantime.
    if (checkedOld()) replaceFolder(target, partial);
    else {
      fs.renameSync(partial, target);
      syncFolder(dirname(target));
    }
    return result;
  } catch (error) {
    discard();
    throw systemError("file", `write ${quote(path)}`, error);
  } finally {
    process.off("exit", discard);
  }
}
