/** Every function and operator, by name. To add one, write its definition in the file for its subject. */
import { assert } from "../errors";
import { AGGREGATES } from "./aggregates";
import { ARITHMETIC } from "./arithmetic";
import { CONDITIONALS } from "./conditionals";
import { CONVERSIONS } from "./conversions";
import type { FunctionDefinition, Implementation } from "./definition";
import type { ExpressionOf } from "./expression";
import { MATHEMATICS } from "./mathematics";
import { ORDERED_AGGREGATES } from "./ordered-aggregates";
import { PATTERNS } from "./patterns";
import { STATISTICS } from "./statistics";
import { TEXT_FUNCTIONS } from "./text";
import { WHOLE_COLUMNS } from "./whole-columns";
import { WINDOWS } from "./windows";

/** The definitions under the headings of the reference. */
export function functionsBySubject(): Record<string, readonly FunctionDefinition[]> {
  return {
    Arithmetic: ARITHMETIC,
    Conversion: CONVERSIONS,
    Conditions: CONDITIONALS,
    Mathematics: MATHEMATICS,
    Text: TEXT_FUNCTIONS,
    Patterns: PATTERNS,
    Aggregates: [...AGGREGATES, ...ORDERED_AGGREGATES],
    Statistics: STATISTICS,
    Windows: WINDOWS,
    "Whole columns": WHOLE_COLUMNS,
  };
}

let byName: Map<string, FunctionDefinition> | undefined;

export function allFunctions(): ReadonlyMap<string, FunctionDefinition> {
  byName ??= new Map(
    Object.values(functionsBySubject())
      .flat()
      .flatMap((definition) =>
        [definition.name, ...(definition.aliases ?? [])].map((name) => [name, definition] as const),
      ),
  );
  return byName;
}

export function implementationOf({ name, operands, type }: ExpressionOf<"call">): Implementation {
  const definition = allFunctions().get(name);
  const types = operands.map((operand) => operand.type);
  const implementation = definition?.kind === "scalar" ? definition.resolve(types, type) : undefined;
  assert(implementation, `${name} accepts the types it asked for`);
  return implementation;
}
