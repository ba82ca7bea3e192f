/** Decodes some rows of a Parquet file into chunks, on any thread. Each column is checked against what was assumed of it. */
import type { Range } from "../../columns/types/exact";
import { formatValue } from "../../columns/types/format";
import { physicalType, rangeOfType, type Type, typeName } from "../../columns/types/types";
import { compareValues } from "../../columns/vector/bounds";
import { hasNulls, repeated, type Vector, valueAt } from "../../columns/vector/vector";
import { quote, SctError } from "../../errors";
import { changedFile } from "../../formats/fields/faults";
import { isWithin, type Piece, type RowRange, readRowRange } from "../../formats/parquet/row-range";
import type { ParquetSplits } from "../../sources/files/parquet-scan";
import { report } from "../../sources/files/reports";
import { Chunk, type Load, pickedFrom } from "../pipeline/chunk";
import type { Sink } from "../pipeline/stages";

/** A file may hold what its own type cannot: a date after 9999, or more digits than a precision allows. */
function misfitIn(
  vector: Vector,
  type: Type,
  { file, fields }: RowRange,
  piece: Piece,
  position: number,
): SctError | undefined {
  const { min, max } = rangeOfType(type);
  for (let row = 0; row < piece.rows && physicalType(type) === "whole"; row++) {
    const value = valueAt(vector, row);
    if (value === null || (compareValues(value, min) >= 0 && compareValues(value, max) <= 0)) continue;
    const place = `${file.name}, row ${piece.firstRow + row + 1}, column ${quote(fields[position]?.node.name ?? "")}`;
    return new SctError(
      "file",
      `${place}: ${quote(formatValue(type, value))} does not fit the type ${typeName(type)}`,
      {
        hint: "leave the column out; rejects='FILE' sets such rows aside",
      },
    );
  }
  return undefined;
}

export function readParquetSplit(
  { ranges, columns, scan, first, chunkRows }: ParquetSplits,
  at: number,
  consume: Sink,
): void {
  const range = ranges[at];
  readRowRange(range, chunkRows, (piece) => {
    const checked: Vector[] = [];
    const check = (position: number): Vector => {
      const [{ type, bounds }, vector] = [columns[position], piece.column(position)];
      const isInside =
        physicalType(type) !== "whole" || isWithin(vector, (bounds as Range | undefined) ?? rangeOfType(type));
      if (isInside && (bounds?.hasNulls !== false || !hasNulls(vector))) return vector;
      const misfit = misfitIn(vector, type, range, piece, position);
      if (!misfit) report({ scan, split: first + at, isSurprising: true });
      throw misfit ?? changedFile(range.file.name);
    };
    const load: Load = (position, picks, allocator) => {
      if (!range.fields[position])
        return repeated(columns[position].type, null, picks?.length ?? piece.rows, allocator);
      checked[position] ??= check(position);
      return pickedFrom(checked[position], picks, allocator);
    };
    consume(new Chunk(piece.rows, load, first + at));
  });
  report({ scan, split: first + at });
}
