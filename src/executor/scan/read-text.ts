/** Parses one block of a text file into chunks, on any thread, having made sure that it fits what was guessed. */

import { scratch, withScratch } from "../../columns/kernels/scratch";
import { NULL, sameType, TEXT } from "../../columns/types/types";
import { repeated, sliceBatch } from "../../columns/vector/vector";
import type { BlockLayout, BlockSummary } from "../../formats/fields/block";
import { passing } from "../../formats/fields/collectors";
import { changedFile } from "../../formats/fields/faults";
import { report } from "../../sources/files/reports";
import { readSplit, type TextSplits } from "../../sources/files/splits";
import { Chunk, type Load, pickedFrom } from "../pipeline/chunk";
import type { Sink } from "../pipeline/stages";

function fitsGuess(
  summary: BlockSummary,
  layout: BlockLayout,
  fields: readonly number[],
  { columns }: TextSplits,
): boolean {
  const fits = (field: number, position: number): boolean => {
    const [found, rules] = [summary.columns[field], layout.columns[field]];
    if (!found || !rules) return true;
    return (
      sameType(found.type, rules.type) &&
      found.notation === rules.notation &&
      (!found.isWide || columns[position].isWide)
    );
  };
  return summary.newKeys.length === 0 && fields.every(fits);
}

export function readTextSplit(splits: TextSplits, at: number, consume: Sink): void {
  const [{ scan, first, columns, chunkRows }, split] = [splits, splits.splits[at]];
  const { layout, fields } = split;
  withScratch(() => {
    const outcome = readSplit(split, passing(scratch));
    if (!("summary" in outcome && fitsGuess(outcome.summary, layout, fields, splits))) {
      report({ scan, split: first + at, isSurprising: true });
      // A check will find the cause, and the statement will start again. If it finds none, this is the cause.
      throw changedFile(split.name);
    }
    // A batch has the fields that were read, in the file's order.
    const order = fields.filter((field) => field >= 0).sort((one, other) => one - other);
    const places = fields.map((field) =>
      sameType(layout.columns[field]?.type ?? NULL, NULL) ? -1 : order.indexOf(field),
    );
    for (const whole of outcome.batches) {
      for (let start = 0; start < whole.rows; start += chunkRows) {
        const { rows, columns: vectors } = sliceBatch(whole, start, Math.min(whole.rows, start + chunkRows));
        const load: Load = (position, picks, allocator) =>
          places[position] < 0
            ? repeated(columns[position].isText ? TEXT : NULL, null, picks?.length ?? rows, allocator)
            : pickedFrom(vectors[places[position]], picks, allocator);
        consume(new Chunk(rows, load, first + at));
      }
    }
    report({ scan, split: first + at, summary: outcome.summary });
  });
}
