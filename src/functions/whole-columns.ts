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
import { about, internal, taking } from "./shorthand";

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
      about("sort(x)", "The values in ascending order.", ["sort(-n)", "NULL -4 -2 -1 -1"]),
      "x",
      ({ sorted }, x) => sorted(x),
    ),
    ofColumn(
      {
        ...about("unique(x)", "The distinct values, in order of first appearance.", ["unique(name)", "ann bob NULL"]),
        inGroups: "uniquesoft",
      },
      "x",
      ({ distinct }, x) => distinct(x),
    ),
    ofColumn(about("first_k(x, k)", "The first k values.", ["first_k(name, 2)", "ann bob"]), "xn", ({ sliced }, x, k) =>
      sliced(x, ONE, k, false),
    ),
    ofColumn(about("last_k(x, k)", "The last k values.", ["last_k(n, 2)", "4 NULL"]), "xn", ({ sliced }, x, k) =>
      sliced(x, ONE, k, true),
    ),
    ofColumn(
      about("range(x, from, to)", "The values at these positions, both included.", ["range(n, 2, 4)", "1 2 4"]),
      "xnn",
      ({ sliced }, x, from, to) => sliced(x, from, to, false),
    ),
    ofColumn(about("seq(n)", "The numbers from 0 to n - 1.", ["seq(3)", "0 1 2"]), "n", ({ generated }, n) =>
      generated(n, (index) => index),
    ),
    series(
      about(
        "generate_series(from, to[, step])",
        "Whole numbers, or timestamps an interval apart, both ends included.",
        ["generate_series(1, 7, 3)", "1 4 7"],
      ),
      true,
    ),
    series(
      { name: "range of numbers", signature: "range([from, ]before[, step])", help: "What range means after from." },
      false,
    ),
    ofColumn(about("constants(x, n)", "n copies of x.", ["constants('a', 2)", "a a"]), "xn", ({ generated }, x, n) =>
      generated(n, () => x),
    ),
    {
      kind: "column",
      ...about("rand([n])", "n random numbers from 0 up to 1. Without n, one for each row.", [
        "rand(2) < 1",
        "true true",
      ]),
      expand([n, extra], { generated }) {
        if (!n) return call("random");
        return extra || !isNumeric(n.type) ? undefined : generated(cast(n, BIGINT), () => call("random"));
      },
    },
    ofColumn(
      about("all_case(s)", "Every spelling of s in lower and upper case. It may have 20 letters.", [
        "all_case('a1b')",
        "a1b A1b a1B A1B",
      ]),
      "x",
      ({ generated }, text) => generated(call("count spellings", text), (index) => call("spelling", text, index)),
    ),
    scalar(
      internal("count spellings"),
      taking([TEXT], BIGINT, (text: string) => casesOf(text).reduce((count, cases) => count * cases.length, 1)),
    ),
    scalar(internal("spelling"), taking([TEXT, BIGINT], TEXT, spelling)),
    ofColumn(
      about("row_id()", "The row's position, from 1, before any ordering that follows.", ["row_id()", "1 2 3 4 5"]),
      "",
      ({ position }) => position(),
    ),
    ofColumn(
      about("id()", "The row's lasting id. Ids count from 1, and are never used again.", ["id()", "1 2 3 4 5"]),
      "",
      ({ rowIds }) => rowIds().current,
    ),
    ofColumn(
      about("now_id()", "The id that the table's next row will get.", ["now_id()", "6 6 6 6 6"]),
      "",
      ({ rowIds }) => rowIds().next,
    ),
  ];
}
