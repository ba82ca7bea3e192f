/**
 * Finds the row that holds a unique key, without running a query. Small changes are checked this way,
 * and single rows are sought.
 */

import type { Exact } from "../../columns/types/exact";
import { encodeText } from "../../columns/types/text";
import { keyOfValues, type Value } from "../../columns/types/types";
import { type Bounds, compareValues } from "../../columns/vector/bounds";
import { compareEntry, placeOf } from "../../columns/vector/dictionary";
import { writeLimbs } from "../../columns/vector/limbs";
import { type Vector, valueAt } from "../../columns/vector/vector";
import { chunkCount, columnOrBackfill, type Segment } from "../segment/segment";
import type { KeyOf } from "../table/delta-store";
import { type ColumnDefinition, type Key, keyColumns, type Schema } from "../table/schema";
import type { Part, Table } from "../table/table";
import { type IndexRun, RunReader } from "./index-run";
import { isOn } from "./index-search";

const searches = new WeakMap<Schema, KeySearch[]>();

export class KeySearch {
  readonly columns: ColumnDefinition[];
  private readonly indexes: number[];

  private constructor(schema: Schema, key: Key) {
    this.columns = keyColumns(schema, key);
    this.indexes = this.columns.map((column) => schema.columns.indexOf(column));
  }

  /** One for each of the schema's keys. */
  static allOf(schema: Schema): KeySearch[] {
    return searches.getOrInsertComputed(schema, () => schema.keys.map((key) => new KeySearch(schema, key)));
  }

  valuesOf(row: Value[]): Value[] {
    return this.indexes.map((index, part) => (index < row.length ? row[index] : this.columns[part].backfill));
  }

  readonly keyOf: KeyOf = (row) =>
    this.indexes.length === 1 && this.indexes[0] < row.length ? row[this.indexes[0]] : joined(this.valuesOf(row));

  /** The place of the row whose key has these values. Only the writer may ask, unless the delta store is the newest. */
  find(table: Table, values: Value[], cacheLevel: number): number | undefined {
    const recent = table.delta.holderOf(this.keyOf, joined(values));
    if (recent !== undefined || table.parts.length === 0) return recent;
    const indexed = new Map<IndexRun, number[]>();
    let firstPosition = 0;
    for (const part of table.parts) {
      const { segment, patches } = part;
      for (let layer = 0; layer <= patches.length; layer++) {
        const updated = layer > 0 ? patches[layer - 1].updated() : null;
        if (updated?.length === 0) continue;
        const matches =
          layer > 0
            ? this.scanned(patches[layer - 1].segment, values)
            : this.matches(part, values, indexed, cacheLevel);
        for (const index of matches) {
          const position = updated ? updated[index] : index;
          if (position === undefined || patches.slice(layer).some((later) => later.touches(position))) continue;
          if (table.delta.rowAt(firstPosition + position) === undefined) return firstPosition + position;
        }
      }
      firstPosition += segment.rows;
    }
    return undefined;
  }

  /** The positions in a part's segment that hold the key. `indexed` remembers what each run has said. */
  private matches(
    { segment, indexes }: Part,
    values: Value[],
    indexed: Map<IndexRun, number[]>,
    cacheLevel: number,
  ): number[] {
    const coverage = indexes?.find(({ run }) => isOn(run, this.columns));
    if (!coverage) return this.scanned(segment, values);
    const { run, firstPosition } = coverage;
    const positions = indexed.get(run) ?? RunReader.of(run, this.columns, cacheLevel).positionsOf(values);
    indexed.set(run, positions);
    return positions
      .map((position) => position - firstPosition)
      .filter((position) => position >= 0 && position < segment.rows);
  }

  private scanned(segment: Segment, values: Value[]): number[] {
    const columns = this.columns.map((column) => columnOrBackfill(segment, column));
    const positions: number[] = [];
    for (let chunk = 0; chunk < chunkCount(segment); chunk++) {
      if (!columns.every((column, index) => mayHold(column.chunkBounds(chunk), values[index]))) continue;
      const vectors = columns.map((column) => column.chunk(chunk));
      const next = candidateFinder(vectors[0], values[0]);
      for (let row = next(0); row >= 0; row = next(row + 1)) {
        if (vectors.every((vector, index) => valueAt(vector, row) === values[index]))
          positions.push(chunk * segment.chunkRows + row);
      }
    }
    return positions;
  }
}

function joined(values: Value[]): Value {
  if (values.length === 1) return values[0];
  return values.includes(null) ? null : keyOfValues(values);
}

function mayHold({ min, max }: Bounds, value: Value): boolean {
  return min !== null && compareValues(min, value) <= 0 && compareValues(value, max) <= 0;
}

/** Gives the next row from a start that may hold `value`, or -1. */
function candidateFinder({ limbs, dictionary }: Vector, value: Value): (start: number) => number {
  if (!dictionary) {
    const wanted = limbs.map(() => new Float64Array(1));
    writeLimbs(wanted, 0, value as Exact);
    return (start) => limbs[0].indexOf(wanted[0][0], start);
  }
  const [codes, text] = [limbs[0], encodeText(value as string)];
  if (dictionary.sorted) {
    const code = placeOf(dictionary, text);
    return (start) => (Number.isInteger(code) ? codes.indexOf(code, start) : -1);
  }
  return (start) => {
    for (let row = start; row < codes.length; row++) if (compareEntry(dictionary, codes[row], text) === 0) return row;
    return -1;
  };
}
