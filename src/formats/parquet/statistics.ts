/** What a file says of the values in a row group or a page. It may be wrong, so no arithmetic relies on it unchecked. */
import { isUtf8 } from "node:buffer";
import type { Value } from "../../columns/types/types";
import { type Bounds, compareValues } from "../../columns/vector/bounds";
import { valueAt } from "../../columns/vector/vector";
import { type FileReference, withFile } from "../io/file-reference";
import { emptyWorkspace } from "../kernels/workspace";
import { readStruct, type StoredChunk } from "./footer";
import { isFlat, type Leaf, PHYSICAL, type SchemaNode } from "./schema";
import { Damage } from "./thrift";
import { valuesFrom } from "./values";

/** Whether the file orders a leaf's values as we do. */
function isOrdered({ type, form, physical }: Leaf): boolean {
  return type.kind === "text" ? form === "words" : type.kind !== "interval" && physical !== PHYSICAL.int96;
}

function statisticOf(leaf: Leaf, bytes: unknown): Value {
  if (!(bytes instanceof Uint8Array)) return null;
  if (leaf.physical === PHYSICAL.boolean) return bytes.length === 1 && bytes[0] <= 1 ? bytes[0] : null;
  // Long text may have been cut anywhere.
  if ((leaf.width > 0 && bytes.length !== leaf.width) || (leaf.form === "words" && !isUtf8(bytes))) return null;
  const workspace = emptyWorkspace();
  const offsets =
    leaf.physical >= PHYSICAL.bytes ? workspace.put(Int32Array.of(0, bytes.length), Int32Array) : undefined;
  return valueAt(valuesFrom(workspace, leaf, { at: workspace.put(bytes, Uint8Array), count: 1, offsets }), 0);
}

function boundsFrom(leaf: Leaf, least: unknown, greatest: unknown, nullCount: unknown): Bounds | undefined {
  const [min, max] = [statisticOf(leaf, least), statisticOf(leaf, greatest)];
  if (min === null || max === null || compareValues(min, max) > 0) return undefined;
  // A float that is not a number is NULL to us, and is not counted as one.
  return { min, max, hasNulls: nullCount !== 0 || leaf.type.kind === "float" };
}

const ALL_NULL: Bounds = { min: null, max: null, hasNulls: true };

/** Statistics that make no sense only say nothing. */
function unlessDamaged<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Damage) return undefined;
    throw error;
  }
}

export function mayHaveNulls(node: SchemaNode, { statistics }: StoredChunk): boolean {
  return !isFlat(node) || node.leaf?.type.kind === "float" || (node.definitionLevel > 0 && statistics?.number(3) !== 0);
}

export function chunkBounds(node: SchemaNode, { statistics, chunk }: StoredChunk): Bounds | undefined {
  const { leaf } = node;
  if (!leaf || !statistics || !isFlat(node) || !isOrdered(leaf)) return undefined;
  const nullCount = node.definitionLevel === 0 ? 0 : statistics.number(3);
  // The older pair was ordered as signed numbers or signed bytes, whatever the type.
  const isSigned = leaf.physical < PHYSICAL.bytes && (leaf.type.kind !== "integer" || leaf.type.signed);
  const [least, greatest] = (statistics.has(5) || !isSigned ? [6, 5] : [2, 1]).map((field) => statistics.bytes(field));
  if (!least && !greatest && nullCount === chunk.values) return ALL_NULL;
  return unlessDamaged(() => boundsFrom(leaf, least, greatest, nullCount));
}

export interface PageBounds {
  /** Its rows in the row group. */
  readonly start: number;
  readonly end: number;
  readonly bounds?: Bounds;
}

/** Undefined unless the file has an index of the chunk's pages. */
export function pageBounds(file: FileReference, node: SchemaNode, stored: StoredChunk): PageBounds[] | undefined {
  const [{ leaf }, { columnIndex, offsetIndex, chunk }] = [node, stored];
  if (!leaf || !columnIndex || !offsetIndex || !isFlat(node) || !isOrdered(leaf)) return undefined;
  return unlessDamaged(() => {
    const [index, places] = withFile(file, (read) => [readStruct(read, columnIndex), readStruct(read, offsetIndex)]);
    const starts = [...places.structs(1, "pages").map((page) => page.count(3, "a page's first row")), chunk.values];
    const [areNull, mins, maxes, nullCounts] = [1, 2, 3, 5].map((field) => index.list(field));
    const isSound = starts[0] === 0 && areNull.length === starts.length - 1;
    if (!isSound || starts.some((start, page) => start >= starts[page + 1])) return undefined;
    return areNull.map((isNull, page) => ({
      start: starts[page],
      end: starts[page + 1],
      bounds: isNull === true ? ALL_NULL : boundsFrom(leaf, mins[page], maxes[page], nullCounts[page]),
    }));
  });
}
