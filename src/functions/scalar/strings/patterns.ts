/** Functions that test text against a pattern. */
import { encodeText } from "../../../columns/types/text";
import { BOOLEAN, TEXT } from "../../../columns/types/types";
import {
  type ByteFunction,
  type Documentation,
  type FunctionDefinition,
  type Implementation,
  type ScalarFunction,
  scalar,
} from "../../definition";
import { call } from "../../expression/builders";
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

export function byteTest(operands: number, prepare: (...pattern: string[]) => ByteFunction): Implementation {
  const prepared = rememberingLast(prepare);
  return {
    parameters: Array.from({ length: operands }, () => TEXT),
    returns: BOOLEAN,
    evaluate(text: string, ...pattern: string[]) {
      const bytes = encodeText(text);
      return prepared(...pattern)(bytes, 0, bytes.length);
    },
    onBytes: prepare,
  };
}

function literal(documentation: Omit<Documentation, "signature">, pieces: (part: string) => string[]): ScalarFunction {
  return scalar(
    { ...documentation, signature: `${documentation.name}(s, part)` },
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
    {
      name: "starts",
      aliases: ["starts_with", "startswith"],
      help: "Whether s starts with part.",
      example: ["starts('Jim B', 'Jim')", "true"],
    },
    (part) => [part, ""],
  ),
  literal(
    {
      name: "ends",
      aliases: ["ends_with", "endswith"],
      help: "Whether s ends with part.",
      example: ["ends('uses', 'es')", "true"],
    },
    (part) => ["", part],
  ),
  literal(
    {
      name: "contain",
      aliases: ["contains"],
      help: "Whether part occurs in s.",
      example: ["contain('an error', 'err')", "true"],
    },
    (part) => ["", part, ""],
  ),
];
