/** Functions whose result is a column with a length of its own. Beside longer ones, it repeats its last value. */
import { BIGINT, isNumeric, isWhole, TEXT, TIMESTAMP } from "../columns/types/types";
import { quote, SctError } from "../errors";
import {
  type ColumnContext,
  type ColumnFunction,
  type Documentation,
  type FunctionDefinition,
  scalar,
} from "./definition";
import { call, caseOf, cast, compare } from "./expression/builders";
import { constant, type Expression, FALSE, TRUE } from "./expression/expression";

const [ZERO, ONE] = [constant(BIGINT, 0), constant(BIGINT, 1)];
const MAX_CASED_LETTERS = 20;

/** `kinds` has a letter for each operand: `n` for a number of rows, and `x` for anything. */
function ofColumn(
  documentation: Documentation & Pick<ColumnFunction, "inGroups">,
  kinds: string,
  expand: (context: ColumnContext, ...operands: Expression[]) => Expression,
): ColumnFunction {
  return {
    kind: "column",
    ...documentation,
    expand(operands, context) {
      if (operands.length !== kinds.length || operands.some(({ type }, at) => kinds[at] === "n" && !isNumeric(type)))
        return undefined;
      return expand(context, ...operands.map((operand, at) => (kinds[at] === "n" ? cast(operand, BIGINT) : operand)));
    },
  };
}

function series(documentation: Documentation, includesEnd: boolean): ColumnFunction {
  return {
    kind: "column",
    ...documentation,
    expand(operands, { generated }) {
      if (operands.length === 3 && operands[2].type.kind === "interval") {
        const [from, to] = operands.slice(0, 2).map((operand) => cast(operand, TIMESTAMP));
        const length = call("series length", from, to, operands[2], includesEnd ? TRUE : FALSE);
        return generated(length, (index) => call("+", from, call("*", operands[2], index)));
      }
      if (operands.length < 1 || operands.length > 3 || !operands.every(({ type }) => isWhole(type))) return undefined;
      const [start, end, step = ONE] = operands.length === 1 ? [ZERO, ...operands] : operands;
      const back = caseOf([[compare("<", step, ZERO), constant(BIGINT, -1)]], ONE);
      const span = call("-", includesEnd ? end : call("-", end, back), start);
      return generated(call("/", call("+", span, step), step), (index) => call("+", start, call("*", index, step)));
    },
  };
}

/** For each character, itself or its two cases. */
function casesOf(text: string): string[][] {
  const cases = [...text].map((character) => {
    const [lower, upper] = [character.toLowerCase(), character.toUpperCase()];
    return lower === upper || lower.length !== upper.length ? [character] : [lower, upper];
  });
  if (cases.filter(({ length }) => length > 1).length <= MAX_CASED_LETTERS) return cases;
  throw new SctError("limit", `${quote(text)} has more than the limit of ${MAX_CASED_LETTERS} letters for all_case`);
}

function spelling(text: string, index: number): string {
  let letter = 0;
  return casesOf(text)
    .map((cases) => cases[cases.length > 1 ? (index >> letter++) & 1 : 0])
    .join("");
}

export function wholeColumns(): FunctionDefinition[] {
  return [
    ofColumn(
      {
        name: "sort",
        signature: "sort(x)",
        help: "The values in ascending order.",
        example: ["sort(-n)", "NULL -4 -2 -1 -1"],
      },
      "x",
      ({ sorted }, x) => sorted(x),
    ),
    ofColumn(
      {
        name: "unique",
        inGroups: "uniquesoft",
        signature: "unique(x)",
        help: "The distinct values, in order of first appearance.",
        example: ["unique(name)", "ann bob NULL"],
      },
      "x",
      ({ distinct }, x) => distinct(x),
    ),
    ofColumn(
      {
        name: "first_k",
        signature: "first_k(x, k)",
        help: "The first k values.",
        example: ["first_k(name, 2)", "ann bob"],
      },
      "xn",
      ({ sliced }, x, k) => sliced(x, ONE, k, false),
    ),
    ofColumn(
      { name: "last_k", signature: "last_k(x, k)", help: "The last k values.", example: ["last_k(n, 2)", "4 NULL"] },
      "xn",
      ({ sliced }, x, k) => sliced(x, ONE, k, true),
    ),
    ofColumn(
      {
        name: "range",
        signature: "range(x, from, to)",
        help: "The values at these positions, both included.",
        example: ["range(n, 2, 4)", "1 2 4"],
      },
      "xnn",
      ({ sliced }, x, from, to) => sliced(x, from, to, false),
    ),
    ofColumn(
      { name: "seq", signature: "seq(n)", help: "The numbers from 0 to n - 1.", example: ["seq(3)", "0 1 2"] },
      "n",
      ({ generated }, n) => generated(n, (index) => index),
    ),
    series(
      {
        name: "generate_series",
        signature: "generate_series(from, to[, step])",
        help: "Whole numbers, or timestamps an interval apart, both ends included.",
        example: ["generate_series(1, 7, 3)", "1 4 7"],
      },
      true,
    ),
    series(
      { name: "range of numbers", signature: "range([from, ]before[, step])", help: "What range means after from." },
      false,
    ),
    ofColumn(
      {
        name: "constants",
        signature: "constants(x, n)",
        help: "n copies of x.",
        example: ["constants('a', 2)", "a a"],
      },
      "xn",
      ({ generated }, x, n) => generated(n, () => x),
    ),
    {
      kind: "column",
      name: "rand",
      signature: "rand([n])",
      help: "n random numbers from 0 up to 1. Without n, one for each row.",
      example: ["rand(2) < 1", "true true"],
      expand([n, extra], { generated }) {
        if (!n) return call("random");
        return extra || !isNumeric(n.type) ? undefined : generated(cast(n, BIGINT), () => call("random"));
      },
    },
    ofColumn(
      {
        name: "all_case",
        signature: "all_case(s)",
        help: "Every spelling of s in lower and upper case. It may have 20 letters.",
        example: ["all_case('a1b')", "a1b A1b a1B A1B"],
      },
      "x",
      ({ generated }, text) => generated(call("count spellings", text), (index) => call("spelling", text, index)),
    ),
    scalar(
      { name: "count spellings", signature: "", help: "How many rows all_case gives." },
      {
        parameters: [TEXT],
        returns: BIGINT,
        evaluate: (text: string) => casesOf(text).reduce((count, cases) => count * cases.length, 1),
      },
    ),
    scalar(
      { name: "spelling", signature: "", help: "One row of all_case." },
      { parameters: [TEXT, BIGINT], returns: TEXT, evaluate: spelling },
    ),
    ofColumn(
      {
        name: "row_id",
        signature: "row_id()",
        help: "The row's position, from 1, before any ordering that follows.",
        example: ["row_id()", "1 2 3 4 5"],
      },
      "",
      ({ position }) => position(),
    ),
    ofColumn(
      {
        name: "id",
        signature: "id()",
        help: "The row's lasting id. Ids count from 1, and are never used again.",
        example: ["id()", "1 2 3 4 5"],
      },
      "",
      ({ rowIds }) => rowIds().current,
    ),
    ofColumn(
      {
        name: "now_id",
        signature: "now_id()",
        help: "The id that the table's next row will get.",
        example: ["now_id()", "6 6 6 6 6"],
      },
      "",
      ({ rowIds }) => rowIds().next,
    ),
  ];
}
