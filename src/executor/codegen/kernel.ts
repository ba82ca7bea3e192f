/**
 * Builds one generated loop over a chunk's selected rows, and runs it.
 *
 * Source text is made only of fixed fragments and numbered variables. Every value goes through `parameter`.
 */

import { compile } from "../../columns/kernels/compile";
import { eagerly } from "../../columns/kernels/jit-policy";
import { scratch } from "../../columns/kernels/scratch";
import { type TextVector, textInScratch } from "../../columns/kernels/texts";
import { arrayKindOf, BATCH_ROWS, type NumberArray } from "../../columns/vector/arrays";
import type { Dictionary } from "../../columns/vector/dictionary";
import { withLimbCount } from "../../columns/vector/limbs";
import type { Vector } from "../../columns/vector/vector";
import { checkInterrupt, InterruptTimer } from "../../interrupt";
import type { Chunk } from "../pipeline/chunk";
import { pickedFrom } from "../pipeline/chunk";

/** The variables through which the loop reads one column. */
export interface ColumnVariables {
  readonly limbs: string[];
  readonly nulls: string;
  readonly dictionary: string;
}

export interface Captured<Result> {
  readonly code: string;
  readonly result: Result;
  readonly hasCalls: boolean;
}

type Loop = (
  parameters: unknown[],
  arrays: NumberArray[],
  perChunk: unknown[],
  selection: Int32Array | null,
  count: number,
  timer: InterruptTimer,
) => void;

const NO_NULLS = new Uint8Array(BATCH_ROWS);

const EACH_ROW = "for (let index = 0; index < count; index++)";
/** A call can take any time, so a loop that makes one looks for an interrupt every so many rows. */
const EACH_ROW_WATCHFULLY = `for (let index = 0; index < count; )
for (const pause = Math.min(count, index + timer.next()); index < pause; index++)`;

export class Kernel {
  /** Counts calls out of the loop, which may be slow or fail, and so must not be made for rows that do not need them. */
  calls = 0;
  private lines: string[] = [];
  private readonly preamble: string[] = [];
  private readonly declarations: string[] = [];
  private readonly ending: string[] = [];
  private readonly parameters = new Map<unknown, string>();
  private readonly values: unknown[] = [];
  private readonly arrays: ((chunk: Chunk) => NumberArray)[] = [];
  private readonly perChunkValues: ((chunk: Chunk) => unknown)[] = [];
  private readonly columns = new Map<number, ColumnVariables>();
  private readonly texts = new Map<number, { codes: string; dictionary: string }>();
  private readonly loops = new Map<string, Loop>();
  private readonly timer = new InterruptTimer();
  private variables = 0;

  name(): string {
    return `v${this.variables++}`;
  }

  emit(line: string): void {
    this.lines.push(line);
  }

  /** Emits a line at the start of each row's turn, outside any branch. */
  declare(line: string): void {
    this.declarations.push(line);
  }

  /** Emits a constant for the current row, and returns its name. */
  define(code: string): string {
    const name = this.name();
    this.emit(`const ${name} = ${code};`);
    return name;
  }

  /** Defines a constant once for each chunk, before the loop. */
  hoist(code: string): string {
    const name = this.name();
    this.preamble.push(`const ${name} = ${code};`);
    return name;
  }

  /** A variable that stands for an array's element while the loop runs, so that it can stay in a register. */
  held(element: string): string {
    const name = this.name();
    this.preamble.push(`let ${name} = ${element};`);
    this.ending.push(`${element} = ${name};`);
    return name;
  }

  /** Runs `generate`, and returns what it emitted instead of adding that to the loop. */
  capture<Result>(generate: () => Result): Captured<Result> {
    const [outer, callsBefore] = [this.lines, this.calls];
    this.lines = [];
    const result = generate();
    const code = this.lines.join("\n");
    this.lines = outer;
    return { code, result, hasCalls: this.calls > callsBefore };
  }

  parameter(value: unknown): string {
    // A small whole number may be held as a double, which would make all the arithmetic around it floating.
    const coercion = typeof value === "number" && Object.is(value, value | 0) ? " | 0" : "";
    const name = this.parameters.get(value) ?? this.hoist(`parameters[${this.values.push(value) - 1}]${coercion}`);
    // Sharing equal numbers would make the source depend on the values, and so defeat its cache.
    if (typeof value === "function") this.parameters.set(value, name);
    return name;
  }

  /** Code that calls one of our functions. */
  call(callee: (...values: never[]) => unknown, ...operands: string[]): string {
    this.calls++;
    return `${this.parameter(callee)}(${operands.join(", ")})`;
  }

  /** An array that is fetched anew for each chunk. */
  array(fetch: (chunk: Chunk) => NumberArray): string {
    return this.hoist(`arrays[${this.arrays.push(fetch) - 1}]`);
  }

  perChunk(fetch: (chunk: Chunk) => unknown): string {
    return this.hoist(`perChunk[${this.perChunkValues.push(fetch) - 1}]`);
  }

  column(position: number, limbCount: number, nullable: boolean, isText: boolean): ColumnVariables {
    let variables = this.columns.get(position);
    if (!variables) {
      const vectorIn = (chunk: Chunk): Vector => {
        const vector = chunk.column(position);
        if (vector.limbs.length !== limbCount)
          chunk.setColumn(position, { ...vector, limbs: withLimbCount(vector.limbs, limbCount) });
        return chunk.column(position);
      };
      variables = {
        limbs: Array.from({ length: limbCount }, (_, limb) => this.array((chunk) => vectorIn(chunk).limbs[limb])),
        nulls: nullable ? this.array((chunk) => chunk.column(position).nulls ?? NO_NULLS) : "",
        dictionary: isText ? this.perChunk((chunk): Dictionary | null => chunk.column(position).dictionary) : "",
      };
      this.columns.set(position, variables);
    }
    return variables;
  }

  /** A text column's selected rows, as `textInScratch` gives them. Their codes are found by `index`. */
  selectedText(position: number): { codes: string; dictionary: string } {
    let variables = this.texts.get(position);
    if (!variables) {
      let text: TextVector;
      // Arrays are fetched before other values.
      const codes = this.array((chunk) => {
        text = textInScratch(pickedFrom(chunk.column(position), chunk.selection, scratch));
        return text.limbs[0];
      });
      variables = { codes, dictionary: this.perChunk(() => text.dictionary) };
      this.texts.set(position, variables);
    }
    return variables;
  }

  run(chunk: Chunk): void {
    const arrays = this.arrays.map((fetch) => fetch(chunk));
    // Each combination of array kinds gets its own copy, so that every access is to one known kind.
    const variant = `${chunk.selection ? "selection[index]" : "index"}; // ${arrays.map(arrayKindOf).join("")}`;
    let loop = this.loops.get(variant);
    if (!loop) {
      loop = compile<Loop>(`function (parameters, arrays, perChunk, selection, count, timer) {
${this.preamble.join("\n")}
${this.calls > 0 ? EACH_ROW_WATCHFULLY : EACH_ROW} {
const row = ${variant}
${[...this.declarations, ...this.lines].join("\n")}
}
${this.ending.join("\n")}
}`);
      this.loops.set(variant, loop);
    }
    const perChunk = this.perChunkValues.map((fetch) => fetch(chunk));
    checkInterrupt();
    eagerly(chunk.count, () => (loop as Loop)(this.values, arrays, perChunk, chunk.selection, chunk.count, this.timer));
  }
}
