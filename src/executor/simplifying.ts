/** Makes expressions cheaper with what a pipeline knows of its columns, and the planner does not. */
import { and } from "../functions/build";
import { conjunctsOf, type Expression, substitute } from "../functions/expression";
import type { Shape } from "./rows";

type ShapeOf = (id: number) => Shape;

/** `case when x is not null then y end` is just `y` if `x` has no NULL. */
export function withoutNullGuards(expression: Expression, shapeOf: ShapeOf): Expression {
  return substitute(expression, ({ kind, operands: [test, result] }) => {
    const negated = kind === "case" && test.kind === "call" && test.name === "not" ? test.operands[0] : undefined;
    const tested = negated?.kind === "isNull" ? negated.operands[0] : undefined;
    return tested?.kind === "column" && !shapeOf(tested.id).nullable ? withoutNullGuards(result, shapeOf) : undefined;
  });
}

/** A second loop pays if the first leaves less than this share of the rows, and the second has this many conditions. */
const SELECTIVE_SHARE = 0.25;
const LEAST_LATER_CONDITIONS = 2;

/** The conditions to check in turn: first the bounds on one column, if they leave little of its range, then the rest. */
export function inSteps(condition: Expression, shapeOf: ShapeOf): Expression[] {
  const conjuncts = conjunctsOf(condition);
  const windows = new Map<number, { low: number; high: number; width: number; conditions: Expression[] }>();
  for (const each of conjuncts) {
    if (each.kind !== "compare" || each.operator === "<>") continue;
    const [left, right] = each.operands;
    if (left.kind !== "column" || right.kind !== "constant" || left.type.kind === "text") continue;
    const [min, max] = [shapeOf(left.id).range.min, shapeOf(left.id).range.max].map(Number);
    const window = windows.get(left.id) ?? { low: min, high: max, width: max - min, conditions: [] };
    if (each.operator[0] !== "<") window.low = Math.max(window.low, Number(right.value));
    if (each.operator[0] !== ">") window.high = Math.min(window.high, Number(right.value));
    windows.set(left.id, { ...window, conditions: [...window.conditions, each] });
  }
  const shares = [...windows.values()].map(({ low, high, width, conditions }) => ({
    share: (high - low) / width,
    conditions,
  }));
  const [first] = shares.filter(({ share }) => share < SELECTIVE_SHARE).sort((one, other) => one.share - other.share);
  const later = conjuncts.filter((each) => !first?.conditions.includes(each));
  return first && later.length >= LEAST_LATER_CONDITIONS ? [and(first.conditions), and(later)] : [condition];
}
