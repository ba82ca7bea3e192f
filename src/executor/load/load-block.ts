/** One thread's share of a load: a block of CSV goes in, and a finished segment comes out. */
import { formatValue } from "../../columns/types/format";
import { TIMESTAMP, type Value } from "../../columns/types/types";
import { repeated } from "../../columns/vector/vector";
import { type BlockLayout, type BlockSummary, readBlock } from "../../formats/csv/block";
import type { Conventions } from "../../formats/csv/notation";
import { type BadRow, BadRowError } from "../../formats/csv/row-picker";
import { percentFormat, readTimestamp } from "../../functions/scalar/dates/formats";
import type { Thread } from "../pipeline/task";
import { type Destination, type Stored, storeBatch } from "./store-batch";

export interface LoadTask {
  readonly bytes: Uint8Array;
  readonly layout: BlockLayout;
  readonly dateFormat?: string;
  /** Its columns are the file's fields, whose types may yet widen, and then one for each of `fillers`. */
  readonly destination: Destination;
  /** The value, in every row, of each column that the file lacks. */
  readonly fillers: readonly Value[];
}

export type Loaded =
  { readonly fault: BadRow } | { readonly stored: Stored; readonly summary: BlockSummary; readonly badRows: BadRow[] };

/** A function cannot be sent to a thread, so each makes its own from the user's text. */
function conventionsOf(dateFormat: string): Conventions {
  const format = percentFormat(dateFormat);
  const [hasDate, hasClock] = [/%-?[YyFxcs]/.test(dateFormat), /%-?[HITXRcs]/.test(dateFormat)];
  const [day, month] = [dateFormat.search(/%-?[de]/), dateFormat.search(/%-?m/)];
  return {
    isDayFirst: day < 0 || month < 0 || /^%[Yy]/.test(dateFormat) ? undefined : day < month,
    readFormatted(text) {
      const value = readTimestamp(text, format);
      if (value === undefined) return undefined;
      const [date, time] = formatValue(TIMESTAMP, value).split(" ");
      return hasClock ? (hasDate ? `${date} ${time}` : time) : date;
    },
  };
}

export function loadBlock({ bytes, layout, dateFormat, destination, fillers }: LoadTask, thread: Thread): Loaded {
  try {
    const conventions = dateFormat === undefined ? {} : conventionsOf(dateFormat);
    const rules = layout.columns.map((column) => ({ ...column, ...conventions }));
    const { batch, summary, badRows } = readBlock(bytes, { ...layout, columns: rules });
    const columns = destination.columns.map(({ id, type }, index) => ({
      id,
      type: summary.columns[index]?.type ?? type,
    }));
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
      badRows,
    };
  } catch (error) {
    if (error instanceof BadRowError) return { fault: error.row };
    throw error;
  }
}
