/** Rounding, powers and trigonometry. A result that is not a number, such as `sqrt(-1)`, is NULL. */
import { divideDown, divideRounding, type Exact, multiply, powerOfTen, type Range, rangeOver } from "../columns/exact";
import { BIGINT, DOUBLE, decimal, isNumeric, isWhole, MAX_PRECISION, scaleOf, type Type } from "../columns/types";
import { overflowCheck, wholeType } from "./arithmetic";
import { call, cast, isConstant } from "./build";
import {
  type Documentation,
  type FunctionDefinition,
  type Implementation,
  type ScalarFunction,
  scalar,
} from "./definition";
import { constant } from "./expression";

/** A function of one number that keeps the kind of its type. */
function onNumber(
  documentation: Documentation,
  implement: (type: Type) => Omit<Implementation, "parameters">,
): ScalarFunction {
  return {
    kind: "scalar",
    ...documentation,
    resolve(types) {
      if (types.length !== 1 || !isNumeric(types[0])) return undefined;
      const type = isWhole(types[0]) ? wholeType(types) : types[0];
      return { parameters: [type], ...implement(type) };
    },
  };
}

function toWhole(documentation: Documentation, method: "floor" | "ceil"): ScalarFunction {
  return onNumber(documentation, (type) => {
    const unit = powerOfTen(scaleOf(type));
    const exact = (value: Exact): Exact => (method === "floor" ? divideDown(value, unit) : -divideDown(-value, unit));
    const evaluate = type.kind === "float" ? (value: Exact) => Math[method](value as number) : exact;
    return {
      returns: type.kind === "decimal" ? decimal(type.precision - type.scale + 1, 0, type.floating) : type,
      evaluate,
      range: ({ min, max }: Range) => ({ min: evaluate(min), max: evaluate(max) }),
      inline: (value) => `Math.${method}(${value} / ${unit})`,
    };
  });
}

function roundDouble(value: number, digits: Exact): number {
  const size = Math.abs(value);
  const places = Math.max(-400, Math.min(400, Number(digits)));
  const scaled = size * 10 ** places;
  if (!(scaled < 2 ** 52)) return value;
  const unscale = (whole: number): number =>
    places >= 0 && places <= 22 ? whole / 10 ** places : Number(`${whole}e${-places}`);
  // Multiplying may have rounded across the half, so the half itself is scaled back to compare with.
  const below = Math.floor(scaled);
  return Math.sign(value) * unscale(size >= unscale(below + 0.5) ? below + 1 : below);
}

function roundExact(type: Type): Implementation {
  const check = overflowCheck(type, "round");
  return {
    parameters: [type, BIGINT],
    returns: type,
    evaluate(value: Exact, digits: Exact) {
      const unit = powerOfTen(Math.max(0, Math.min(MAX_PRECISION + 1, scaleOf(type) - Number(digits))));
      return check(multiply(divideRounding(value, unit), unit));
    },
  };
}

function onDouble(
  name: string,
  help: string,
  example: [string, string],
  compute: (value: number) => number,
  ...aliases: string[]
): ScalarFunction {
  const evaluate = (value: number): number | null => numberOrNull(compute(value));
  return scalar(
    { name, aliases, signature: `${name}(x)`, help, example },
    { parameters: [DOUBLE], returns: DOUBLE, partial: true, evaluate },
  );
}

function numberOrNull(value: number): number | null {
  return Number.isNaN(value) ? null : value;
}

function namedConstant(name: string, help: string, value: number): ScalarFunction {
  const documentation: Documentation = { name, signature: `${name}()`, help, example: [`${name}()`, String(value)] };
  return scalar(documentation, { parameters: [], returns: DOUBLE, evaluate: () => value });
}

export const MATHEMATICS: FunctionDefinition[] = [
  onNumber(
    { name: "abs", signature: "abs(x)", help: "The size of x, without its sign.", example: ["abs(-2)", "2"] },
    (type) => {
      const check = overflowCheck(type, "abs");
      return {
        returns: type,
        evaluate: (value: Exact) => check(value < 0 ? -value : value),
        range: ({ min, max }) => ({ min: 0, max: rangeOver([-min, max]).max }),
        inline: (value) => `Math.abs(${value})`,
      };
    },
  ),
  toWhole({ name: "floor", signature: "floor(x)", help: "Rounds down.", example: ["floor(-1.2)", "-2"] }, "floor"),
  toWhole(
    { name: "ceil", aliases: ["ceiling"], signature: "ceil(x)", help: "Rounds up.", example: ["ceil(1.2)", "2"] },
    "ceil",
  ),
  {
    kind: "macro",
    name: "round",
    signature: "round(x[, digits])",
    help: "Rounds to some digits after the point, or to none. Halves go away from zero.",
    example: ["round(-2.5)", "-3"],
    expand([value, digits = constant(BIGINT, 0), extra]) {
      if (!value || extra || !isNumeric(value.type) || !isWhole(digits.type)) return undefined;
      const rounded = call("round to digits", value, digits);
      const { type } = rounded;
      if (type.kind !== "decimal" || !isConstant(digits)) return rounded;
      return cast(
        rounded,
        decimal(type.precision, Math.max(0, Math.min(type.scale, Number(digits.value))), type.floating),
      );
    },
  },
  {
    kind: "scalar",
    name: "round to digits",
    signature: "",
    help: "Rounds without changing the scale.",
    resolve([type]) {
      if (type.kind === "float") return { parameters: [DOUBLE, BIGINT], returns: DOUBLE, evaluate: roundDouble };
      return roundExact(
        type.kind === "decimal" ? decimal(MAX_PRECISION, type.scale, type.floating) : wholeType([type]),
      );
    },
  },
  scalar(
    {
      name: "pow",
      aliases: ["power"],
      signature: "pow(x, y)",
      help: "x to the power y.",
      example: ["pow(2, 10)", "1024"],
    },
    {
      parameters: [DOUBLE, DOUBLE],
      returns: DOUBLE,
      partial: true,
      evaluate: (base: number, exponent: number) => numberOrNull(base ** exponent),
    },
  ),
  onDouble("sqrt", "The square root.", ["sqrt(16)", "4"], Math.sqrt),
  onDouble("exp", "e to the power x.", ["exp(0)", "1"], Math.exp),
  onDouble("log", "The natural logarithm.", ["log(e())", "1"], Math.log, "ln"),
  onDouble("log2", "The logarithm to base 2.", ["log2(8)", "3"], Math.log2),
  onDouble("log10", "The logarithm to base 10.", ["log10(1000)", "3"], Math.log10),
  onDouble("log1p", "The natural logarithm of 1 + x, accurate for small x.", ["log1p(0)", "0"], Math.log1p),
  onDouble("sin", "The sine of x radians.", ["sin(pi() / 2)", "1"], Math.sin),
  onDouble("cos", "The cosine of x radians.", ["cos(0)", "1"], Math.cos),
  onDouble("tan", "The tangent of x radians.", ["tan(0)", "0"], Math.tan),
  onDouble("asin", "The angle whose sine is x.", ["asin(1) * 2 / pi()", "1"], Math.asin),
  onDouble("acos", "The angle whose cosine is x.", ["acos(1)", "0"], Math.acos),
  onDouble("atan", "The angle whose tangent is x.", ["atan(1) * 4 / pi()", "1"], Math.atan),
  namedConstant("pi", "The ratio of a circle's circumference to its diameter.", Math.PI),
  namedConstant("e", "The base of the natural logarithm.", Math.E),
];
