/** Moves each condition as near to its table as it can go, where it lets the scan skip chunks, or into a join. */
import { and } from "../functions/expression/builders";
import { isVolatile } from "../functions/expression/evaluate";
import {
  column,
  columnIdsOf,
  conjunctsOf,
  type Expression,
  FALSE,
  idsOf,
  replaceColumns,
  TRUE,
  usesOnly,
} from "../functions/expression/expression";
import { extend, filter, withInputs } from "../plan/builders";
import type { Computed, Plan, PlanOf } from "../plan/logical";
import { factored, impliedFor } from "./disjunctions";

/** The same condition on an operator's input, if it uses only columns that the operator passes through. */
function beneath(condition: Expression, columns: readonly Computed[]): Expression | undefined {
  const sources = new Map(
    columns.filter(({ expression }) => expression.kind === "column").map(({ id, expression }) => [id, expression]),
  );
  return usesOnly(condition, sources) ? replaceColumns(condition, sources) : undefined;
}

/** The condition for one of an operator's inputs, if checking it there has the same effect. */
function lowered(plan: Plan, condition: Expression, index: number): Expression | undefined {
  const input = plan.inputs[index];
  switch (plan.kind) {
    case "project":
      return beneath(condition, plan.columns);
    case "aggregate":
      return plan.keys.length > 0 ? beneath(condition, plan.keys) : undefined;
    case "union":
      return replaceColumns(
        condition,
        new Map(plan.columns.map(({ id }, position) => [id, column(input.columns[position])])),
      );
    case "window":
      return usesOnly(condition, columnIdsOf(plan.partitionBy.filter(({ kind }) => kind === "column")))
        ? condition
        : undefined;
    case "with":
      return index === 1 ? condition : undefined;
    case "sort":
    case "replicate":
      return usesOnly(condition, idsOf(input.columns)) ? condition : undefined;
    default:
      return undefined;
  }
}

/** Whether an expression is NULL whenever the columns in `ids` are. */
function followsNull(expression: Expression, ids: ReadonlySet<number>): boolean {
  if (expression.kind === "column") return ids.has(expression.id);
  const isStrict = expression.kind === "call" || expression.kind === "compare" || expression.kind === "in";
  return isStrict && expression.operands.some((operand) => followsNull(operand, ids));
}

/** A mark that must be true, or must be false, only says which rows to keep. */
function asSemiJoin(plan: PlanOf<"join">, conditions: readonly Expression[]): Plan | undefined {
  const { mark } = plan;
  const isMark = (each: Expression): boolean => each.kind === "column" && each.id === mark?.id;
  const test = conditions.find(
    (each) => isMark(each) || (each.kind === "call" && each.name === "not" && isMark(each.operands[0])),
  );
  if (!mark || !test) return undefined;
  const joined = withInputs({ ...plan, type: isMark(test) ? "semi" : "anti", mark: undefined }, plan.inputs);
  return pushFiltersDown(
    extend(joined, [{ ...mark, expression: isMark(test) ? TRUE : FALSE }]),
    conditions.filter((each) => each !== test),
  );
}

function intoJoin(plan: PlanOf<"join">, conditions: readonly Expression[]): Plan {
  const sideIds = plan.inputs.map(({ columns }) => idsOf(columns));
  // Rows that an outer join fills with NULLs would fail such a condition anyway.
  const type = plan.type === "left" && conditions.some((each) => followsNull(each, sideIds[1])) ? "inner" : plan.type;
  const [pushed, own, above]: [Expression[][], Expression[], Expression[]] = [[[], []], [], []];
  const place = (condition: Expression, sides: number[], otherwise: Expression[]): void => {
    const side = isVolatile(condition) ? undefined : sides.find((each) => usesOnly(condition, sideIds[each]));
    if (side !== undefined) return void pushed[side].push(condition);
    otherwise.push(condition);
    for (const each of sides) pushed[each].push(...impliedFor(condition, sideIds[each]));
  };
  const ownSides = type === "inner" || type === "semi" ? [0, 1] : type === "full" ? [] : [1];
  for (const condition of conjunctsOf(plan.condition).flatMap(factored)) place(condition, ownSides, own);
  for (const condition of conditions)
    place(condition, type === "inner" ? [0, 1] : type === "full" ? [] : [0], type === "inner" ? own : above);
  const inputs = plan.inputs.map((input, side) => pushFiltersDown(input, pushed[side]));
  return filter(withInputs({ ...plan, type, condition: and(own) }, inputs), and(above));
}

export function pushFiltersDown(plan: Plan, conditions: readonly Expression[] = []): Plan {
  // The inner condition stays first, since it may guard the outer one against values that would fail.
  if (plan.kind === "filter")
    return pushFiltersDown(plan.inputs[0], [...conjunctsOf(plan.condition).flatMap(factored), ...conditions]);
  if (plan.kind === "join") return asSemiJoin(plan, conditions) ?? intoJoin(plan, conditions);
  const moved = new Set<Expression>();
  const movable = conditions.filter((condition) => !isVolatile(condition));
  const inputs = plan.inputs.map((input, index) =>
    pushFiltersDown(
      input,
      movable.flatMap((condition) => {
        const inner = lowered(plan, condition, index);
        if (inner) moved.add(condition);
        return inner ?? [];
      }),
    ),
  );
  return filter({ ...plan, inputs }, and(conditions.filter((condition) => !moved.has(condition))));
}
