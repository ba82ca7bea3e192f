/**
 * Reads Parquet's rows into columns that have rules of their own: those of a table, or ones that several files share.
 * Values that are already of their column's type pass as they are. Any others are spelled out, so that conversions,
 * errors and rejects work as they do for every format.
 */

import { formatValue } from "../../columns/types/format";
import { encodeText } from "../../columns/types/text";
import { DOUBLE, sameType, type Type } from "../../columns/types/types";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { type Vector, valueAt } from "../../columns/vector/vector";
import { textCell } from "../cell-file";
import { type BlockContents, type BlockLayout, readBlock } from "../fields/block";
import type { Collecting } from "../fields/collectors";
import { batchesOf } from "../fields/collectors";
import { type ColumnRules, NOTATIONS } from "../fields/notation";
import { fitsType, type RowRange, readRowRange } from "./row-range";
import { typeOfNode } from "./schema";

function takesAsItIs(rules: ColumnRules, type: Type): boolean {
  const isAlike = sameType(rules.type, type) || (rules.type.kind === "integer" && type.kind === "integer");
  return (
    isAlike && !rules.isInferred && rules.nullWord === undefined && rules.secondDigits === undefined && !rules.isHex
  );
}

/** Undefined if some value needs more care. */
function readDirectly(
  ranges: readonly RowRange[],
  { columns }: BlockLayout,
  collecting: Collecting,
): BlockContents | undefined {
  const [rows, counts]: [number, number[]] = [ranges.reduce((sum, { start, end }) => sum + end - start, 0), []];
  const wanted = ranges[0].fields.flatMap((stored, field) => {
    const rules = columns[field];
    return stored && rules
      ? [{ field, rules, type: typeOfNode(stored.node), collector: collecting(rules.type, rows) }]
      : [];
  });
  let fits = wanted.every(({ rules, type }) => takesAsItIs(rules, type));
  for (const range of fits ? ranges : [])
    readRowRange(range, BATCH_ROWS, (piece) => {
      counts.push(piece.rows);
      for (const { field, rules, collector } of fits ? wanted : []) {
        const vector = piece.column(field);
        fits &&= fitsType(vector, rules.type) && !(rules.notNull && vector.nulls?.includes(1));
        collector.add(vector);
      }
    });
  if (!fits) return undefined;
  const summaries = columns.map(
    (rules) =>
      rules && {
        type: rules.type,
        isInferred: false,
        notation: rules.notation ?? NOTATIONS.first,
        isSettled: false,
        sawNullWord: false,
        isWide: true,
      },
  );
  return {
    batches: batchesOf(
      wanted.map(({ collector }) => collector.finish()),
      counts,
    ),
    summary: { columns: summaries, rows, emptyRows: 0, lines: 0, notes: [], lastLabel: "", newKeys: [] },
    badRows: [],
  };
}

function cellOf(type: Type, vector: Vector, row: number): string {
  const value = valueAt(vector, row);
  if (value === null || typeof value === "string") return value === null ? "" : textCell(value);
  // A float's shortest spelling would be another number in a wider type.
  return formatValue(type.kind === "float" ? DOUBLE : type, value);
}

/** As `cell-file.ts` spells rows. */
function spelled(range: RowRange): Uint8Array {
  const [types, pieces]: [(Type | null)[], Uint8Array[]] = [
    range.fields.map((each) => each && typeOfNode(each.node)),
    [],
  ];
  readRowRange(range, 4096, ({ firstRow, rows, column }) => {
    let text = "";
    for (let row = 0; row < rows; row++)
      text += `${[firstRow + row + 1, ...types.map((type, field) => (type ? cellOf(type, column(field), row) : ""))]}\n`;
    pieces.push(encodeText(text));
  });
  return Buffer.concat(pieces);
}

export function readParquetBlock(
  whole: readonly RowRange[],
  layout: BlockLayout,
  collecting: Collecting,
): BlockContents {
  const ranges = whole.map((range) => ({
    ...range,
    fields: range.fields.map((stored, field) => layout.columns[field] && stored),
  }));
  return (
    readDirectly(ranges, layout, collecting) ??
    readBlock({ bytes: Buffer.concat(ranges.map(spelled)), offset: null }, layout, collecting)
  );
}
