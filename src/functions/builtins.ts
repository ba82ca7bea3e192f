/** The built-in functions, which loading this file registers. To add one, define it in the file for its subject. */

import { orderedAggregates } from "./aggregates/ordered";
import { sequenceAggregates } from "./aggregates/sequences";
import { statistics } from "./aggregates/statistics";
import { AGGREGATES } from "./aggregates/totals";
import type { FunctionDefinition } from "./definition";
import { registerFunctions } from "./registry";
import { ARITHMETIC } from "./scalar/arithmetic";
import { cConversions } from "./scalar/c-conversions";
import { CONDITIONALS } from "./scalar/conditionals";
import { CONVERSION_CHECKS } from "./scalar/conversion-checks";
import { CONVERSIONS } from "./scalar/conversions";
import { dateDistances } from "./scalar/dates/distances";
import { dateFormatting } from "./scalar/dates/formatting";
import { intervalFunctions } from "./scalar/dates/intervals";
import { dateMaking } from "./scalar/dates/making";
import { nanosecondsAfter } from "./scalar/dates/operators";
import { dateParts } from "./scalar/dates/parts";
import { dateTruncation } from "./scalar/dates/truncation";
import { integerFunctions } from "./scalar/integers";
import { mathematics } from "./scalar/mathematics";
import { sessionFunctions } from "./scalar/session";
import { encodings } from "./scalar/strings/encodings";
import { passwords } from "./scalar/strings/passwords";
import { PATTERNS } from "./scalar/strings/patterns";
import { numberPictures } from "./scalar/strings/pictures";
import { textPieces } from "./scalar/strings/pieces";
import { regularExpressions } from "./scalar/strings/regular-expressions";
import { similarity } from "./scalar/strings/similarity";
import { simpleMatching } from "./scalar/strings/simple-matching";
import { templates } from "./scalar/strings/templates";
import { textFunctions } from "./scalar/strings/text";
import { targitFunctions } from "./scalar/targit";
import { wholeColumns } from "./whole-columns";
import { clusterings } from "./windows/clustering/clusters";
import { runningFunctions } from "./windows/running";
import { windowFunctions } from "./windows/standard";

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

registerFunctions(Object.values(SUBJECTS));
