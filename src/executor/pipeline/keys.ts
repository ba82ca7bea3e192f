/** The keys of a grouping, a window or a join, as vectors. */

import type { KeyShape } from "../../columns/kernels/key-table";
import { scratch } from "../../columns/kernels/scratch";
import { physicalType } from "../../columns/types/types";
import { limbCountFor } from "../../columns/vector/limbs";
import type { Vector } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import { capacityOf } from "../codegen/packed-keys";
import { type Chunk, pickedFrom } from "./chunk";
import type { ColumnStats, Input, Inputs } from "./column-layout";
import { compileValues } from "./stages";

export interface CompiledKeys {
  readonly shapes: readonly KeyShape[];
  /** Those of a chunk's selected rows, good while it is being worked on. */
  borrow(chunk: Chunk): Vector[];
}

export function compileKeys(inputs: Inputs, keys: readonly Expression[]): CompiledKeys {
  const inputOf = (key: Expression): Input | undefined => (key.kind === "column" ? inputs.get(key.id) : undefined);
  const expressions = keys.filter((key) => !inputOf(key));
  const computed = expressions.length > 0 ? compileValues({ inputs, expressions }) : undefined;
  const statsOf = (key: Expression): ColumnStats =>
    inputOf(key)?.stats ?? (computed?.allStats[expressions.indexOf(key)] as ColumnStats);
  return {
    shapes: keys.map((key) => ({ ...statsOf(key), type: key.type })),
    borrow(chunk) {
      const values = computed?.evaluate(chunk) ?? [];
      return keys.map((key) => {
        const input = inputOf(key);
        return pickedFrom(
          input ? chunk.column(input.position) : values[expressions.indexOf(key)],
          chunk.selection,
          scratch,
        );
      });
    },
  };
}

/** How many different rows of keys their ranges allow. */
export function possibleKeys(shapes: readonly KeyShape[]): number {
  const isCounted = ({ type, range, dictionary }: KeyShape): boolean =>
    dictionary !== null || (physicalType(type) === "whole" && limbCountFor(range) === 1);
  return shapes.reduce((product, shape) => product * (isCounted(shape) ? capacityOf(shape) : Infinity), 1);
}
