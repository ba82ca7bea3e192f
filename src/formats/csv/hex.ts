/** SCT's `csvs` files, which hold each text field as the hexadecimal digits of its bytes. */
import { isUtf8 } from "node:buffer";
import { decodeText, encodeText } from "../../columns/types/text";
import { identity, viewOf } from "../../columns/vector/arrays";
import { makeDictionary } from "../../columns/vector/dictionary";
import { spellOut } from "../../columns/vector/recode";
import { lengthOf, type Vector } from "../../columns/vector/vector";
import type { FieldWindow } from "./column-reader";

export function toHex(vector: Vector): Vector {
  if (!vector.dictionary) return vector;
  const { offsets, bytes } = spellOut([vector]).finish();
  const dictionary = makeDictionary(
    offsets.map((offset) => offset * 2),
    encodeText(bytes.toHex()),
    false,
  );
  return { limbs: [identity(lengthOf(vector))], nulls: vector.nulls, dictionary };
}

/** A copy of the window with one field of each row decoded; or the first row in which it is not UTF-8 in hexadecimal. */
export function fromHex(window: FieldWindow, field: number): FieldWindow | number {
  const { rows, count } = window;
  const [bytes, fields] = [window.bytes.slice(), window.fields.slice()];
  for (let row = 0; row < count; row++) {
    const at = rows[row] + field * 2;
    const decoded = Buffer.from(decodeText(bytes, fields[at], fields[at + 1]), "hex");
    if (decoded.length * 2 !== fields[at + 1] - fields[at] || !isUtf8(decoded)) return row;
    bytes.set(decoded, fields[at]);
    fields[at + 1] = fields[at] + decoded.length;
  }
  return { bytes, view: viewOf(bytes), fields, rows, count };
}
