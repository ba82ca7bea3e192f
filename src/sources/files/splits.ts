/** The blocks of files as plain data, and how any thread reads one. Loads, scans and checks all come through here. */

import { formatValue } from "../../columns/types/format";
import { TIMESTAMP } from "../../columns/types/types";
import { type BlockContents, type BlockLayout, readBlock } from "../../formats/fields/block";
import { type Collecting, discarding } from "../../formats/fields/collectors";
import { type BadRow, BadRowError, DoubtfulCut } from "../../formats/fields/faults";
import type { Conventions } from "../../formats/fields/notation";
import type { Block, Header } from "../../formats/format";
import { type FileStretch, readStretch } from "../../formats/stretches";
import { percentFormat, readTimestamp } from "../../functions/scalar/dates/formats";
import { checkInterrupt } from "../../interrupt";

export interface FileSplit {
  readonly block: Block | FileStretch;
  readonly layout: BlockLayout;
  readonly dateFormat?: string;
}

export interface TextSplits {
  readonly kind: "text";
  readonly count: number;
  /** Their blocks come from the thread that runs the statement, which must be left free to read more. */
  readonly isFed: boolean;
  /** For reports: the scan, and the number of the first split. */
  readonly scan: number;
  readonly first: number;
  /** With each: its file's name, and the field of each of the scan's columns, or -1 if the file lacks it. */
  readonly splits: readonly (FileSplit & { readonly name: string; readonly fields: readonly number[] })[];
  /** For each of the scan's columns. */
  readonly columns: readonly { readonly isText: boolean; readonly isWide: boolean }[];
  readonly chunkRows: number;
}

export type Outcome = BlockContents | { readonly fault: BadRow } | { readonly isDoubtful: true };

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

const parquet = (): typeof import("../../formats/parquet/block") =>
  require("../../formats/parquet/block") as typeof import("../../formats/parquet/block");

export function readSplit({ block, layout: given, dateFormat }: FileSplit, collecting: Collecting): Outcome {
  const conventions = dateFormat === undefined ? undefined : conventionsOf(dateFormat);
  const layout = conventions
    ? { ...given, columns: given.columns.map((rules) => rules && { ...rules, ...conventions }) }
    : given;
  try {
    if ("ranges" in block) return parquet().readParquetBlock(block.ranges, layout, collecting);
    return readBlock("bytes" in block ? block : readStretch(block, layout), layout, collecting);
  } catch (error) {
    if (error instanceof BadRowError) return { fault: error.row };
    if (error instanceof DoubtfulCut) return { isDoubtful: true };
    throw error;
  }
}

export interface CheckTask {
  readonly splits: { readonly isFed: boolean; readonly list: readonly FileSplit[] };
}

/** Reads splits only to learn what is in them. */
export function checkSplits({ splits }: CheckTask): Outcome[] {
  return splits.list.map((split) => {
    checkInterrupt();
    return readSplit(split, discarding);
  });
}

export function sizeOfBlock(block: FileSplit["block"], { rowBytes }: Header): number {
  if ("ranges" in block)
    return Math.ceil(block.ranges.reduce((sum, { start, end }) => sum + (end - start) * rowBytes, 0));
  return "bytes" in block ? block.bytes.length : block.end - block.start;
}
