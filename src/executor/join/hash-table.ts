/** Finds the rows of a join's build side by their keys. It is built once, as plain data that every thread searches. */

import { bucketed, gatherInto } from "../../columns/kernels/arrays";
import { scratch, scratchFor, withScratch } from "../../columns/kernels/scratch";
import { covers, type Range } from "../../columns/types/exact";
import { BIGINT, physicalType, type Type } from "../../columns/types/types";
import { allocate } from "../../columns/vector/arrays";
import { measure } from "../../columns/vector/bounds";
import { entryCount } from "../../columns/vector/dictionary";
import { type Batch, numbers, type Vector } from "../../columns/vector/vector";
import { column, constant, type Expression, TRUE } from "../../functions/expression/expression";
import { generateComparison } from "../codegen/comparisons";
import { ExpressionGenerator } from "../codegen/expressions";
import { Kernel } from "../codegen/kernel";
import { keyWords, type Word } from "../codegen/key-words";
import { isTrue, NEVER_NULL, type Operand, statsFrom } from "../codegen/operand";
import { arena } from "../memory/arena";
import { Chunk, pickedFrom } from "../pipeline/chunk";
import type { Inputs } from "../pipeline/column-layout";
import { generateSearch, isPredictable, type KeyNumbers, numberKeys, toNumbers } from "./key-numbers";
import { findTexts, numberTexts, type TextNumbers } from "./text-numbers";

/** How one key is packed. Both sides use the build side's range, outside which nothing can match. */
interface KeyLayout {
  readonly range: Range;
  /** The build side has a NULL key, and NULL matches NULL. */
  readonly holdsNull: boolean;
  /** Text is packed by its code in this set. */
  readonly texts: TextNumbers | null;
}

export interface KeySet {
  readonly layouts: readonly KeyLayout[];
  readonly numbers: KeyNumbers;
}

/** The rows of each key's number. */
export interface JoinHashTable extends KeySet {
  /** As in `Buckets`. Null if no key has two rows, so that a key's row is at its number. */
  readonly starts: Int32Array | null;
  readonly rows: Int32Array;
  /** The most rows that one key has. */
  readonly fanOut: number;
}

/** The keys of a probe row, which can match only if `guard` holds. */
export interface Search {
  readonly inputs: Inputs;
  readonly keys: readonly Expression[];
  readonly guard: Expression;
}

/** A text column's operand as its number in the build side, which is -1 if it has none. */
function numbered(kernel: Kernel, { isNull, dictionary }: Operand, texts: TextNumbers): Operand {
  const found = kernel.array((chunk) =>
    findTexts(texts, pickedFrom(chunk.column(dictionary?.position as number), chunk.selection, scratch)),
  );
  return {
    type: BIGINT,
    form: "limbs",
    parts: [kernel.define(`${found}[index]`)],
    isNull,
    range: { min: -1, max: 2 ** 31 - 1 },
  };
}

/** Gives the words of the row's keys, and code for 1 if they are all within their layouts. With `skips`, other rows go no further. */
function generateKeys(
  kernel: Kernel,
  { inputs, keys, guard }: Search,
  layouts: readonly KeyLayout[],
  skips = false,
): { words: Word[]; isValid: string } {
  const generator = new ExpressionGenerator(kernel, inputs);
  const tests = guard.kind === "constant" && guard.value === 1 ? [] : [isTrue(generator.generate(guard))];
  const operands = layouts.map(({ range, holdsNull, texts }, index): Operand => {
    const given = generator.generate(keys[index]);
    const key = texts ? numbered(kernel, given, texts) : given;
    const within = (operator: "<=" | ">=", end: Range["min"]): string =>
      generateComparison(kernel, operator, key, generator.generate(constant(key.type, end)));
    const isInside = !texts && (physicalType(key.type) === "float" || covers(range, key.range));
    const inRange = isInside ? [] : [within(">=", range.min), within("<=", range.max)];
    if (!holdsNull && key.isNull !== NEVER_NULL) tests.push(`(${key.isNull} ^ 1)`);
    tests.push(...inRange.map((test) => (holdsNull ? `(${key.isNull} | ${test})` : test)));
    return { ...key, range, isNull: holdsNull ? `(${key.isNull})` : NEVER_NULL };
  });
  if (skips) for (const test of tests.splice(0)) kernel.emit(`if (!(${test})) continue;`);
  const words = keyWords(kernel, operands);
  return {
    words: words.length > 0 ? words : [{ code: "0", capacity: 1 }],
    isValid: kernel.define(tests.join(" & ") || "1"),
  };
}

function codesOf(vector: Vector): { vector: Vector; texts: TextNumbers | null } {
  if (!vector.dictionary) return { vector, texts: null };
  const { codes, texts } = numberTexts(vector);
  return { vector: numbers(codes, vector.nulls), texts };
}

