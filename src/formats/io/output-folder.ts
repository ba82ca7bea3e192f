/** Writes a user's folder so that it is replaced only once the new one is complete. */

import * as fs from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { quote, SctError, systemError } from "../../errors";
import { partialBeside, syncFolder } from "./output-file";
import type { Pacer } from "./pacer";

/** Syncs that are under way together share the file system's commits. */
const SYNCS_AT_ONCE = 16;

const WHOLE_TREE = { recursive: true, force: true };

export function removeFolder(path: string): Promise<void> {
  return fs.promises.rm(path, WHOLE_TREE);
}

async function syncTree(root: string, pacer: Pacer): Promise<void> {
  const names = ["", ...(await fs.promises.readdir(root, { recursive: true }))];
  const syncSome = async (): Promise<void> => {
    for (let name = names.pop(); name !== undefined; name = names.pop()) {
      await pacer.giveWay();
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
  try {
    await Promise.all(Array.from({ length: SYNCS_AT_ONCE }, syncSome));
  } finally {
    // One failure ends the others too.
    names.length = 0;
  }
}

/** A folder that holds anything cannot be renamed over, so it is moved aside first. */
async function replaceFolder(target: string, partial: string): Promise<void> {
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
  await removeFolder(aside);
}

/** `produce` fills the empty folder that it is given. `checkReplaceable` throws if the one that is there must stay. */
export async function writeOutputFolder<Result>(
  path: string,
  produce: (folder: string) => Promise<Result>,
  checkReplaceable: (folder: string) => Promise<void>,
  pacer: Pacer,
): Promise<Result> {
  const target = fs.existsSync(path) ? fs.realpathSync(path) : resolve(path);
  const partial = partialBeside(target);
  const discard = (): void => (fs.existsSync(partial) ? fs.rmSync(partial, WHOLE_TREE) : undefined);
  const checkedOld = async (): Promise<fs.Stats | undefined> => {
    const old = fs.lstatSync(target, { throwIfNoEntry: false });
    if (!old) return undefined;
    if (!old.isDirectory())
      throw new SctError("file", `${quote(path)} is not a folder`, { hint: "remove it, or name a new folder" });
    if ((process.cwd() + sep).startsWith(target + sep))
      throw new SctError("file", `${quote(path)} cannot be replaced, since sct is running in it`, {
        hint: "name a new folder inside it",
      });
    fs.accessSync(target, fs.constants.W_OK);
    await checkReplaceable(target);
    return old;
  };
  process.on("exit", discard);
  try {
    fs.mkdirSync(partial, { mode: (await checkedOld())?.mode });
    const result = await produce(partial);
    await syncTree(partial, pacer);
    // Something may have been put there in the meantime.
    if (await checkedOld()) await replaceFolder(target, partial);
    else {
      fs.renameSync(partial, target);
      syncFolder(dirname(target));
    }
    return result;
  } catch (error) {
    if (fs.existsSync(partial)) await removeFolder(partial);
    throw systemError("file", `write ${quote(path)}`, error);
  } finally {
    process.off("exit", discard);
  }
}
