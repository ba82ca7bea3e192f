/** Reads files into segments, for `load` and `import`. */

import { TEXT } from "../../columns/types/types";
import { Loader } from "../../executor/load/loader";
import { resolveDoubts } from "../../formats/fields/doubts";
import type { LoadColumn } from "../../formats/fields/load-column";
import type { ByteSource } from "../../formats/io/byte-source";
import { writeOutputFile } from "../../formats/io/output-file";
import { Pacer } from "../../formats/io/pacer";
import { openSource } from "../../formats/registry";
import type { Segment } from "../../storage/segment/segment";
import type { SegmentHome } from "../../storage/store";
import type { Schema } from "../../storage/table/schema";
import type { Part } from "../../storage/table/table";
import type { StatementContext } from "../statement-context";
import type { FileOptions } from "../statements/file-options";
import { pathNotes, warningFor } from "./findings";
import { checkOptions, noColumns, pathsOf, type Reading, rejectNotes, rejectsPath } from "./opening";
import { Placer } from "./placement";

/** Where the rows go. `schema` is that of a table that is already there. */
export interface Receiver {
  readonly home: SegmentHome | null;
  readonly schema?: Schema;
}

export interface Contents {
  readonly columns: readonly LoadColumn[];
  readonly segments: readonly Segment[];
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
  reading: Reading,
  receive: () => Promise<Receiver>,
): Promise<Contents> {
  const { options: given, format } = reading;
  const pacer = new Pacer(context.execution);
  const paths = await pathsOf(context, given.path, pacer);
  const rejects = given.rejects === undefined ? undefined : rejectsPath(context, given.rejects, paths);
  const opened = await openSource(paths[0], format, given, pacer);
  const open = new Set<ByteSource>([opened.source]);
  let loader: Loader | undefined;
  try {
    const { home, schema } = await receive();
    const options = { ...opened.format.defaults, ...given };
    const expectedNames = schema?.columns.map(({ name }) => name);
    const ignoresExtra = schema !== undefined && given.extra === "ignore";
    const placer = new Placer(context.binding, options, schema);
    let total: number | undefined;
    const report = (done: number, rows: number): void =>
      context.listener.progress?.({ phase: "reading", done, total, rows });
    loader = new Loader(context.execution, {
      keepEmpty: options.keepEmpty ?? false,
      setsAside: rejects !== undefined,
      maxRejects: options.maxRejects,
      dateFormat: options.dateFormat,
      hasSeveralFiles: paths.length > 1,
      readBytes: format?.isBig ? context.execution.tuning.readBytes : Infinity,
      home,
      report,
    });
    for (const path of paths) {
      const next = path === paths[0] ? opened : await openSource(path, format, given, pacer);
      open.add(next.source);
      checkOptions(reading, next);
      const file = await next.read({ ...given, expectedNames, ignoresExtra, sibling: loader.tallies[0]?.header });
      // Progress counts the bytes of blocks, which are the file's own only for plain text.
      if (paths.length === 1 && !file.header.syntax.isNumbered) total = file.source.sizeBytes ?? undefined;
      if (next === opened) report(0, 0);
      await loader.add(file, placer.place.bind(placer, file.source.name, file.header));
      // Threads read a temporary copy by its handle.
      if (next.source.handle === undefined && open.delete(next.source)) next.source.close();
    }
    context.listener.confirmInput?.();
    // Otherwise a full bar would stand for as long as the rest of the statement takes.
    context.listener.progress?.({ phase: "working", done: 0 });
    return await conclude(context, loader, placer, options, pacer, rejects);
  } finally {
    await loader?.close();
    for (const source of open) source.close();
  }
}

async function conclude(
  context: StatementContext,
  loader: Loader,
  placer: Placer,
  options: FileOptions,
  pacer: Pacer,
  rejects?: string,
): Promise<Contents> {
  const [{ tallies }, { columns }] = [loader, placer];
  await loader.rereadOutdated();
  placer.finish();
  if (columns.length === 0) throw noColumns(tallies[0].name);
  const decisions = resolveDoubts(columns);
  await loader.rereadOutdated();
  for (const column of columns) if (column.type.kind === "null") column.type = TEXT;
  await loader.rereadOutdated();
  const count =
    rejects === undefined
      ? 0
      : await writeOutputFile(
          rejects,
          (outlet) => loader.writeRejects(outlet, pacer),
          pacer,
          context.listener.standardOutput,
        );
  const segments = loader.segments();
  const warning = warningFor(placer, tallies, options, [
    ...rejectNotes(options.path, rejects, count, segments.length),
    ...decisions.values(),
    ...pathNotes(placer),
  ]);
  if (warning) context.warn(warning);
  return { columns, segments };
}