/** Numbers the keys. The rows whose keys can match, and what was `found` for them as in `Hits`, are in scratch memory. */
function numberRows(
  { rows, columns }: Batch,
  keys: readonly { type: Type; matchesNull: boolean }[],
): KeySet & { validRows: Int32Array; found: Int32Array } {
  const coded = columns.map(codesOf);
  const allStats = coded.map(({ vector }) => statsFrom(BIGINT, measure(vector), null));
  const layouts = coded.map(({ texts }, id): KeyLayout => {
    const range = texts ? { min: 0, max: Math.max(0, entryCount(texts.dictionary) - 1) } : allStats[id].range;
    return { range, holdsNull: keys[id].matchesNull && allStats[id].nullable, texts };
  });
  const kernel = new Kernel();
  const search: Search = {
    inputs: new Map(allStats.map((stats, position) => [position, { position, stats }])),
    keys: keys.map(({ type }, id) => column({ id, type: physicalType(type) === "text" ? BIGINT : type })),
    guard: TRUE,
  };
  const { words, isValid } = generateKeys(
    kernel,
    search,
    layouts.map((layout) => ({ ...layout, texts: null })),
  );
  const arrays = ["row", ...words.map(({ code }) => code)].map((code) => {
    const array = scratchFor(rows)(Int32Array, rows);
    kernel.emit(`${kernel.array(() => array)}[tally] = ${code};`);
    return array;
  });
  kernel.emit(`tally += ${isValid};`);
  const count = kernel.run(Chunk.of({ rows, columns: coded.map(({ vector }) => vector) }));
  const [validRows, ...packed] = arrays.map((array) => array.subarray(0, count));
  return { layouts, numbers: numberKeys(packed, words[0].capacity), validRows, found: packed[0] };
}

/** The batch holds the keys alone. */
export function buildKeySet(...given: Parameters<typeof numberRows>): KeySet {
  const { layouts, numbers } = withScratch(() => numberRows(...given));
  return { layouts, numbers };
}

function buildWithRows(...given: Parameters<typeof numberRows>): JoinHashTable {
  return withScratch(() => withRows(numberRows(...given), given[0].rows));
}

interface BuildTask {
  readonly batch: Batch;
  readonly keys: Parameters<typeof numberRows>[1];
  /** Otherwise it is enough to know which keys are there. */
  readonly needsRows: boolean;
}

export function buildHashTable({ batch, keys, needsRows }: BuildTask): KeySet | JoinHashTable {
  return (needsRows ? buildWithRows : buildKeySet)(batch, keys);
}

function withRows(
  { layouts, numbers, validRows, found }: ReturnType<typeof numberRows>,
  allRows: number,
): JoinHashTable {
  toNumbers(numbers, found);
  if (numbers.count === found.length) {
    const rows = arena(Int32Array, found.length);
    scatter(validRows, found, rows);
    return { layouts, numbers, starts: null, rows, fanOut: 1 };
  }
  const { starts, rows, largest } = bucketed(found, numbers.count, arena);
  if (validRows.length < allRows) gatherInto(validRows, rows, rows);
  return { layouts, numbers, starts, rows, fanOut: largest };
}

function scatter(values: Int32Array, places: Int32Array, target: Int32Array): void {
  for (let index = 0; index < places.length; index++) target[places[index]] = values[index];
}

/** The selected rows whose keys are in a set, and for each something that `toNumbers` makes the key's number. */
export interface Hits {
  readonly rows: Int32Array;
  readonly found: Int32Array;
}

export function compileSearch(search: Search, { layouts, numbers }: KeySet): (chunk: Chunk) => Hits {
  const kernel = new Kernel();
  const branches = isPredictable(numbers);
  const { words, isValid } = generateKeys(kernel, search, layouts, branches);
  const { isThere, found } = generateSearch(
    kernel,
    numbers,
    words.map(({ code }) => code),
    isValid,
  );
  let hits: Hits = { rows: allocate(Int32Array, 0), found: allocate(Int32Array, 0) };
  if (branches) kernel.emit(`if (!${isThere}) continue;`);
  kernel.emit(`${kernel.array(() => hits.rows)}[tally] = row; ${kernel.array(() => hits.found)}[tally] = ${found};`);
  kernel.emit(`tally += ${branches ? 1 : isThere};`);
  return (chunk) => {
    hits = { rows: scratch(Int32Array, chunk.count), found: scratch(Int32Array, chunk.count) };
    const count = kernel.run(chunk);
    return { rows: hits.rows.subarray(0, count), found: hits.found.subarray(0, count) };
  };
}
