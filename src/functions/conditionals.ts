/** Functions that choose among their operands. Each is a way to write a `case`. */
import { NULL } from "../columns/types";
import { caseOf, compare, isNull, not, sharing } from "./build";
import type { MacroFunction } from "./definition";
import { constant, type Expression } from "./expression";

export function coalesce(operands: readonly Expression[]): Expression {
  return operands.reduceRight((rest, operand) =>
    sharing([operand], (value) => caseOf([[not(isNull(value)), value]], rest)),
  );
}

export const CONDITIONALS: MacroFunction[] = [
  {
    kind: "macro",
    name: "coalesce",
    aliases: ["ifnull"],
    signature: "coalesce(a, b, ...)",
    help: "The first operand that is not NULL.",
    example: ["coalesce(null, 2, 3)", "2"],
    expand: (operands) => (operands.length > 0 ? coalesce(operands) : undefined),
  },
  {
    kind: "macro",
    name: "nullif",
    signature: "nullif(a, b)",
    help: "NULL if a equals b, and otherwise a.",
    example: ["nullif(0, 0) is null", "true"],
    expand: ([first, second, extra]) =>
      second && !extra
        ? sharing([first], (value) => caseOf([[compare("=", value, second), constant(NULL, null)]], value))
        : undefined,
  },
];
