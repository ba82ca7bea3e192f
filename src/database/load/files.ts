/** Reads the files that a path or a pattern names, for `load`, `import` and `from`. */
import { existsSync, statSync } from "node:fs";
import { TEXT } from "../../columns/types/types";
import { plural, quote, SctError, systemCode, systemError } from "../../errors";
import type { LoadColumn } from "../../executor/load/load-column";
import { type LoadedFile, Loader, type LoadRequest } from "../../executor/load/loader";
import type { Format, InputFile } from "../../formats/format";
import { type ByteSource, STANDARD_INPUT } from "../../formats/io/byte-source";
import { writeOutputFile } from "../../formats/io/output-file";
import { openSource } from "../../formats/registry";
import type { Segment } from "../../storage/segment/segment";
import type { Schema } from "../../storage/table/schema";
import type { Part } from "../../storage/table/table";
import type { StatementContext } from "../statement-context";
import { type FileOptions, readingOptionsOf } from "../statements/file-options";
import { resolveDoubts, warningFor } from "./findings";
import { Placer } from "./placement";

export interface Reading {
  readonly options: FileOptions;
  /** The options' names as they were written. A format that is not named is known only once its file is open. */
  readonly written: readonly string[];
  readonly format?: Format;
}

/** Where the rows go. `schema` is that of a table that is already there. */
export interface Receiver extends Pick<LoadRequest, "home" | "hold"> {
  readonly schema?: Schema;
}

export interface Contents {
  readonly columns: readonly LoadColumn[];
  readonly segments: readonly Segment[];
  readonly files: readonly LoadedFile[];
}

/** A file that has the very name comes before a pattern. */
function pathsOf(context: StatementContext, pattern: string): string[] {
  const path = context.userFile(pattern, "read");
  if (!/[*?[{]/.test(path) || existsSync(path)) return [path];
  let found: string[] = [];
  try {
    found = [...new Bun.Glob(path).scanSync({ onlyFiles: false })].filter((each) =>
      statSync(each, { throwIfNoEntry: false })?.isFile(),
    );
  } catch (error) {
    if (systemCode(error) !== "ENOENT") throw systemError("file", `list ${quote(path)}`, error);
  }
  if (found.length > 0) return found.sort().map((each) => context.userFile(each, "read"));
  throw new SctError("file", `no file matches ${quote(path)}`, {
    hint: "* stands for any part of a name, and ** for any folders",
  });
}

function rejectsPath(context: StatementContext, rejects: string, paths: readonly string[]): string {
  const path = context.userFile(rejects, "write");
  const identityOf = (each: string): string =>
    existsSync(each) ? `${statSync(each).dev} ${statSync(each).ino}` : each;
  if (path !== "" && path !== STANDARD_INPUT && !paths.map(identityOf).includes(identityOf(path))) return path;
  throw new SctError("file", `the rejected rows cannot go to ${quote(path)}`, {
    hint: "name a file that is not being read",
  });
}

export function partsOf(segments: readonly Segment[], firstRowId: number): Part[] {
  let nextRowId = firstRowId;
  return segments.map((segment) => {
    nextRowId += segment.rows;
    return { segment, firstRowId: nextRowId - segment.rows, patches: [] };
  });
}

/** A pipe's first bytes may be slow to come, so they are awaited before `receive` keeps other writers out. */
export async function readFiles(
  context: StatementContext,
  { options: given, written, format }: Reading,
  receive: () => Promise<Receiver>,
): Promise<Contents> {
  const paths = pathsOf(context, given.path);
  const rejects = given.rejects === undefined ? undefined : rejectsPath(context, given.rejects, paths);
  const opened = await openSource(paths[0], format, given);
  let [input, loader]: [{ readonly source: ByteSource } | undefined, Loader | undefined] = [opened, undefined];
  try {
    const { home, hold, schema } = await receive();
    const options = { ...opened.format.defaults, ...given };
    const expectedNames = schema?.columns.map(({ name }) => name);
    const placer = new Placer(context.binding, options, schema);
    let total: number | undefined;
    const report = (done: number, rows: number): void =>
      context.listener.progress?.({ phase: "reading", done, total, rows });
    loader = new Loader(context.execution, {
      keepEmpty: options.keepEmpty ?? false,
      setsAside: rejects !== undefined,
      dateFormat: options.dateFormat,
      hasSeveralFiles: paths.length > 1,
      readBytes: format?.isBig ? context.execution.tuning.readBytes : Infinity,
      home,
      hold,
      report,
    });
    for (const path of paths) {
      const next = path === paths[0] ? opened : await openSource(path, format, given);
      input = next;
      const unfit = written.find(
        (name) => !["path", "format", ...readingOptionsOf([next.format])].includes(name.toLowerCase()),
      );
      if (unfit)
        throw new SctError("name", `${next.source.name} is ${next.format.name}, which has no option ${quote(unfit)}`);
      const file: InputFile = await next.read({ ...given, expectedNames });
      // Progress counts the bytes of blocks, which are the file's own only for plain CSV.
      if (paths.length === 1 && !file.header.syntax.isNumbered) total = file.source.sizeBytes ?? undefined;
      if (next === opened) report(0, 0);
      await loader.add(file, () => placer.place(file));
      input = undefined;
      next.source.close();
    }
    context.listener.confirmInput?.();
    // Otherwise a full bar would stand for as long as the rest of the statement takes.
    context.listener.progress?.({ phase: "working", done: 0 });
    return await conclude(context, loader, placer, options, rejects);
  } finally {
    await loader?.close();
    input?.source.close();
  }
}

async function conclude(
  context: StatementContext,
  loader: Loader,
  placer: Placer,
  options: FileOptions,
  rejects?: string,
): Promise<Contents> {
  const [{ files }, { columns }] = [loader, placer];
  await loader.rereadOutdated();
  if (columns.length === 0)
    throw new SctError("file", `${files[0].name} is empty`, { hint: "with no record, it has no columns" });
  const notes = resolveDoubts(columns, files);
  await loader.rereadOutdated();
  for (const column of columns) if (column.type.kind === "null") column.type = TEXT;
  await loader.rereadOutdated();
  const count =
    rejects === undefined
      ? 0
      : await writeOutputFile(rejects, (emit) => loader.writeRejects(emit), context.listener.standardOutput);
  if (count > 0 && loader.segments().length === 0)
    throw new SctError("file", `every row of ${options.path} was rejected`, {
      hint: `${rejects} has the reason for each of the ${plural(count, "bad row")}`,
    });
  if (count > 0) notes.unshift({ message: `set ${plural(count, "bad row")} aside in ${rejects}` });
  const warning = warningFor(placer, files, options, notes);
  if (warning) context.warn(warning);
  return { columns, segments: loader.segments(), files };
}
