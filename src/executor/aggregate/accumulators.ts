/**
 * The running totals from which aggregate functions are made. Each generates the code for one row, and names the
 * accumulator that combines its results, so that merging threads' groups is just one more grouping.
 */

import { scratchFor } from "../../columns/kernels/scratch";
import { add, type Exact, MAX_SAFE } from "../../columns/types/exact";
import type { Type } from "../../columns/types/types";
import { physicalType } from "../../columns/types/types";
import { kindFor } from "../../columns/vector/arrays";
import type { Dictionary } from "../../columns/vector/dictionary";
import { appendLimb } from "../../columns/vector/limbs";
import { floats, numbers, type Vector, vectorOf } from "../../columns/vector/vector";
import { assert } from "../../errors";
import type { AccumulatorName } from "../../functions/definition";
import { overflowCheck } from "../../functions/scalar/arithmetic";
import { compareLimbs } from "../codegen/comparisons";
import { anyNull, asLimbs, limbCountOf, NEVER_NULL, type Operand, unless } from "../codegen/operand";
import { ExtremeTexts } from "./extreme-texts";
import type { GroupState } from "./group-state";

/** Gives the results of the groups that are listed, in scratch memory, and forgets anything kept outside their cells. */
export type Finish = (groups: Int32Array) => Vector[];

export interface Accumulator {
  readonly mergedBy: AccumulatorName;
  generate(state: GroupState, operands: Operand[], types: Type[]): Finish;
}

function sumPlainly(state: GroupState, { parts, isNull }: Operand): (groups: Int32Array) => Float64Array {
  const total = state.cell();
  state.kernel.emit(`${total.code} += ${isNull === NEVER_NULL ? parts[0] : `${isNull} ? 0 : ${parts[0]}`};`);
  return total.read;
}

/** Each limb adds up in a double until that would round, and then moves its total aside. */
function sumWithCarries(state: GroupState, operand: Operand, type: Type): (groups: Int32Array) => Vector {
  const { kernel } = state;
  const limbs = asLimbs(kernel, operand, limbCountOf(operand.type, operand.range)).map((limb) => {
    const [cell, carried] = [state.cell(), new Map<number, Exact>()];
    const carry = (group: number, total: number): unknown => carried.set(group, add(carried.get(group) ?? 0, total));
    const setAside = `${kernel.call(carry, "group", cell.code)}; ${cell.code} = 0;`;
    kernel.emit(
      unless(
        operand.isNull,
        `if (Math.abs(${cell.code} + ${limb}) > ${MAX_SAFE}) { ${setAside} } ${cell.code} += ${limb};`,
      ),
    );
    return { cell, carried };
  });
  return (groups) => {
    const totals = limbs.map(({ cell }) => cell.read(groups));
    if (limbs.length === 1 && limbs[0].carried.size === 0) return numbers(totals[0]);
    const check = overflowCheck(type, "sum");
    const sumOf = (group: number, at: number): Exact =>
      limbs.reduce<Exact>(
        (upper, { carried }, limb) => add(appendLimb(upper, totals[limb][at]), carried.get(group) ?? 0),
        0,
      );
    const vector = vectorOf(
      type,
      Array.from(groups, (group, at) => check(sumOf(group, at))),
    );
    for (const { carried } of limbs) carried.clear();
    return vector;
  };
}

function sum(
  state: GroupState,
  operand: Operand,
  type: Type,
  emptyGroups: (groups: Int32Array) => Uint8Array | null,
): Finish {
  const largest = Math.max(-Number(operand.range.min), Number(operand.range.max));
  if (physicalType(type) !== "float" && largest * Math.max(1, state.maxRows) > MAX_SAFE) {
    const finish = sumWithCarries(state, operand, type);
    return (groups) => [{ ...finish(groups), nulls: emptyGroups(groups) }];
  }
  const read = sumPlainly(state, operand);
  return (groups) => [(physicalType(type) === "float" ? floats : numbers)(read(groups), emptyGroups(groups))];
}

/** For text that has no one sorted dictionary. */
function extremeText(
  { kernel, texts }: GroupState,
  { parts, isNull, dictionary }: Operand,
  operator: "<" | ">",
): Finish {
  const held = new ExtremeTexts(operator === "<" ? -1 : 1);
  texts.push(held);
  const offer = (group: number, entries: Dictionary, code: number): void => held.offer(group, entries, code);
  kernel.emit(unless(isNull, `${kernel.call(offer, "group", `${dictionary?.variable}`, parts[0])};`));
  return (groups) => [held.take(groups)];
}

