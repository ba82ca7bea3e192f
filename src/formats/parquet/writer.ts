/** Writes a Parquet file from row groups that any thread has encoded, and from the rows that were too few for one. */
import { encodeText } from "../../columns/types/text";
import { bytesOf } from "../../columns/vector/arrays";
import { quote, SctError } from "../../errors";
import { type Encoded, type NamedType, StartAgain, type Writer } from "../format";
import { distinctNames } from "../table-detection";
import { CODECS } from "./codecs";
import { MAGIC } from "./footer";
import { type ColumnLayout, layoutOf } from "./layout";
import { type Misfit, type ParquetStyle, RowGroupWriter, type WrittenGroup } from "./row-group-writer";
import { ENCODING, REPETITION } from "./schema";
import { type Fields, thriftBytes, Written } from "./thrift-writer";

const [GROUP_ROWS, GROUP_BYTES] = [122_880, 32 * 2 ** 20];

/** Microseconds reach every year and every reader, so nanoseconds are used only for a column that has some. */
function refusal({ column, value }: Misfit, columns: readonly NamedType[], nanos: readonly number[]): Error {
  const hasNanos = nanos.includes(column);
  const holds = hasNanos ? "nanoseconds, which reach only from 1678 to 2262" : "microseconds, as its first rows have";
  const error = new SctError(
    "value",
    `${value} does not fit the Parquet column ${quote(columns[column].name)}, which holds ${holds}`,
    {
      hint: "cut the values with date_trunc('microsecond', ...), or cast them to text",
    },
  );
  return hasNanos ? error : new StartAgain({ nanos: [...nanos, column] }, error);
}

interface FileLayout {
  readonly names: readonly string[];
  readonly layouts: readonly ColumnLayout[];
  readonly codec: number;
}

/** The footer's description of a row group that starts at `offset`. */
function described({ names, layouts, codec }: FileLayout, { rows, chunks }: WrittenGroup, offset: number): Written {
  let position = offset;
  return new Written(
    thriftBytes({
      1: chunks.map(({ dictionaryBytes, sizeBytes, plainBytes, statistics }, column) => {
        const start = position;
        position += sizeBytes;
        const details = {
          1: layouts[column].physical,
          2: [ENCODING.plain, ENCODING.runs, ...(dictionaryBytes > 0 ? [ENCODING.dictionary] : [])],
          3: [names[column]],
          4: codec,
          5: BigInt(rows),
          6: BigInt(plainBytes),
          7: BigInt(sizeBytes),
          9: BigInt(start + dictionaryBytes),
          11: dictionaryBytes > 0 ? BigInt(start) : undefined,
          12: statistics,
        };
        return { 2: 0n, 3: details };
      }),
      2: BigInt(chunks.reduce((sum, { plainBytes }) => sum + plainBytes, 0)),
      3: BigInt(rows),
    }),
  );
}

function footerOf({ names, layouts }: FileLayout, rows: number, rowGroups: readonly Written[]): Fields {
  const elements = layouts.map(({ physical, meaning }, column) => ({
    1: physical,
    3: REPETITION.optional,
    4: names[column],
    ...meaning,
  }));
  return {
    1: 1,
    2: [{ 4: "root", 5: names.length }, ...elements],
    3: BigInt(rows),
    4: rowGroups,
    6: "sct",
    // Each column's statistics are in the order of its own type.
    7: layouts.map(() => ({ 1: {} })),
  };
}

export const writeParquet: Writer = (
  write,
  columns,
  { bufferBytes = Infinity, compression = "snappy", nanos = [] },
) => {
  const style: ParquetStyle = {
    kind: "parquet",
    types: columns.map(({ type }) => type),
    nanos,
    codec: CODECS.indexOf(compression === "none" ? "uncompressed" : compression),
    groupRows: GROUP_ROWS,
    groupBytes: Math.min(GROUP_BYTES, bufferBytes / 2),
  };
  const [pending, groups]: [RowGroupWriter, Written[]] = [new RowGroupWriter(style), []];
  const file: FileLayout = {
    names: distinctNames(columns.map(({ name }) => name)),
    layouts: style.types.map((type, column) => layoutOf(type, nanos.includes(column))),
    codec: style.codec,
  };
  let [hasBegun, rows, offset] = [false, 0, MAGIC.length];
  const record = (group: WrittenGroup): void => {
    groups.push(described(file, group, offset));
    rows += group.rows;
    for (const { sizeBytes } of group.chunks) offset += sizeBytes;
  };
  // Nothing goes out until something has to, so that even a pipe can start again until then.
  const emit = (bytes: Uint8Array): void => {
    if (!hasBegun) write(encodeText(MAGIC));
    hasBegun = true;
    write(bytes);
  };
  const flush = (share: number): void => {
    if (pending.rows > 0 && pending.share >= share) record(pending.takeGroup(emit));
  };
  return {
    style,
    rows(batch) {
      pending.add(batch, () => flush(1));
      if (pending.misfit) throw refusal(pending.misfit, columns, nanos);
    },
    encoded({ bytes, groups: written = [], leftover, misfit }: Encoded) {
      if (misfit) throw refusal(misfit, columns, nanos);
      if (bytes.length + written.length > 0) {
        flush(0);
        emit(bytes);
        for (const group of written) record(group);
      }
      if (leftover) pending.addLeftover(leftover);
      flush(1);
    },
    finish() {
      flush(0);
      pending.close();
      const footer = thriftBytes(footerOf(file, rows, groups));
      for (const bytes of [footer, bytesOf(Int32Array.of(footer.length)), encodeText(MAGIC)]) emit(bytes);
    },
  };
};
