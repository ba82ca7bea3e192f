/** Reads one chunk of a part, with its patches applied, on any thread. */

import { scratch } from "../../columns/kernels/scratch";
import { fillCounting } from "../../columns/vector/arrays";
import { concat } from "../../columns/vector/recode";
import { gather, slice, type Vector } from "../../columns/vector/vector";
import { CHUNK_FIELDS, recode, type StoredSplits, type TaskColumn, type TaskPart } from "../../sources/stored/splits";
import type { FileSystem } from "../../storage/io/file-system";
import { readRows } from "../../storage/segment/lazy-vector";
import { holds, lowerBound } from "../../storage/table/patch";
import { Chunk, type Load, pickedFrom } from "../pipeline/chunk";

function withUpdates(stored: Vector, { updates }: TaskColumn, start: number, end: number): Vector {
  let vector = stored;
  for (const update of updates) {
    const [from, to] = [lowerBound(update.positions, start), lowerBound(update.positions, end)];
    if (from === to) continue;
    const picks = fillCounting(new Int32Array(end - start));
    for (let index = from; index < to; index++) picks[update.positions[index] - start] = picks.length + index - from;
    vector = gather(concat([vector, slice(update.vector, from, to)]), picks);
  }
  return vector;
}

function loaderFor(files: FileSystem, { columns }: TaskPart, start: number, end: number): Load {
  return (position, picks, allocator, wanted) => {
    const column = columns[position];
    const stored = readRows(files, column.values, start, end, picks ? scratch : allocator, picks ?? wanted);
    // Recoding last spares the rows that are not picked.
    if (column.updates.length === 0) return recode(pickedFrom(stored, picks, allocator), column.recoding, allocator);
    return pickedFrom(withUpdates(recode(stored, column.recoding), column, start, end), picks, allocator);
  };
}

function survivors({ deletions, candidates }: TaskPart, start: number, end: number): Int32Array | null {
  if (candidates) {
    const some = candidates.subarray(lowerBound(candidates, start), lowerBound(candidates, end));
    return some
      .filter((position) => !deletions.some((positions) => holds(positions, position)))
      .map((position) => position - start);
  }
  const gone = deletions.map((positions) =>
    positions.subarray(lowerBound(positions, start), lowerBound(positions, end)),
  );
  if (gone.every((positions) => positions.length === 0)) return null;
  const rows = fillCounting(new Int32Array(end - start));
  for (const positions of gone) for (const position of positions) rows[position - start] = -1;
  let count = 0;
  for (let row = 0; row < rows.length; row++) if (rows[row] >= 0) rows[count++] = row;
  return rows.subarray(0, count);
}

/** Its columns are decoded only as stages ask for them. */
export function readChunk(files: FileSystem, { parts, chunks }: StoredSplits, at: number): Chunk {
  const first = at * CHUNK_FIELDS;
  const [part, start, end, number] = [chunks[first], chunks[first + 1], chunks[first + 2], chunks[first + 3]];
  const chunk = new Chunk(end - start, loaderFor(files, parts[part], start, end), number);
  chunk.selection = survivors(parts[part], start, end);
  return chunk;
}
