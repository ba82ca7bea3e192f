/** Writes Parquet with `hyparquet-writer`, one row group at a time, compressed with Snappy. */
import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import type { Exact } from "../../columns/types/exact";
import { formatValue } from "../../columns/types/format";
import { MAX_PRECISION, MAX_STORED_PRECISION, type Type, type Value } from "../../columns/types/types";
import { batchBytes, valueAt } from "../../columns/vector/vector";
import { quote, SctError } from "../../errors";
import type { Writer } from "../format";
import { distinctNames } from "../table-detection";

type SchemaElement = ParquetWriter["schema"][number];

const GROUP_ROWS = 122_880;
/** About what a value takes as a JavaScript one, with the library's copies. */
const VALUE_BYTES = 64;

interface Encoding {
  readonly element: Omit<SchemaElement, "name">;
  /** Takes a value that is not NULL. */
  convert(value: never): unknown;
}

function decimalEncoding(precision: number, scale: number): Encoding {
  const stored =
    precision > MAX_STORED_PRECISION
      ? ({ type: "FIXED_LEN_BYTE_ARRAY", type_length: 16 } as const)
      : ({ type: "INT64" } as const);
  const logical_type = { type: "DECIMAL", precision, scale } as const;
  return { element: { ...stored, converted_type: "DECIMAL", precision, scale, logical_type }, convert: BigInt };
}

/** Microseconds reach every year and every reader, so nanoseconds are used only if the first row group has some. */
function clockEncoding(name: string, type: Type, first: readonly Value[]): Encoding {
  const hasNanos = first.some((value) => value !== null && BigInt(value) % 1000n !== 0n);
  const [unit, kind] = [hasNanos ? "NANOS" : "MICROS", type.kind === "time" ? "TIME" : "TIMESTAMP"] as const;
  return {
    element: { type: "INT64", logical_type: { type: kind, isAdjustedToUTC: false, unit } },
    convert(value: Exact) {
      const nanos = BigInt(value);
      if (hasNanos ? BigInt.asIntN(64, nanos) === nanos : nanos % 1000n === 0n) return hasNanos ? nanos : nanos / 1000n;
      const holds = hasNanos
        ? "nanoseconds, which reach only from 1678 to 2262"
        : "microseconds, as its first rows have";
      throw new SctError(
        "value",
        `${formatValue(type, value)} does not fit the Parquet column ${quote(name)}, which holds ${holds}`,
        {
          hint: "cut the values with date_trunc('microsecond', ...), or cast them to text",
        },
      );
    },
  };
}

function encodingOf(name: string, type: Type, first: readonly Value[]): Encoding {
  switch (type.kind) {
    case "boolean":
      return { element: { type: "BOOLEAN" }, convert: Boolean };
    case "integer": {
      if (type.bits > 64) return decimalEncoding(MAX_PRECISION, 0);
      const converted_type = `${type.signed ? "" : "U"}INT_${type.bits}` as SchemaElement["converted_type"];
      return {
        element: { type: type.bits === 64 ? "INT64" : "INT32", converted_type },
        convert: type.bits === 64 ? BigInt : Number,
      };
    }
    case "decimal":
      return decimalEncoding(type.precision, type.scale);
    case "float":
      return { element: { type: type.bits === 32 ? "FLOAT" : "DOUBLE" }, convert: Number };
    case "date":
      return { element: { type: "INT32", converted_type: "DATE" }, convert: Number };
    case "time":
    case "timestamp":
      return clockEncoding(name, type, first);
    default:
      // Parquet's own intervals cannot be negative, and stop at milliseconds.
      return {
        element: { type: "BYTE_ARRAY", converted_type: "UTF8" },
        convert: (value: Value) => formatValue(type, value),
      };
  }
}

export const writeParquet: Writer = (emit, columns, { bufferBytes = Infinity }) => {
  const names = distinctNames(columns.map(({ name }) => name));
  const bytes = new ByteWriter();
  let [pending, pendingBytes] = [columns.map((): Value[] => []), 0];
  let file: { writer: ParquetWriter; encodings: Encoding[] } | undefined;
  const start = (): NonNullable<typeof file> => {
    const encodings = columns.map(({ type }, index) => encodingOf(names[index], type, pending[index]));
    const elements = encodings.map(
      ({ element }, index): SchemaElement => ({ ...element, name: names[index], repetition_type: "OPTIONAL" }),
    );
    return {
      writer: new ParquetWriter({ writer: bytes, schema: [{ name: "root", num_children: names.length }, ...elements] }),
      encodings,
    };
  };
  const flush = (isLast: boolean): void => {
    file ??= start();
    const columnData = file.encodings.map(({ convert }, index) => ({
      name: names[index],
      data: pending[index].map((value) => (value === null ? null : convert(value as never))),
    }));
    file.writer.write({ columnData, rowGroupSize: GROUP_ROWS });
    if (isLast) file.writer.finish();
    emit(bytes.getBytes());
    bytes.index = 0;
    [pending, pendingBytes] = [columns.map(() => []), 0];
  };
  return {
    rows(batch) {
      const rowBytes = columns.length * VALUE_BYTES + (2 * batchBytes(batch)) / batch.rows;
      for (let row = 0; row < batch.rows; row++) {
        for (let index = 0; index < columns.length; index++) pending[index].push(valueAt(batch.columns[index], row));
        pendingBytes += rowBytes;
        if (pending[0].length === GROUP_ROWS || pendingBytes > bufferBytes) flush(false);
      }
    },
    finish: () => flush(true),
  };
};
