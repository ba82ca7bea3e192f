/** One thread's share of a load: a block of CSV goes in, and a finished segment comes out. */
import type { Value } from "../columns/types";
import { repeated } from "../columns/vector";
import { type BlockLayout, type BlockSummary, readBlock } from "../formats/csv/block";
import { type LineFault, toLineFault } from "../formats/csv/csv-file";
import { Fault } from "../formats/csv/records";
import { type Destination, type Stored, storeBatch } from "./store-batch";
import type { Thread } from "./work";

export interface LoadTask {
  readonly bytes: Uint8Array;
  readonly layout: BlockLayout;
  /** Its columns are the file's fields, whose types may yet widen, and then one for each of `fillers`. */
  readonly destination: Destination;
  /** The value, in every row, of each column that the file lacks. */
  readonly fillers: readonly Value[];
}

export type Loaded = { readonly fault: LineFault } | { readonly stored: Stored; readonly summary: BlockSummary };

export function loadBlock({ bytes, layout, destination, fillers }: LoadTask, thread: Thread): Loaded {
  try {
    const { batch, summary } = readBlock(bytes, layout);
    const columns = destination.columns.map(({ id, type }, index) => ({ id, type: summary.types[index] ?? type }));
    const filled = fillers.map((value, index) =>
      repeated(columns[batch.columns.length + index].type, value, batch.rows),
    );
    // A column that is all NULL here may be of any type in the end, so it is left out: an absent column reads as NULL.
    const isKept = (_: unknown, index: number): boolean => columns[index].type.kind !== "null";
    const whole = { rows: batch.rows, columns: [...batch.columns, ...filled].filter(isKept) };
    const path = batch.rows > 0 ? destination.path : null;
    return {
      stored: storeBatch(
        { batch: whole, destination: { ...destination, path, columns: columns.filter(isKept) } },
        thread,
      ),
      summary,
    };
  } catch (error) {
    if (error instanceof Fault) return { fault: toLineFault(error, bytes) };
    throw error;
  }
}
