/** Generates the code that stores an operand in a vector, and holds that vector's arrays. */
import { mostChunkBytes, scratch } from "../../columns/kernels/scratch";
import { physicalType } from "../../columns/types/types";
import { type ArrayKind, kindLike, type NumberArray } from "../../columns/vector/arrays";
import { type Dictionary, TextList } from "../../columns/vector/dictionary";
import { limbKindsFor } from "../../columns/vector/limbs";
import type { Vector } from "../../columns/vector/vector";
import type { Kernel } from "./kernel";
import { asLimbs, NEVER_NULL, type Operand } from "./operand";

const LONG_CHARACTERS = 256;

/** The rows so far have made all the text that a chunk may have, so it must be taken in pieces. */
export class TooMuchText extends Error {
  constructor(readonly rows: number) {
    super("too much text for one chunk");
  }
}

export class Output {
  /** The limbs, and then the NULL marks if there can be any. */
  private arrays: NumberArray[];
  private rows = 0;
  private readonly nullable: boolean;
  private readonly texts = new TextList();
  private readonly longCodes = new Map<string, number>();
  private readonly current: { dictionary: Dictionary | null } = { dictionary: null };
  private readonly form: "numbers" | "entries" | "strings";

  /** Emits the code that writes `operand` in its row. */
  constructor(kernel: Kernel, operand: Operand) {
    const { type, range, dictionary, isNull } = operand;
    const kinds: ArrayKind[] = physicalType(type) === "float" ? [Float64Array] : limbKindsFor(range);
    this.form = dictionary ? "entries" : physicalType(type) === "text" ? "strings" : "numbers";
    this.nullable = isNull !== NEVER_NULL;
    this.arrays = [...kinds, ...(this.nullable ? [Uint8Array] : [])].map((kind) => new kind(0));
    let parts = this.form === "numbers" ? asLimbs(kernel, operand, kinds.length) : operand.parts;
    if (this.form === "strings") parts = [`${kernel.parameter(this)}.codeOf(${parts[0]})`];
    if (dictionary) kernel.hoist(`${kernel.parameter(this.current)}.dictionary = ${dictionary.variable}`);
    for (const [position, part] of [...parts, ...(this.nullable ? [isNull] : [])].entries()) {
      kernel.emit(`${kernel.array(() => this.arrays[position])}[row] = ${part};`);
    }
  }

  /** A long text that rows repeat is kept once. */
  codeOf(text: string): number {
    this.rows++;
    if (text.length < LONG_CHARACTERS) return this.append(text);
    return this.longCodes.get(text) ?? this.longCodes.getOrInsert(text, this.append(text));
  }

  private append(text: string): number {
    if (this.texts.sizeBytes > mostChunkBytes()) throw new TooMuchText(this.rows - 1);
    return this.texts.appendText(text);
  }

  /** Makes room for a chunk's rows, in scratch memory. */
  reserve(length: number): void {
    this.rows = 0;
    this.texts.clear();
    this.longCodes.clear();
    this.arrays = this.arrays.map((array) => scratch(kindLike(array), length).fill(0));
  }

  vector(): Vector {
    const limbs = [...this.arrays];
    const nulls = this.nullable ? (limbs.pop() as Uint8Array) : null;
    const dictionary = this.form === "strings" ? this.texts.finish() : this.current.dictionary;
    this.longCodes.clear();
    return { limbs, nulls, dictionary };
  }
}
