import { encodeText } from "../../columns/types/text";
import { identity } from "../../columns/vector/arrays";
import { makeDictionary } from "../../columns/vector/dictionary";
import { spellOut } from "../../columns/vector/recode";
import { lengthOf, type Vector } from "../../columns/vector/vector";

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
