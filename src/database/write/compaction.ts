/**
 * Keeps a table's parts fit to commit and quick to read: each is in the table's home, with at most one small patch,
 * and small neighbours are merged. Every bulk change ends here, which is how space comes back unasked.
 */

import { storeSegment } from "../../executor/load/store-batch";
import { physicalPlan } from "../../optimizer/physical-planner";
import { scanOf } from "../../plan/builders";
import { Patch } from "../../storage/table/patch";
import { ROW_ID, type Schema } from "../../storage/table/schema";
import { liveRows, type Part, storedRows, Table } from "../../storage/table/table";
import { storePlan, type WriteContext } from "./appender";
import { withIndexes } from "./indexing";

/** A part is written anew once this share of its rows is patched. */
const PATCHED_SHARE = 1 / 4;
/** As shares of a full segment. Parts up to this size in all are merged at once. */
const TINY = 1 / 64;
/** Larger ones are merged when this many of about one size stand together, so no row is copied often. */
const MERGE_PARTS = 4;
const SIMILAR_SIZE = 1.5;
/** About how much smaller a segment's file is than its rows. */
const COMPRESSION = 4;

/** The same rows, without patches, in as few segments as they need. */
function rewriteParts(writing: WriteContext, schema: Schema, parts: readonly Part[]): Promise<Part[]> {
  const plan = scanOf(new Table(schema, parts), [...schema.columns, ROW_ID]);
  return storePlan(writing, schema.columns, null, physicalPlan(plan));
}

function needsRewriting({ home }: WriteContext, { segment, patches }: Part): boolean {
  return (home !== null && !segment.file) || storedRows(patches) > segment.rows * PATCHED_SHARE;
}

export async function settlePart(writing: WriteContext, schema: Schema, part: Part): Promise<Part[]> {
  const { execution, home } = writing;
  if (liveRows(part) === 0) return [];
  if (needsRewriting(writing, part)) return rewriteParts(writing, schema, [part]);
  if (part.patches.length === 0) return [part];
  const patch = part.patches.reduce((earlier, later) => earlier.followedBy(later, schema.columns));
  if (patch.segment.file || (!home && execution.temporarySegments.has(patch.segment)))
    return [{ ...part, patches: [patch] }];
  const { columns, batch } = patch.contents(schema.columns);
  const stored = await storeSegment(execution, home, columns, batch);
  return [{ ...part, patches: [new Patch(stored, patch.deletedRows, execution.files)] }];
}

/** Splits the parts into runs, each of which is to become one segment. */
function mergeRuns({ execution, home }: WriteContext, parts: readonly Part[], isThorough: boolean): Part[][] {
  const { segmentRows, segmentBytes } = execution.tuning;
  const sizes = parts.map((part) => {
    const { rows, sizeBytes, file } = part.segment;
    return (
      Math.max(rows / segmentRows, (sizeBytes * (file ? COMPRESSION : 1)) / segmentBytes) * (liveRows(part) / rows)
    );
  });
  const most = home ? 1 : 2 * TINY;
  const runs: Part[][] = [];
  for (let end = parts.length; end > 0; ) {
    let [start, size] = [end - 1, sizes[end - 1]];
    const mayJoin = (other: number): boolean =>
      size + other <= most && (isThorough || other <= size * SIMILAR_SIZE || other + size <= TINY);
    while (start > 0 && mayJoin(sizes[start - 1])) size += sizes[--start];
    if (!isThorough && end - start < MERGE_PARTS && size > TINY) start = end - 1;
    runs.push(parts.slice(start, end));
    end = start;
  }
  return runs.reverse();
}

/** The table with `parts` as its rows. A thorough settling, for `vacuum`, leaves no patch and no small part. */
export async function compact(
  writing: WriteContext,
  table: Table,
  parts: readonly Part[],
  nextRowId = table.nextRowId,
  isThorough = false,
): Promise<Table> {
  const settled: Part[] = [];
  const live = parts.filter((part) => liveRows(part) > 0);
  for (const run of mergeRuns(writing, live, isThorough)) {
    const isRewritten = run.length > 1 || (isThorough && run[0].patches.length > 0);
    settled.push(
      ...(await (isRewritten ? rewriteParts(writing, table.schema, run) : settlePart(writing, table.schema, run[0]))),
    );
  }
  return table.withParts(await withIndexes(writing, table.schema, settled), nextRowId);
}

/** The table with just the indexes that its schema now asks for. */
export async function reindexed(writing: WriteContext, table: Table): Promise<Table> {
  const parts = await withIndexes(writing, table.schema, table.parts);
  if (parts === table.parts) return table;
  // The delta store's entries still apply, since no row has moved.
  return table.withParts(parts, table.deltaRowId).withEntries(table.delta.entries());
}

/** Moves the delta store's changes into parts. Rows may change positions. */
export async function mergeDelta(writing: WriteContext, table: Table): Promise<Table> {
  return table.delta.length === 0 ? table : compact(writing, table, table.currentParts(writing.execution.files));
}
