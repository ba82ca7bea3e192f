/** How far apart two texts are. */

import type { Exact } from "../../../columns/types/exact";
import { BIGINT, BOOLEAN, TEXT } from "../../../columns/types/types";
import { SctError } from "../../../errors";
import { countSteps, expectSteps } from "../../../interrupt";
import { type FunctionDefinition, scalar } from "../../definition";
import { about, taking } from "../../shorthand";
import { characters } from "./text";

/** Some seconds of work, for one row. */
const MAX_STEPS = 1e9;

let distances = new Int32Array(0);

/** Gives some number above `limit` as soon as the distance is known to be. */
function editDistance(leftText: string, rightText: string, limit = Infinity): number {
  const [left, right] = [characters(leftText), characters(rightText)];
  if (Math.abs(left.length - right.length) > limit) return Infinity;
  const steps = left.length * Math.min(right.length, 2 * limit + 1);
  if (steps > MAX_STEPS)
    throw new SctError(
      "limit",
      `texts of ${left.length} and ${right.length} characters are too long for an edit distance`,
    );
  expectSteps(steps);
  if (distances.length <= right.length) distances = new Int32Array(right.length * 2 + 1);
  const row = distances;
  for (let column = 0; column <= right.length; column++) row[column] = column;
  for (let line = 1; line <= left.length; line++) {
    // A path that strays further than `limit` from the diagonal already costs more than that.
    const [first, last] = [Math.max(1, line - limit), Math.min(right.length, line + limit)];
    countSteps(last - first + 1);
    let diagonal = row[first - 1];
    let least = line;
    row[first - 1] = line;
    for (let column = first; column <= last; column++) {
      const replaced = diagonal + (left[line - 1] === right[column - 1] ? 0 : 1);
      diagonal = row[column];
      row[column] = Math.min(replaced, diagonal + 1, row[column - 1] + 1);
      least = Math.min(least, row[column]);
    }
    if (least > limit) return Infinity;
  }
  return row[right.length];
}

function isNear(text: string, pattern: string, limit: Exact = Math.ceil(characters(pattern).length / 2) - 1): number {
  return +(editDistance(text, pattern, Number(limit)) <= limit);
}

function mismatches(leftText: string, rightText: string): number {
  const [left, right] = [[...leftText], [...rightText]];
  if (left.length === right.length) return left.filter((character, index) => character !== right[index]).length;
  throw new SctError(
    "value",
    `hamming needs texts of one length, not of ${left.length} and ${right.length} characters`,
  );
}

export function similarity(): FunctionDefinition[] {
  return [
    scalar(
      about(
        "fuzzy_match(s, pattern[, k])",
        "Whether the edit distance is at most k, or else below half of the pattern's length.",
        ["fuzzy_match('whet', 'what')", "true"],
      ),
      taking([TEXT, TEXT], BOOLEAN, isNear),
      taking([TEXT, TEXT, BIGINT], BOOLEAN, isNear),
    ),
    scalar(
      about(
        "levenshtein(a, b)",
        "The fewest characters to insert, delete or replace to turn a into b.",
        ["levenshtein('kitten', 'sitting')", "3"],
        "editdist3",
      ),
      taking([TEXT, TEXT], BIGINT, editDistance),
    ),
    scalar(
      about("hamming(a, b)", "The number of places at which two texts of one length differ.", [
        "hamming('duck', 'luck')",
        "1",
      ]),
      taking([TEXT, TEXT], BIGINT, mismatches),
    ),
  ];
}