function extreme(state: GroupState, operand: Operand, operator: "<" | ">"): Finish {
  const { type, range, dictionary } = operand;
  if (dictionary && !dictionary.fixed) return extremeText(state, operand, operator);
  const limbs = dictionary ? operand.parts : asLimbs(state.kernel, operand, limbCountOf(type, range));
  const cells = limbs.map(() => state.cell(operator === "<" ? Infinity : -Infinity));
  const isBetter = compareLimbs(
    operator,
    limbs,
    cells.map(({ code }) => code),
  );
  state.kernel.emit(
    unless(
      operand.isNull,
      `if (${isBetter}) { ${cells.map(({ code }, limb) => `${code} = ${limbs[limb]};`).join(" ")} }`,
    ),
  );
  const emptyGroups = state.emptyGroups(operand);
  return (groups) => {
    const kind = physicalType(type) === "float" || limbs.length > 1 ? Float64Array : kindFor(range);
    const narrowed = cells.map((cell) => {
      const values = scratchFor(groups.length)(kind, groups.length);
      values.set(cell.read(groups));
      return values;
    });
    return [{ limbs: narrowed, nulls: emptyGroups(groups), dictionary: dictionary?.fixed ?? null }];
  };
}

/** An infinite value leads to NaN. As a NULL that would be passed over in a merge, so it is made infinite. */
function withoutNaN(values: Float64Array): Float64Array {
  for (let at = 0; at < values.length; at++) if (Number.isNaN(values[at])) values[at] = Infinity;
  return values;
}

/**
 * Takes and gives a count, two means, and the sum of the products of the deviations from them. Values are measured
 * from the group's first, which keeps the sums small and so keeps their precision.
 */
function comoment(state: GroupState, operands: Operand[]): Finish {
  const { kernel } = state;
  const [weights, , , products] = operands;
  const [weight, weighted] = weights.constant === 1 ? ["1", ""] : [weights.parts[0], `${weights.parts[0]} * `];
  const isLeftOut = weight === "1" ? anyNull(operands) : `(${anyNull(operands)} | ${weight} === 0)`;
  // A correlation takes three of these, which have their count and their sums in common.
  const count = state.once(`weight ${weight} ${isLeftOut}`, () => {
    const cell = state.cell();
    kernel.emit(unless(isLeftOut, `${cell.code} += ${weight};`));
    return cell;
  });
  const [x, y] = operands.slice(1, 3).map(({ parts: [value] }) =>
    state.once(`steps ${value} ${weight} ${isLeftOut}`, () => {
      const [origin, total, step] = [state.cell(Number.NaN), state.cell(), kernel.name()];
      const update = `if (${origin.code} !== ${origin.code}) ${origin.code} = ${value};
${step} = ${value} - ${origin.code}; ${total.code} += ${weighted}${step};`;
      kernel.emit(`let ${step} = 0; ${unless(isLeftOut, update)}`);
      return { origin, total, step };
    }),
  );
  const productSum = state.cell();
  const given = products.constant === 0 ? "" : `${products.parts[0]} + `;
  kernel.emit(unless(isLeftOut, `${productSum.code} += ${given}${weighted}${x.step} * ${y.step};`));
  return (groups) => {
    const [counts, xMeans, yMeans, xSums, ySums, sums] = [count, x.origin, y.origin, x.total, y.total, productSum].map(
      (cell) => cell.read(groups),
    );
    for (let group = 0; group < groups.length; group++) {
      const rows = counts[group];
      sums[group] -= (xSums[group] * ySums[group]) / Math.max(1, rows);
      xMeans[group] = rows === 0 ? 0 : xMeans[group] + xSums[group] / rows;
      yMeans[group] = rows === 0 ? 0 : yMeans[group] + ySums[group] / rows;
    }
    return [counts, xMeans, yMeans, sums].map((values) => numbers(withoutNaN(values)));
  };
}

/** The others need all of a group's rows at once: see `holistic-aggregate.ts`. */
export const ACCUMULATORS: Partial<Record<AccumulatorName, Accumulator>> = {
  comoment: { mergedBy: "comoment", generate: comoment },
  count: {
    mergedBy: "total",
    generate(state, [operand]) {
      const count = state.count(operand?.isNull ?? NEVER_NULL);
      return (groups) => [numbers(count.read(groups))];
    },
  },
  /** A sum that is 0, not NULL, for no rows. */
  total: { mergedBy: "total", generate: (state, [operand], [type]) => sum(state, operand, type, () => null) },
  sum: {
    mergedBy: "sum",
    generate: (state, [operand], [type]) => sum(state, operand, type, state.emptyGroups(operand)),
  },
  min: { mergedBy: "min", generate: (state, [operand]) => extreme(state, operand, "<") },
  max: { mergedBy: "max", generate: (state, [operand]) => extreme(state, operand, ">") },
};

export function accumulatorOf(name: AccumulatorName): Accumulator {
  const accumulator = ACCUMULATORS[name];
  assert(accumulator, `${name} works a row at a time`);
  return accumulator;
}
