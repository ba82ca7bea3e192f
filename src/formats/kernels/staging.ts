/** Copies a vector into the workspace, in the one form that the kernels which write files take. */
import { formatValue } from "../../columns/types/format";
import { TEXT, type Type, type Value } from "../../columns/types/types";
import { identity } from "../../columns/vector/arrays";
import { entryCount } from "../../columns/vector/dictionary";
import { withLimbCount } from "../../columns/vector/limbs";
import { spellOut } from "../../columns/vector/recode";
import { lengthOf, type Vector, valueAt, vectorOf } from "../../columns/vector/vector";
import type { Workspace } from "./workspace";

/** Addresses, or 0. Numbers are doubles in one limb or two; text is codes, offsets and bytes, in the same three places. */
export interface Staged {
  readonly nulls: number;
  readonly uppers: number;
  readonly lowers: number;
  readonly bytes: number;
}

/** A column as text, for the types and values that no kernel can spell. */
export function spelledOut(
  type: Type,
  vector: Vector,
  spell: (type: Type, value: Value) => string = formatValue,
): Vector {
  const texts: Value[] = [];
  for (let row = 0, rows = lengthOf(vector); row < rows; row++) {
    const value = valueAt(vector, row);
    texts.push(value === null ? null : spell(type, value));
  }
  return vectorOf(TEXT, texts);
}

/** A number must have no more than two limbs. A timestamp is given two, its seconds and its nanoseconds. */
export function stage(workspace: Workspace, { kind }: Type, vector: Vector): Staged {
  const nulls = vector.nulls ? workspace.put(vector.nulls, Uint8Array) : 0;
  if (!vector.dictionary) {
    const [upper, lower] = withLimbCount(vector.limbs, kind === "timestamp" ? 2 : vector.limbs.length);
    return {
      nulls,
      uppers: workspace.put(upper, Float64Array),
      lowers: lower ? workspace.put(lower, Float64Array) : 0,
      bytes: 0,
    };
  }
  // Of a large dictionary, only the rows' own entries are worth copying.
  const isSparse = entryCount(vector.dictionary) > 4 * lengthOf(vector);
  const { offsets, bytes } = isSparse ? spellOut([vector]).peek() : vector.dictionary;
  const own = bytes.subarray(offsets[0], offsets[offsets.length - 1]);
  return {
    nulls,
    uppers: workspace.put(isSparse ? identity(lengthOf(vector)) : vector.limbs[0], Int32Array),
    lowers: workspace.put(offsets, Int32Array),
    bytes: workspace.put(own, Uint8Array) - offsets[0],
  };
}
