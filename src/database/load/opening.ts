/** Finds and opens the files that a path or a pattern names, for `load`, `import` and `from`. */

import { existsSync, statSync } from "node:fs";
import { type Notice, plural, quote, SctError, systemCode, systemError } from "../../errors";
import type { Format } from "../../formats/format";
import { STANDARD_INPUT } from "../../formats/io/byte-source";
import type { Pacer } from "../../formats/io/pacer";
import type { OpenSource } from "../../formats/registry";
import type { StatementContext } from "../statement-context";
import { type FileOptions, readingOptionsOf } from "../statements/file-options";

export interface Reading {
  readonly options: FileOptions;
  /** The options' names as they were written. A format that is not named is known only once its file is open. */
  readonly written: readonly string[];
  readonly format?: Format;
}

/** A file that has the very name comes before a pattern. */
export async function pathsOf(context: StatementContext, pattern: string, pacer: Pacer): Promise<string[]> {
  const path = context.userFile(pattern, "read");
  if (!/[*?[{]/.test(path) || existsSync(path)) return [path];
  const [found, filled]: string[][] = [[], []];
  try {
    for (const each of await pacer.waitFor(Array.fromAsync(new Bun.Glob(path).scan({ onlyFiles: false })))) {
      await pacer.giveWay();
      const stats = statSync(each, { throwIfNoEntry: false });
      if (!stats?.isFile()) continue;
      found.push(each);
      // Writers leave marks such as `_SUCCESS`, which have nothing in them and no format.
      if (stats.size > 0) filled.push(each);
    }
  } catch (error) {
    if (systemCode(error) !== "ENOENT") throw systemError("file", `list ${quote(path)}`, error);
  }
  if (found.length > 0)
    return (filled.length > 0 ? filled : found).sort().map((each) => context.userFile(each, "read"));
  throw new SctError("file", `no file matches ${quote(path)}`, {
    hint: "* stands for any part of a name, and ** for any folders",
  });
}

export function rejectsPath(context: StatementContext, rejects: string, paths: readonly string[]): string {
  const path = context.userFile(rejects, "write");
  const identityOf = (each: string): string =>
    existsSync(each) ? `${statSync(each).dev} ${statSync(each).ino}` : each;
  if (path !== "" && path !== STANDARD_INPUT && !paths.map(identityOf).includes(identityOf(path))) return path;
  throw new SctError("file", `the rejected rows cannot go to ${quote(path)}`, {
    hint: "name a file that is not being read",
  });
}

export function checkOptions({ written }: Reading, { source, format }: OpenSource): void {
  const unfit = written.find((name) => !["path", "format", ...readingOptionsOf([format])].includes(name.toLowerCase()));
  if (unfit) throw new SctError("name", `${source.name} is ${format.name}, which has no option ${quote(unfit)}`);
}

export function noColumns(name: string): SctError {
  return new SctError("file", `${name} is empty`, {
    hint: "with no record, it has no columns; create the table first, or add types='id int, name text'",
  });
}

/** What to say of the rows that were set aside. It throws if they were all that there was. */
export function rejectNotes(path: string, rejects: string | undefined, count: number, rows: number): Notice[] {
  if (count === 0) return [];
  if (rows > 0) return [{ message: `set ${plural(count, "bad row")} aside in ${rejects}` }];
  throw new SctError("file", `every row of ${path} was rejected`, {
    hint: `${rejects} has the reason for each of the ${plural(count, "bad row")}; describe shows what separator and header were found`,
  });
}
