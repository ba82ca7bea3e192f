/** Every function and operator, by name. To add one, write its definition in the file for its subject. */

import { assert } from "../errors";
import { orderedAggregates } from "./aggregates/ordered";
import { runningFunctions } from "./aggregates/running";
import { sequenceAggregates } from "./aggregates/sequences";
import { statistics } from "./aggregates/statistics";
import { AGGREGATES } from "./aggregates/totals";
import { wholeColumns } from "./aggregates/whole-columns";
import { windowFunctions } from "./aggregates/windows";
import { ARITHMETIC } from "./arithmetic";
import { cConversions } from "./c-conversions";
import { clusterings } from "./clustering/clusters";
import { CONDITIONALS } from "./conditionals";
import { CONVERSION_CHECKS } from "./conversion-checks";
import { CONVERSIONS } from "./conversions";
import { dateDistances } from "./dates/distances";
import { dateFormatting } from "./dates/formatting";
import { intervalFunctions } from "./dates/intervals";
import { dateMaking } from "./dates/making";
import { nanosecondsAfter } from "./dates/operators";
import { dateParts } from "./dates/parts";
import { timeSeries } from "./dates/series";
import { dateTruncation } from "./dates/truncation";
import type { FunctionDefinition, Implementation } from "./definition";
import type { ExpressionOf } from "./expression";
import { integerFunctions } from "./integers";
import { mathematics } from "./mathematics";
import { PATTERNS } from "./patterns";
import { sessionFunctions } from "./session";
import { encodings } from "./strings/encodings";
import { passwords } from "./strings/passwords";
import { numberPictures } from "./strings/pictures";
import { textPieces } from "./strings/pieces";
import { regularExpressions } from "./strings/regular-expressions";
import { similarity } from "./strings/similarity";
import { simpleMatching } from "./strings/simple-matching";
import { templates } from "./strings/templates";
import { targitFunctions } from "./targit";
import { textFunctions } from "./text";

/** The headings of the reference. A name is sought from the top, so the most used come first. */
const SUBJECTS: Record<string, () => readonly FunctionDefinition[]> = {
  Arithmetic: () => ARITHMETIC,
  Conversion: () => [...CONVERSIONS, ...CONVERSION_CHECKS],
  Conditions: () => CONDITIONALS,
  Aggregates: () => AGGREGATES,
  Patterns: () => PATTERNS,
  Mathematics: () => [...mathematics(), ...integerFunctions()],
  Text: () => [...textFunctions(), ...textPieces(), ...templates(), numberPictures()],
  Statistics: statistics,
  "Aggregates that pick or order": () => [...orderedAggregates(), ...sequenceAggregates()],
  Windows: () => [...windowFunctions(), ...runningFunctions(), ...clusterings()],
  "Whole columns": wholeColumns,
  "Dates and times": () => [
    ...dateMaking(),
    ...dateParts(),
    ...dateTruncation(),
    ...dateDistances(),
    ...dateFormatting(),
    timeSeries(),
    nanosecondsAfter(),
    ...intervalFunctions(),
  ],
  "Conversion as in C": cConversions,
  "Regular expressions and likeness": () => [...regularExpressions(), ...similarity(), ...simpleMatching()],
  "Encodings and hashes": () => [...encodings(), ...passwords()],
  TARGIT: targitFunctions,
  "The connection": sessionFunctions,
};

export function functionsBySubject(): Record<string, readonly FunctionDefinition[]> {
  return Object.fromEntries(Object.entries(SUBJECTS).map(([subject, define]) => [subject, define()]));
}

/** Defining everything takes milliseconds, so a subject is defined only when those before it lack a name. */
class Registry {
  private readonly byName = new Map<string, FunctionDefinition>();
  private readonly waiting = Object.values(SUBJECTS);

  get(name: string): FunctionDefinition | undefined {
    while (this.waiting.length > 0 && !this.byName.has(name)) this.defineNext();
    return this.byName.get(name);
  }

  [Symbol.iterator](): Iterator<[string, FunctionDefinition]> {
    while (this.waiting.length > 0) this.defineNext();
    return this.byName.entries();
  }

  private defineNext(): void {
    for (const definition of this.waiting.shift()?.() ?? []) {
      for (const name of [definition.name, ...(definition.aliases ?? [])]) {
        assert(!this.byName.has(name), `only one function is named ${name}`);
        this.byName.set(name, definition);
      }
    }
  }
}

let registry: Registry | undefined;

export function allFunctions(): Registry {
  registry ??= new Registry();
  return registry;
}

export function implementationOf({ name, operands, type }: ExpressionOf<"call">): Implementation {
  const definition = allFunctions().get(name);
  const types = operands.map((operand) => operand.type);
  const implementation = definition?.kind === "scalar" ? definition.resolve(types, type) : undefined;
  assert(implementation, `${name} accepts the types it asked for`);
  return implementation;
}
