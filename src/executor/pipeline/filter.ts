/** Adds a filter to a pipeline: zone maps drop whole chunks, SIMD tests ranges, and a generated loop tests the rest. */

import { and } from "../../functions/expression/builders";
import { conjunctsOf, type Expression, replaceColumns } from "../../functions/expression/expression";
import { atOwnScale } from "../../functions/expression/rescaling";
import { applyZoneMaps } from "../scan/zone-maps";
import { suitsIntervals } from "./interval-filter";
import type { Pipeline } from "./pipeline";
import type { FilterStage } from "./stages";

const WORTH_INTERVALS_ROWS = 256;

export function filterStage(input: Pipeline, given: Expression): FilterStage {
  const condition = input.simplified(given);
  return { kind: "filter", inputs: input.layout.inputsOf([condition]), condition };
}

export function addFilter(input: Pipeline, condition: Expression): Pipeline {
  const { constants } = input.layout;
  const known = atOwnScale(constants.size > 0 ? replaceColumns(condition, constants) : condition);
  if (constants.size > 0) input.seek?.(1, () => known);
  applyZoneMaps(input, known);
  const isLarge = input.rows >= WORTH_INTERVALS_ROWS;
  const { ranges, others } = Object.groupBy(conjunctsOf(known), (each) =>
    isLarge && suitsIntervals(each) ? "ranges" : "others",
  );
  if (ranges) input.stages.push({ ...filterStage(input, and(ranges)), kind: "intervals" });
  if (others) input.stages.push(filterStage(input, and(others)));
  return input;
}
