/** Division, divisors and bits. */
import { divide, type Exact, multiply, remainder } from "../../columns/types/exact";
import { BIGINT, HUGEINT, isNumeric, isWhole } from "../../columns/types/types";
import { SctError } from "../../errors";
import { type Documentation, type FunctionDefinition, scalar } from "../definition";
import { call } from "../expression/builders";
import { about, generic, macro, taking } from "../shorthand";
import { overflowCheck, wholeType } from "./arithmetic";

/** The last whose factorial has at most 38 digits. */
const MAX_FACTORIAL = 33;

function magnitude(value: Exact): Exact {
  return value < 0 ? -value : value;
}

function greatestDivisor(left: Exact, right: Exact): Exact {
  return right === 0 ? magnitude(left) : greatestDivisor(right, remainder(left, right));
}

function leastMultiple(left: Exact, right: Exact): Exact {
  return left === 0 ? 0 : magnitude(multiply(divide(left, greatestDivisor(left, right)), right));
}

function factorial(count: Exact): Exact {
  if (count < 0 || count > MAX_FACTORIAL)
    throw new SctError("value", `factorial takes 0 to ${MAX_FACTORIAL}, not ${count}`);
  return count === 0 ? 1 : multiply(count, factorial(Number(count) - 1));
}

/** A negative number as two's complement, in 64 bits if they hold it. */
export function unsignedBits(value: Exact): Exact {
  return value >= 0 ? value : BigInt.asUintN(value >= -(2 ** 63) ? 64 : 128, BigInt(value));
}

function onTwoIntegers(
  documentation: Documentation,
  compute: (left: Exact, right: Exact) => Exact,
): FunctionDefinition {
  return generic(documentation, (types) => {
    if (types.length !== 2 || !types.every(isWhole)) return undefined;
    const type = wholeType(types);
    const check = overflowCheck(type, documentation.name);
    return taking([type, type], type, (left: Exact, right: Exact) => check(compute(left, right)));
  });
}

export function integerFunctions(): FunctionDefinition[] {
  return [
    macro(about("mod(a, b)", "The remainder, with the sign of a.", ["mod(-7, 3)", "-1"]), [2], (operands) =>
      operands.every(({ type }) => isNumeric(type)) ? call("%", ...operands) : undefined,
    ),
    macro(about("div(a, b)", "The quotient of two integers, toward zero.", ["div(-7, 2)", "-3"]), [2], (operands) =>
      operands.every(({ type }) => isWhole(type)) ? call("/", ...operands) : undefined,
    ),
    macro(about("xor(a, b)", "Bitwise exclusive or.", ["xor(6, 3)", "5"]), [2], (operands) =>
      operands.every(({ type }) => isWhole(type)) ? call("^", ...operands) : undefined,
    ),
    onTwoIntegers(about("gcd(a, b)", "The greatest common divisor.", ["gcd(12, -18)", "6"]), greatestDivisor),
    onTwoIntegers(about("lcm(a, b)", "The least common multiple.", ["lcm(4, 6)", "12"]), leastMultiple),
    scalar(
      about("factorial(n)", "The product of 1 to n.", ["factorial(5)", "120"]),
      taking([BIGINT], HUGEINT, factorial),
    ),
    scalar(
      about("bit_count(n)", "The number of bits that are 1. A negative number has 64 bits.", ["bit_count(7)", "3"]),
      taking([HUGEINT], BIGINT, (value: Exact) => unsignedBits(value).toString(2).replaceAll("0", "").length),
    ),
  ];
}
