/** Text keys from any dictionaries get one code for each distinct value. */

import { eagerly } from "../../columns/kernels/jit-policy";
import { hashBytes } from "../../columns/types/text";
import { identity, viewOf } from "../../columns/vector/arrays";
import { type Dictionary, EMPTY_DICTIONARY, entryCount } from "../../columns/vector/dictionary";
import { type FrozenTextSet, TextSet } from "../../columns/vector/text-set";
import { gatherInto, type Vector } from "../../columns/vector/vector";
import { scratchFor } from "../memory/scratch";
import type { Chunk } from "../pipeline/chunk";
import type { Kernel } from "./kernel";
import type { Operand } from "./operand";

export const CODE_RANGE = { min: 0, max: 2 ** 31 - 2 };

function markNulls(codes: Int32Array, nulls: Uint8Array, rows: Int32Array): void {
  for (let index = 0; index < codes.length; index++) codes[index] |= -nulls[rows[index]];
}

export class Interner {
  readonly set: TextSet;
  private dictionary = EMPTY_DICTIONARY;
  private view = viewOf(EMPTY_DICTIONARY.bytes);
  /** The codes already found for the entries of the dictionary in use, plus two. */
  private known: Int32Array | null = null;
  private nullCode?: number;

  /** Given a `closed` set, it adds nothing, and text that is not there gets -1. */
  constructor(private readonly closed?: FrozenTextSet) {
    this.set = closed ? TextSet.of(closed) : new TextSet();
  }

  /** Call this before each chunk. */
  use(dictionary: Dictionary, rows: number): void {
    if (dictionary.id === this.dictionary.id) return;
    this.dictionary = dictionary;
    this.view = viewOf(dictionary.bytes);
    const entries = entryCount(dictionary);
    if (entries > rows * 8) this.known = null;
    else
      this.known =
        this.known && this.known.length >= entries ? this.known.fill(0, 0, entries) : new Int32Array(entries);
  }

  codeOf(entry: number): number {
    const { known } = this;
    if (known !== null && known[entry] !== 0) return known[entry] - 2;
    const { offsets, hashes } = this.dictionary;
    const start = offsets[entry];
    const end = offsets[entry + 1];
    const hash = hashes ? hashes[entry] : hashBytes(this.view, start, end);
    const code = this.closed
      ? this.set.find(this.view, start, end, hash)
      : this.set.intern(this.view, start, end, hash);
    if (known !== null) known[entry] = code + 2;
    return code;
  }

  /** The code of each of a vector's rows, or of those that are picked, in scratch memory. */
  codesOf({ limbs: [own], nulls, dictionary }: Vector, picks: Int32Array | null): Int32Array {
    const codes = scratchFor(own.length)(Int32Array, picks?.length ?? own.length);
    this.use(dictionary ?? EMPTY_DICTIONARY, own.length);
    if (picks) gatherInto(own, picks, codes);
    else codes.set(own);
    if (nulls) markNulls(codes, nulls, picks ?? identity(own.length));
    eagerly(codes.length, () => this.recode(codes));
    return codes;
  }

  private recode(codes: Int32Array): void {
    const { known } = this;
    for (let index = 0; index < codes.length; index++) {
      const entry = codes[index];
      if (entry < 0) codes[index] = this.codeOfNull();
      else codes[index] = known !== null && known[entry] !== 0 ? known[entry] - 2 : this.codeOf(entry);
    }
  }

  /** NULL is numbered in its turn among the texts. */
  private codeOfNull(): number {
    this.nullCode ??= this.set.addNull();
    return this.nullCode;
  }

  clear(): void {
    this.nullCode = undefined;
    this.set.clear();
    this.known?.fill(0);
  }
}

/** Replaces a text operand's own codes by an interner's. */
export function interned(kernel: Kernel, operand: Operand, interner: Interner): Operand {
  const self = kernel.parameter(interner);
  kernel.hoist(`${self}.use(${operand.dictionary?.variable}, ${kernel.perChunk((chunk: Chunk) => chunk.length)})`);
  const code = kernel.define(`${operand.isNull} ? 0 : ${self}.codeOf(${operand.parts[0]})`);
  return { ...operand, parts: [code], range: CODE_RANGE };
}
