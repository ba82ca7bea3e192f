/** Functions that choose among their operands, most of them ways to write a `case`. */
import { NULL, TEXT, typeName, typesOf } from "../../columns/types/types";
import type { MacroFunction } from "../definition";
import { caseOf, cast, compare, isNull, not, or, withValues } from "../expression/builders";
import { commonTypeOf } from "../expression/common-type";
import { constant, type Expression } from "../expression/expression";
import { about, macro, resultType } from "../shorthand";

export function coalesce(operands: readonly Expression[]): Expression {
  return operands.reduceRight((rest, operand) =>
    withValues([operand], (value) => caseOf([[not(isNull(value)), value]], rest)),
  );
}

function extreme(operator: "<" | ">", operands: readonly Expression[]): Expression {
  const type = commonTypeOf(typesOf(operands), "the operands");
  const better = (left: Expression, right: Expression): Expression =>
    caseOf([[or([isNull(left), compare(operator, right, left)]), right]], left);
  return operands.map((operand) => cast(operand, type)).reduce((best, next) => withValues([best, next], better));
}

export const CONDITIONALS: MacroFunction[] = [
  macro(
    about(
      "coalesce(a, b, ...)",
      "The first operand that is not NULL.",
      ["coalesce(null, 2, 3)", "2"],
      "ifnull",
      "nvl",
      "isnull",
    ),
    [1, Infinity],
    coalesce,
  ),
  macro(
    about("nullif(a, b)", "NULL if a equals b, and otherwise a.", ["nullif(0, 0) is null", "true"]),
    [2],
    ([first, second]) =>
      withValues([first], (value) => caseOf([[compare("=", value, second), constant(NULL, null)]], value)),
  ),
  macro(
    about(
      "if(condition, a[, b])",
      "a if the condition is true, and otherwise b or NULL.",
      ["if(1 > 2, 'yes', 'no')", "no"],
      "iif",
    ),
    [2, 3],
    ([test, result, otherwise]) => caseOf([[test, result]], otherwise),
  ),
  macro(
    about("nvl2(x, a, b)", "a if x is not NULL, and otherwise b.", ["nvl2(null, 1, 2)", "2"]),
    [3],
    ([value, present, absent]) => caseOf([[isNull(value), absent]], present),
  ),
  macro(
    about("greatest(a, b, ...)", "The greatest operand, leaving out NULLs.", ["greatest(1, 5, null)", "5"], "maxlist"),
    [1, Infinity],
    (operands) => extreme(">", operands),
  ),
  macro(
    about("least(a, b, ...)", "The least operand, leaving out NULLs.", ["least('b', 'a')", "a"], "minlist"),
    [1, Infinity],
    (operands) => extreme("<", operands),
  ),
  macro(
    about("typeof(x)", "The name of the type of x.", ["typeof(1 > 2)", "boolean"], "pg_typeof"),
    [1],
    ([{ type }]) => constant(TEXT, typeName(resultType(type))),
  ),
];
