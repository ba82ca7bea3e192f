/** The reducer of each accumulator. */
import { keyOfValues, type Value } from "../../../columns/types/types";
import { gather, valueAt, vectorOf } from "../../../columns/vector/vector";
import { assert } from "../../../errors";
import { checkInterruptSometimes } from "../../../interrupt";
import type { AccumulatorName, FoldName, LabelName } from "../../definition";
import { allFunctions } from "../../registry";
import { extreme, growths, nth } from "./choices";
import { quantile } from "./quantile";
import type { Reducer, Reduction } from "./ranges";
import { comoment, count, distinctCount, sum } from "./totals";

const REDUCERS: Record<Exclude<AccumulatorName, FoldName | LabelName>, Reducer> = {
  count,
  sum,
  total: (reduction) => [{ ...sum(reduction)[0], nulls: null }],
  min: extreme(-1),
  max: extreme(1),
  least: extreme(-1),
  greatest: extreme(1),
  comoment,
  quantile,
  nth,
  growths,
};

/** Hands each range's plain values to a function's own `fold`. */
function folding(name: string): Reducer {
  const definition = allFunctions().get(name);
  assert(definition?.kind === "aggregate" && definition.fold, `${name} has a fold`);
  const { fold } = definition;
  return ({ operands, operandTypes, ranges: { starts, ends }, types }) => {
    const results = Array.from(starts, (start, range) => {
      checkInterruptSometimes();
      const columns = operands.map((): Value[] => []);
      for (let row = start; row < ends[range]; row++) {
        if (operands[0].nulls?.[row]) continue;
        for (let index = 0; index < operands.length; index++) columns[index].push(valueAt(operands[index], row));
      }
      return columns[0].length > 0 ? fold(columns as never[][], operandTypes) : null;
    });
    return [vectorOf(types[0], results)];
  };
}

/** There is a range for each row, and those of one partition have one start. */
function labelling(name: string): Reducer {
  const definition = allFunctions().get(name);
  assert(definition?.kind === "window" && definition.label, `${name} gives labels`);
  const { label } = definition;
  return ({ operands, ranges: { starts }, types }) => {
    const results = [...new Set(starts)].flatMap((start, index, all) => {
      const length = (all[index + 1] ?? starts.length) - start;
      return label(
        operands.map((operand) => Array.from({ length }, (_, row) => valueAt(operand, start + row) as never)),
      );
    });
    return [vectorOf(types[0], results)];
  };
}

export function reducerOf(name: AccumulatorName): Reducer {
  const [kind, functionName] = name.split(" ");
  if (!functionName) return REDUCERS[name as keyof typeof REDUCERS];
  return kind === "fold" ? folding(functionName) : labelling(functionName);
}

/** The same reduction with each range cut down to the first row of each combination of values. */
function overDistinct(reduction: Reduction): Reduction {
  const { operands, ranges } = reduction;
  const keyOf = (row: number): Value =>
    operands.length === 1 ? valueAt(operands[0], row) : keyOfValues(operands.map((operand) => valueAt(operand, row)));
  const rows: number[] = [];
  const edges = new Int32Array(ranges.starts.length + 1);
  for (const [range, start] of ranges.starts.entries()) {
    const seen = new Set<Value>();
    for (let row = start; row < ranges.ends[range]; row++) if (seen.size < seen.add(keyOf(row)).size) rows.push(row);
    edges[range + 1] = rows.length;
  }
  const picks = Int32Array.from(rows);
  const distinct = { starts: edges.subarray(0, -1), ends: edges.subarray(1) };
  return { ...reduction, operands: operands.map((operand) => gather(operand, picks)), ranges: distinct };
}

export function distinctReducerOf(name: AccumulatorName): Reducer {
  return (reduction) =>
    name === "count" && reduction.operands.length === 1
      ? distinctCount(reduction)
      : reducerOf(name)(overDistinct(reduction));
}
