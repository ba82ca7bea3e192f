/** Batches in a temporary file. Their arrays are written as they are in memory, under LZ4 and a checksum. */

import { withScratch } from "../../columns/kernels/scratch";
import { withOwnEntries } from "../../columns/kernels/texts";
import { ARRAY_KINDS, allocate, arrayKindOf, BATCH_ROWS, bytesOf, type NumberArray } from "../../columns/vector/arrays";
import { type Bounds, measure } from "../../columns/vector/bounds";
import { makeDictionary } from "../../columns/vector/dictionary";
import { withSortedText } from "../../columns/vector/sorted-text";
import { type Batch, batchBytes, hasNulls, sliceBatch, type Vector } from "../../columns/vector/vector";
import { type ByteReader, ByteWriter } from "./bytes";
import { diskFileSystem } from "./file-system";
import { type Extent, type OpenFile, readBlock, WORTHWHILE, writeBlock } from "./framing";
import { appendTo, type TemporaryFile } from "./temporary-file";

export interface SpilledVector {
  readonly kind: "spilled";
  readonly file: OpenFile;
  readonly extent: Extent;
  readonly sizeBytes: number;
  readonly bounds: Bounds;
}

export interface SpilledBatch {
  readonly rows: number;
  readonly file: OpenFile;
  /** Where its first column starts. The others follow. */
  readonly offset: number;
  /** The list of its columns is in the file too: a wide batch's would take as much memory as its rows. */
  readonly directory: Extent;
  /** Those of the listed columns that it has, if not all. */
  readonly positions?: readonly number[];
  readonly sizeBytes: number;
}

/** Rows that an operator has produced, wherever they are. */
export type SpillableBatch = Batch | SpilledBatch;

export function isSpilled(spillable: SpillableBatch): spillable is SpilledBatch {
  return "directory" in spillable;
}

export function spillableBytes(spillable: SpillableBatch): number {
  return isSpilled(spillable) ? spillable.sizeBytes : batchBytes(spillable);
}

const TEXT_FORMS = { none: 0, sorted: 1, unsorted: 2 };
const [payload, blocks, directory] = [new ByteWriter(), new ByteWriter(), new ByteWriter()];

function writeArray(array: NumberArray): void {
  payload.uint8(arrayKindOf(array));
  payload.uint32(array.length);
  payload.raw(bytesOf(array));
}

function readArray(reader: ByteReader): NumberArray {
  const array = allocate(ARRAY_KINDS[reader.uint8()], reader.uint32());
  bytesOf(array).set(reader.raw(array.byteLength));
  return array;
}

/** Adds a vector to `blocks` and lists it in `directory`. Gives its size in memory. */
function writeVector(given: Vector): number {
  const {
    limbs,
    nulls,
    dictionary: text,
  } = given.dictionary?.sorted === false ? withOwnEntries(given) : withSortedText(given);
  const form = !text ? TEXT_FORMS.none : text.sorted ? TEXT_FORMS.sorted : TEXT_FORMS.unsorted;
  const arrays = [...limbs, ...(nulls ? [nulls] : [])];
  if (text) arrays.push(text.offsets, text.bytes.subarray(0, text.offsets[text.offsets.length - 1]));
  const start = blocks.length;
  payload.length = 0;
  for (const flag of [form, +(nulls !== null), arrays.length]) payload.uint8(flag);
  for (const array of arrays) writeArray(array);
  writeBlock(blocks, payload.written());
  // Finding the least and greatest text would cost more than the rare skipped chunk saves. 0xf4 starts the last plane.
  const isBounded = text !== null && !arrays[arrays.length - 1].includes(0xf4);
  const bounds = isBounded ? { min: "", max: "\u{100000}", hasNulls: hasNulls(given) } : measure(given);
  directory.uint32(blocks.length - start);
  directory.uint32(payload.length);
  directory.uint8(+bounds.hasNulls);
  directory.value(bounds.min);
  directory.value(bounds.max);
  return payload.length;
}

function spillBlock(file: TemporaryFile, { rows, columns }: Batch): SpilledBatch {
  blocks.length = directory.length = 0;
  const sizeBytes = columns.reduce((sum, vector) => sum + withScratch(() => writeVector(vector)), 0);
  const vectorBytes = blocks.length;
  writeBlock(blocks, directory.written(), WORTHWHILE.never);
  const { offset, size } = appendTo(file, blocks.written());
  return {
    rows,
    file: { handle: file.handle, path: file.path },
    offset,
    directory: { offset: offset + vectorBytes, size: size - vectorBytes },
    sizeBytes,
  };
}

/** A batch's columns are asked for one after another, so the last list that was read is kept. */
let lastListed: { readonly batch: SpilledBatch; readonly vectors: SpilledVector[] } | undefined;

export function spilledVectors(batch: SpilledBatch): SpilledVector[] {
  if (lastListed?.batch === batch) return lastListed.vectors;
  const { file, positions } = batch;
  const reader = readBlock(diskFileSystem, file, batch.directory);
  const listed: SpilledVector[] = [];
  for (let offset = batch.offset; !reader.atEnd; ) {
    const [size, sizeBytes] = [reader.uint32(), reader.uint32()];
    const bounds = { hasNulls: reader.uint8() === 1, min: reader.value(), max: reader.value() };
    listed.push({ kind: "spilled", file, extent: { offset, size }, sizeBytes, bounds });
    offset += size;
  }
  lastListed = { batch, vectors: positions?.map((position) => listed[position]) ?? listed };
  return lastListed.vectors;
}

export function withColumnsAt(spillable: SpillableBatch, positions: readonly number[]): SpillableBatch {
  if (!isSpilled(spillable))
    return { rows: spillable.rows, columns: positions.map((position) => spillable.columns[position]) };
  const { positions: before } = spillable;
  return { ...spillable, positions: before ? positions.map((position) => before[position]) : positions };
}

export function restoreVector({ file, extent }: SpilledVector): Vector {
  const reader = readBlock(diskFileSystem, file, extent);
  const [form, nullable] = [reader.uint8(), reader.uint8()];
  const limbs = Array.from({ length: reader.uint8() }, () => readArray(reader));
  const [offsets, bytes] = form === TEXT_FORMS.none ? [] : limbs.splice(-2);
  const dictionary = offsets
    ? makeDictionary(offsets as Int32Array, bytes as Uint8Array, form === TEXT_FORMS.sorted)
    : null;
  const nulls = nullable ? (limbs.pop() as Uint8Array) : null;
  return { limbs, nulls, dictionary };
}

/** Cuts the batch into blocks of at most `blockRows` rows. */
export function spill(file: TemporaryFile, batch: Batch, blockRows = BATCH_ROWS): SpilledBatch[] {
  return Array.from({ length: Math.ceil(batch.rows / blockRows) }, (_, index) =>
    spillBlock(file, sliceBatch(batch, index * blockRows, Math.min(batch.rows, (index + 1) * blockRows))),
  );
}

export function restore(spillable: SpillableBatch): Batch {
  return isSpilled(spillable)
    ? { rows: spillable.rows, columns: spilledVectors(spillable).map(restoreVector) }
    : spillable;
}
