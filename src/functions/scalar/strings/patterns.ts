/** Functions that test text against a pattern. */

import { encodeText } from "../../../columns/types/text";
import { BOOLEAN, TEXT } from "../../../columns/types/types";
import {
  type Documentation,
  type FunctionDefinition,
  type Implementation,
  type ScalarFunction,
  scalar,
} from "../../definition";
import { call } from "../../expression/builders";
import { about } from "../../shorthand";
import { type ByteTest, testing } from "./entries";
import { likeTest, literalsTest } from "./like";

/** Remembers the last result, since a pattern is nearly always the same from row to row. */
export function rememberingLast<Result>(prepare: (...pattern: string[]) => Result): (...pattern: string[]) => Result {
  let last: { pattern: string[]; result: Result } | undefined;
  return (...pattern) => {
    if (!last || pattern.some((part, index) => part !== last?.pattern[index]))
      last = { pattern, result: prepare(...pattern) };
    return last.result;
  };
}

export function byteTest(operands: number, prepare: (...pattern: string[]) => ByteTest): Implementation {
  const prepared = rememberingLast(prepare);
  return {
    parameters: Array.from({ length: operands }, () => TEXT),
    returns: BOOLEAN,
    evaluate(text: string, ...pattern: string[]) {
      const bytes = encodeText(text);
      return prepared(...pattern)(bytes, 0, bytes.length);
    },
    onEntries: (...pattern: string[]) => testing(prepare(...pattern)),
  };
}

function literal(documentation: Documentation, pieces: (part: string) => string[]): ScalarFunction {
  return scalar(
    documentation,
    byteTest(2, (part) => literalsTest(...pieces(part))),
  );
}

export const PATTERNS: FunctionDefinition[] = [
  scalar(
    {
      name: "like",
      signature: "s like pattern [escape c]",
      help: "In the pattern, % stands for any text and _ for any one character. Case matters.",
      example: ["'Oslo' like 'O_l%'", "true"],
    },
    byteTest(2, likeTest),
    byteTest(3, likeTest),
  ),
  {
    kind: "macro",
    name: "ilike",
    signature: "s ilike pattern [escape c]",
    help: "As like, but ignoring case.",
    example: ["'Émile' ilike 'é%'", "true"],
    expand: (operands) => call("like", ...operands.map((operand) => call("lower", operand))),
  },
  literal(
    about(
      "starts(s, part)",
      "Whether s starts with part.",
      ["starts('Jim B', 'Jim')", "true"],
      "starts_with",
      "startswith",
    ),
    (part) => [part, ""],
  ),
  literal(
    about("ends(s, part)", "Whether s ends with part.", ["ends('uses', 'es')", "true"], "ends_with", "endswith"),
    (part) => ["", part],
  ),
  literal(
    about("contain(s, part)", "Whether part occurs in s.", ["contain('an error', 'err')", "true"], "contains"),
    (part) => ["", part, ""],
  ),
];
