/** Asks an index which rows of a table can matter. Parts that it does not cover are left to be scanned. */

import { columnOrBackfill, type Segment } from "../segment/segment";
import type { ColumnDefinition } from "../table/schema";
import { type Part, storedRows } from "../table/table";
import { type IndexPoint, type IndexRun, RunReader } from "./index-run";

/** For some segments, ascending positions among which are all the rows sought. */
export type Candidates = ReadonlyMap<Segment, Int32Array>;

export interface IndexRange {
  readonly from: IndexPoint;
  readonly to: IndexPoint;
}

/** The rows in some ranges, or the first few from one end of the order, with their ties. */
export type IndexQuestion =
  { readonly ranges: readonly IndexRange[] } | { readonly count: number; readonly fromEnd: boolean };

export interface IndexReading {
  readonly cacheLevel: number;
  /** Past this share of the covered rows, the answer is not worth having. */
  readonly share: number;
}

/** So few rows are worth finding in any table. */
const FEW_ROWS = 16;

export interface CoveredPart {
  readonly part: Part;
  readonly firstPosition: number;
}

export function isOn({ columnIds }: { columnIds: readonly number[] }, columns: readonly { id: number }[]): boolean {
  return columnIds.length === columns.length && columnIds.every((id, index) => id === columns[index].id);
}

/** The runs of the index on some columns, and the parts that each still covers. */
export function runsOn(parts: readonly Part[], columns: readonly ColumnDefinition[]): Map<IndexRun, CoveredPart[]> {
  const runs = new Map<IndexRun, CoveredPart[]>();
  for (const part of parts) {
    const coverage = part.indexes?.find(({ run }) => isOn(run, columns));
    if (coverage) runs.getOrInsert(coverage.run, []).push({ part, firstPosition: coverage.firstPosition });
  }
  return runs;
}

function holdsPosition({ part, firstPosition }: CoveredPart, position: number): boolean {
  return position >= firstPosition && position < firstPosition + part.segment.rows;
}

/** The entries at one end that must hold the first `count` rows, even if every patched row is among them. */
function endSpan(
  reader: RunReader,
  covered: CoveredPart[],
  count: number,
  fromEnd: boolean,
  most: number,
): [number, number] | undefined {
  let needed = count + storedRows(covered.flatMap(({ part }) => part.patches));
  for (let step = 0; step < Math.min(most, reader.entries) && needed <= most; step++) {
    const entry = fromEnd ? reader.entries - 1 - step : step;
    const position = reader.placeOf(entry);
    if (covered.some((each) => holdsPosition(each, position))) needed--;
    if (needed > 0) continue;
    const edge = reader.entryAt({ values: [reader.valueOf(entry, 0)], isAfter: !fromEnd });
    return fromEnd ? [edge, reader.entries] : [0, edge];
  }
  return undefined;
}

/** Undefined if there is no such index, or a scan would be cheaper. */
export function searchIndex(
  parts: readonly Part[],
  columns: readonly ColumnDefinition[],
  question: IndexQuestion,
  { cacheLevel, share }: IndexReading,
): Candidates | undefined {
  const runs = runsOn(parts, columns);
  const candidates = new Map<Segment, Int32Array>();
  let room = Math.max(FEW_ROWS, storedRows([...runs.values()].flat().map(({ part }) => part)) * share);
  if ("ranges" in question && question.ranges.length > room) return undefined;
  for (const [run, covered] of runs) {
    const reader = RunReader.of(run, columns, cacheLevel);
    const positions: number[] = [];
    const spans = "ranges" in question ? question.ranges : [question];
    for (const each of spans) {
      const span =
        "from" in each
          ? [reader.entryAt(each.from), reader.entryAt(each.to)]
          : endSpan(reader, covered, each.count, each.fromEnd, room);
      room -= span ? Math.max(0, span[1] - span[0]) : Infinity;
      if (!span || room < 0) return undefined;
      for (let entry = span[0]; entry < span[1]; entry++) positions.push(reader.placeOf(entry));
    }
    for (const each of covered) {
      const { part, firstPosition } = each;
      const found = positions.filter((position) => holdsPosition(each, position)).map((at) => at - firstPosition);
      const updated = part.patches.flatMap((patch) => (patch.updatedRows > 0 ? [...patch.updated()] : []));
      candidates.set(part.segment, Int32Array.from(new Set([...found, ...updated])).sort());
    }
  }
  return runs.size > 0 ? candidates : undefined;
}

/** Whether some row that an index covers has NULL in a column, and so has no entry. */
export function coversNulls(parts: readonly Part[], column: ColumnDefinition): boolean {
  return parts.some(({ segment, indexes }) => indexes?.length && columnOrBackfill(segment, column).bounds().hasNulls);
}
