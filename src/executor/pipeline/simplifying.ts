/** Makes expressions cheaper with what a pipeline knows of its columns, and the planner does not. */

import { entryCount } from "../../columns/vector/dictionary";
import { type Expression, substitute } from "../../functions/expression/expression";
import type { ColumnLayout, ColumnStats } from "./column-layout";
import { foldDictionaries } from "./dictionary-folding";

/** `case when x is not null then y end` is just `y` if `x` has no NULL. */
function withoutNullGuards(expression: Expression, statsOf: (id: number) => ColumnStats): Expression {
  return substitute(expression, ({ kind, operands: [test, result] }) => {
    const negated = kind === "case" && test.kind === "call" && test.name === "not" ? test.operands[0] : undefined;
    const tested = negated?.kind === "isNull" ? negated.operands[0] : undefined;
    return tested?.kind === "column" && !statsOf(tested.id).nullable ? withoutNullGuards(result, statsOf) : undefined;
  });
}

/** Below this, preparing dictionaries costs more than it saves. */
const LEAST_ROWS = 64;

export function simplified(expression: Expression, layout: ColumnLayout, rows: number): Expression {
  if (rows < LEAST_ROWS) return expression;
  const simpler = withoutNullGuards(expression, (id) => layout.statsOf(id));
  return foldDictionaries(simpler, (id) => {
    layout.shareDictionary(id);
    const { dictionary, nullable } = layout.statsOf(id);
    return dictionary && entryCount(dictionary) <= rows / 2 ? { dictionary, nullable } : undefined;
  });
}
