/** One thread's share of a load: a block of a file goes in, and a finished segment comes out. */

import type { Value } from "../../columns/types/types";
import { lastingBatch } from "../../columns/vector/recode";
import { withSortedText } from "../../columns/vector/sorted-text";
import { repeated } from "../../columns/vector/vector";
import { assert } from "../../errors";
import type { BlockSummary } from "../../formats/fields/block";
import { storing } from "../../formats/fields/collectors";
import type { BadRow } from "../../formats/fields/faults";
import { type FileSplit, readSplit } from "../../sources/files/splits";
import type { Thread } from "../pipeline/task";
import { type Destination, storeBatch, type Written } from "./store-batch";

export interface LoadTask extends FileSplit {
  /** Its columns are the file's fields, whose types may yet widen, and then one for each of `fillers`. */
  readonly destination: Destination;
  /** The value, in every row, of each column that the file lacks. */
  readonly fillers: readonly Value[];
}

export type Loaded<Result = Written> =
  | { readonly fault: BadRow }
  | { readonly newKeys: readonly string[] }
  | { readonly stored: Result; readonly summary: BlockSummary; readonly badRows: BadRow[] };

export function loadBlock({ destination, fillers, ...split }: LoadTask, thread: Thread): Loaded {
  const outcome = readSplit(split, storing);
  assert(!("isDoubtful" in outcome), "a load cuts its blocks in order");
  if ("fault" in outcome) return outcome;
  const { summary, badRows } = outcome;
  if (summary.newKeys.length > 0) return { newKeys: summary.newKeys };
  const [{ rows }, read] = [summary, outcome.batches[0]?.columns ?? []];
  const types = summary.columns.flatMap((column) => column?.type ?? []);
  const columns = destination.columns.map(({ id, type }, index) => ({ id, type: types[index] ?? type }));
  const filled = fillers.map((value, index) => repeated(columns[read.length + index].type, value, rows));
  // A column that is all NULL here may be of any type in the end, so it is left out: an absent column reads as NULL.
  const isKept = (_: unknown, index: number): boolean => columns[index].type.kind !== "null";
  const [vectors, path] = [[...read, ...filled].filter(isKept), rows > 0 ? destination.path : null];
  const batch = path
    ? { rows, columns: vectors }
    : lastingBatch({ rows, columns: vectors.map((each) => withSortedText(each)) });
  const stored = storeBatch({ batch, destination: { ...destination, path, columns: columns.filter(isKept) } }, thread);
  return { stored, summary, badRows };
}
