/** Batches in a temporary file. Their arrays are written as they are in memory, under LZ4 and a checksum. */
import { ARRAY_KINDS, allocate, arrayKindOf, BATCH_ROWS, bytesOf, identity, type NumberArray } from "../columns/arrays";
import { type Bounds, measure } from "../columns/bounds";
import { type Dictionary, makeDictionary, TextList } from "../columns/dictionary";
import { spellOut, storableText } from "../columns/recode";
import { type Batch, batchBytes, hasNulls, sliceBatch, type Vector } from "../columns/vector";
import { type ByteReader, ByteWriter } from "./bytes";
import { diskFileSystem } from "./file-system";
import { type Extent, type OpenFile, readBlock, writeBlock } from "./framing";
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
  readonly columns: SpilledVector[];
  readonly isSpilled: true;
}

/** Rows that an operator has produced, wherever they are. */
export type Held = Batch | SpilledBatch;

export function isSpilled(held: Held): held is SpilledBatch {
  return "isSpilled" in held;
}

export function heldBytes(held: Held): number {
  return isSpilled(held) ? held.columns.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0) : batchBytes(held);
}

const TEXT_FORMS = { none: 0, sorted: 1, byRow: 2 };
const [payload, block, texts] = [new ByteWriter(), new ByteWriter(), new TextList()];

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

function spelled(vector: Vector): Dictionary {
  texts.clear();
  return spellOut([vector], texts).peek();
}

function spillVector(file: TemporaryFile, given: Vector): SpilledVector {
  const { lanes, nulls, dictionary } = given.dictionary?.sorted ? storableText(given) : given;
  const form = !dictionary ? TEXT_FORMS.none : dictionary.sorted ? TEXT_FORMS.sorted : TEXT_FORMS.byRow;
  const text = form === TEXT_FORMS.byRow ? spelled(given) : dictionary;
  const arrays = [...(form === TEXT_FORMS.byRow ? [] : lanes), ...(nulls ? [nulls] : [])];
  if (text) arrays.push(text.offsets, text.bytes.subarray(0, text.offsets[text.offsets.length - 1]));
  payload.length = block.length = 0;
  for (const flag of [form, +(nulls !== null), arrays.length]) payload.uint8(flag);
  for (const array of arrays) writeArray(array);
  writeBlock(block, payload.written());
  // Finding the least and greatest text would cost more than the rare skipped chunk saves. 0xf4 starts the last plane.
  const isBounded = text !== null && !arrays[arrays.length - 1].includes(0xf4);
  const bounds = isBounded ? { min: "", max: "\u{100000}", hasNulls: hasNulls(given) } : measure(given);
  return {
    kind: "spilled",
    file: { handle: file.handle, path: file.path },
    extent: appendTo(file, block.written()),
    sizeBytes: payload.length,
    bounds,
  };
}

export function restoreVector({ file, extent }: SpilledVector): Vector {
  const reader = readBlock(diskFileSystem, file, extent);
  const [form, nullable] = [reader.uint8(), reader.uint8()];
  const lanes = Array.from({ length: reader.uint8() }, () => readArray(reader));
  const [offsets, bytes] = form === TEXT_FORMS.none ? [] : lanes.splice(-2);
  const dictionary = offsets
    ? makeDictionary(offsets as Int32Array, bytes as Uint8Array, form === TEXT_FORMS.sorted)
    : null;
  const nulls = nullable ? (lanes.pop() as Uint8Array) : null;
  return { lanes: form === TEXT_FORMS.byRow ? [identity(offsets.length - 1)] : lanes, nulls, dictionary };
}

/** Cuts the batch into blocks of at most `blockRows` rows. */
export function spill(file: TemporaryFile, batch: Batch, blockRows = BATCH_ROWS): SpilledBatch[] {
  return Array.from({ length: Math.ceil(batch.rows / blockRows) }, (_, index) => {
    const { rows, columns } = sliceBatch(batch, index * blockRows, Math.min(batch.rows, (index + 1) * blockRows));
    return { rows, columns: columns.map((vector) => spillVector(file, vector)), isSpilled: true };
  });
}

export function restore(held: Held): Batch {
  return isSpilled(held) ? { rows: held.rows, columns: held.columns.map(restoreVector) } : held;
}
