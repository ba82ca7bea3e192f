/** Reads one row of a table by its position, a value at a time, without turning the delta store into columns. */
import type { Value } from "../../columns/types/types";
import { valueAt } from "../../columns/vector/vector";
import { lowerBound } from "./patch";
import { type ColumnDefinition, ROW_ID, ROW_POSITION } from "./schema";
import { columnOfPart, type Part, type Table } from "./table";

function storedValue(part: Part, position: number, column: ColumnDefinition, isUncached: boolean): Value {
  if (column === ROW_ID && part.firstRowId !== null) return part.firstRowId + position;
  for (let layer = column === ROW_ID ? -1 : part.patches.length - 1; layer >= 0; layer--) {
    const updated = part.patches[layer].updated();
    const index = lowerBound(updated, position);
    if (updated[index] === position) return valueAt(part.patches[layer].values(column), index);
  }
  const { chunkRows } = part.segment;
  const chunk = columnOfPart(part, column, 0).chunk(Math.floor(position / chunkRows), isUncached);
  return valueAt(chunk, position % chunkRows);
}

/** The row must be live, and the table's delta store the newest. */
export function valueInRow(table: Table, position: number, column: ColumnDefinition, isUncached: boolean): Value {
  if (column === ROW_POSITION) return position;
  const recent = column !== ROW_ID && table.delta.rowAt(position);
  if (recent) {
    const index = table.schema.columns.indexOf(column);
    return index < recent.length ? recent[index] : column.backfill;
  }
  let offset = position;
  for (const part of table.parts) {
    if (offset < part.segment.rows) return storedValue(part, offset, column, isUncached);
    offset -= part.segment.rows;
  }
  return table.deltaRowId + offset;
}
