/** Every function and operator, by name. To add one, write its definition in the file for its subject. */
import { assert } from "../errors";
import { AGGREGATES } from "./aggregates";
import { ARITHMETIC } from "./arithmetic";
import { C_CONVERSIONS } from "./c-conversions";
import { CONDITIONALS } from "./conditionals";
import { CONVERSIONS } from "./conversions";
import { DATE_DISTANCES } from "./dates/distances";
import { DATE_FORMATTING } from "./dates/formatting";
import { DATE_MAKING } from "./dates/making";
import { DATE_PARTS } from "./dates/parts";
import { DATE_TRUNCATION } from "./dates/truncation";
import type { FunctionDefinition, Implementation } from "./definition";
import type { ExpressionOf } from "./expression";
import { INTEGER_FUNCTIONS } from "./integers";
import { MATHEMATICS } from "./mathematics";
import { PATTERNS } from "./patterns";
import { ENCODINGS } from "./strings/encodings";
import { PASSWORDS } from "./strings/passwords";
import { PIECES } from "./strings/pieces";
import { REGULAR_EXPRESSIONS } from "./strings/regular-expressions";
import { SIMILARITY } from "./strings/similarity";
import { TEMPLATES } from "./strings/templates";
import { TEXT_FUNCTIONS } from "./text";

/** The definitions under the headings of the reference. */
export function functionsBySubject(): Record<string, readonly FunctionDefinition[]> {
  return {
    Arithmetic: ARITHMETIC,
    Conversion: [...CONVERSIONS, ...C_CONVERSIONS],
    Conditions: CONDITIONALS,
    Mathematics: [...MATHEMATICS, ...INTEGER_FUNCTIONS],
    Text: [...TEXT_FUNCTIONS, ...PIECES, ...TEMPLATES],
    "Encodings and hashes": [...ENCODINGS, ...PASSWORDS],
    Patterns: [...PATTERNS, ...REGULAR_EXPRESSIONS, ...SIMILARITY],
    "Dates and times": [...DATE_MAKING, ...DATE_PARTS, ...DATE_TRUNCATION, ...DATE_DISTANCES, ...DATE_FORMATTING],
    Aggregates: AGGREGATES,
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
