/** Rounding, powers and trigonometry. A result that is not a number, such as `sqrt(-1)`, is NULL. */

import {
  divide,
  divideDown,
  divideRounding,
  type Exact,
  multiply,
  powerOfTen,
  type Range,
  rangeOver,
} from "../../columns/types/exact";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  isNumeric,
  isWhole,
  MAX_PRECISION,
  scaleOf,
  type Type,
  widened,
} from "../../columns/types/types";
import {
  type Documentation,
  type FunctionDefinition,
  type Implementation,
  type ScalarFunction,
  scalar,
} from "../definition";
import { call, cast } from "../expression/builders";
import { constant, isConstant } from "../expression/expression";
import { about, generic, internal, macro, partial, taking } from "../shorthand";
import { overflowCheck, wholeType } from "./arithmetic";

/** A function of one number that keeps the kind of its type. */
function onNumber(
  documentation: Documentation,
  implement: (type: Type) => Omit<Implementation, "parameters">,
  takes: (type: Type) => boolean = isNumeric,
): ScalarFunction {
  return generic(documentation, (types) => {
    if (types.length !== 1 || !takes(types[0])) return undefined;
    const type = isWhole(types[0]) ? wholeType(types) : types[0];
    return { parameters: [type], ...implement(type) };
  });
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

function roundDouble(value: number, digits: Exact, threshold: number): number {
  const size = Math.abs(value);
  const places = Math.max(-400, Math.min(400, Number(digits)));
  const scaled = size * 10 ** places;
  if (!(scaled < 2 ** 52)) return value;
  const unscale = (whole: number): number =>
    places >= 0 && places <= 22 ? whole / 10 ** places : Number(`${whole}e${-places}`);
  // Multiplying may have rounded across the threshold, so the threshold itself is scaled back to compare with.
  const floor = Math.floor(scaled);
  const below = size < unscale(floor) ? floor - 1 : floor;
  const goesUp = size >= unscale(below + threshold);
  return Math.sign(value) * unscale(goesUp ? below + 1 : below);
}

function roundExact(type: Type, shrink: typeof divide): Implementation {
  const check = overflowCheck(type, "round");
  return taking([type, BIGINT], type, (value: Exact, digits: Exact) => {
    const unit = powerOfTen(Math.max(0, Math.min(MAX_PRECISION + 1, scaleOf(type) - Number(digits))));
    return check(multiply(shrink(value, unit), unit));
  });
}

/** A float goes away from zero once the part that it would lose reaches `threshold`. `shrink` divides exact numbers. */
function toDigits(documentation: Documentation, threshold: number, shrink: typeof divide): FunctionDefinition[] {
  const keepingScale = `${documentation.name} to digits`;
  return [
    macro(documentation, [1, 2], ([value, digits = constant(BIGINT, 0)]) => {
      if (documentation.name === "trunc" && ["date", "timestamp"].includes(value.type.kind)) return cast(value, DATE);
      if (!isNumeric(value.type) || !isWhole(digits.type)) return undefined;
      const rounded = call(keepingScale, value, digits);
      const { type } = rounded;
      if (type.kind !== "decimal" || !isConstant(digits)) return rounded;
      return cast(
        rounded,
        decimal(type.precision, Math.max(0, Math.min(type.scale, Number(digits.value))), type.floating),
      );
    }),
    generic(internal(keepingScale), ([type]) => {
      if (type.kind === "float")
        return taking([DOUBLE, BIGINT], DOUBLE, (value: number, digits: Exact) =>
          roundDouble(value, digits, threshold),
        );
      return roundExact(type.kind === "decimal" ? widened(type, MAX_PRECISION) : wholeType([type]), shrink);
    }),
  ];
}

function onDouble(
  name: string,
  help: string,
  example: [string, string],
  compute: (value: number) => number,
  ...aliases: string[]
): ScalarFunction {
  const evaluate = (value: number): number | null => numberOrNull(compute(value));
  return scalar(about(`${name}(x)`, help, example, ...aliases), partial([DOUBLE], DOUBLE, evaluate));
}

function numberOrNull(value: number): number | null {
  return Number.isNaN(value) ? null : value;
}

/** Dividing logarithms can miss a whole result, as it does for 125 to the base 5. */
function logarithm(base: number, value: number): number | null {
  if (base <= 0 || base === 1) return null;
  const quotient = Math.log(value) / Math.log(base);
  return numberOrNull(
    base ** Math.round(quotient) === value && value > 0 && value < Infinity ? Math.round(quotient) : quotient,
  );
}

function namedConstant(name: string, help: string, value: number): ScalarFunction {
  return scalar(
    about(`${name}()`, help, [`${name}()`, String(value)]),
    taking([], DOUBLE, () => value),
  );
}

export function mathematics(): FunctionDefinition[] {
  return [
    onNumber(
      about("abs(x)", "The size of a number or an interval, without its sign.", ["abs(-2)", "2"]),
      (type) => {
        const check = overflowCheck(type, "abs");
        return {
          returns: type,
          evaluate: (value: Exact) => check(value < 0 ? -value : value),
          range: ({ min, max }) => ({ min: 0, max: rangeOver([-min, max]).max }),
          inline: (value) => `Math.abs(${value})`,
        };
      },
      (type) => isNumeric(type) || type.kind === "interval",
    ),
    toWhole(about("floor(x)", "Rounds down.", ["floor(-1.2)", "-2"]), "floor"),
    toWhole(about("ceil(x)", "Rounds up.", ["ceil(1.2)", "2"], "ceiling"), "ceil"),
    ...toDigits(
      about("round(x[, digits])", "Rounds to some digits after the point, or to none. Halves go away from zero.", [
        "round(-2.5)",
        "-3",
      ]),
      0.5,
      divideRounding,
    ),
    ...toDigits(
      about(
        "trunc(x[, digits])",
        "Cuts to some digits after the point, or to none. Of a timestamp, it is the date.",
        ["trunc(-2.78, 1)", "-2.7"],
        "truncate",
      ),
      1,
      divide,
    ),
    onNumber(about("sign(x)", "-1, 0 or 1.", ["sign(-2.5)", "-1"]), () => ({
      returns: BIGINT,
      evaluate: (value: Exact) => +(value > 0) - +(value < 0),
      range: () => ({ min: -1, max: 1 }),
      inline: (value) => `(+(${value} > 0) - +(${value} < 0))`,
    })),
    scalar(
      about("pow(x, y)", "x to the power y.", ["pow(2, 10)", "1024"], "power"),
      partial([DOUBLE, DOUBLE], DOUBLE, (base: number, exponent: number) => numberOrNull((base + 0) ** exponent)),
    ),
    onDouble("sqrt", "The square root.", ["sqrt(16)", "4"], Math.sqrt),
    onDouble("exp", "e to the power x.", ["exp(0)", "1"], Math.exp),
    onDouble("cbrt", "The cube root.", ["cbrt(-27)", "-3"], Math.cbrt),
    onDouble("ln", "The natural logarithm.", ["ln(e())", "1"], Math.log),
    macro(
      about(
        "log([base, ]x)",
        "The logarithm. Without a base it is natural in the sct dialect, and to base 10 in the sql dialect.",
        ["log(2, 8)", "3"],
      ),
      [1, 2],
      (operands, { dialect }) => {
        if (!operands.every(({ type }) => isNumeric(type))) return undefined;
        return call(operands.length === 2 ? "log to a base" : dialect === "sct" ? "ln" : "log10", ...operands);
      },
    ),
    scalar(internal("log to a base"), partial([DOUBLE, DOUBLE], DOUBLE, logarithm)),
    onDouble("log2", "The logarithm to base 2.", ["log2(8)", "3"], Math.log2),
    onDouble("log10", "The logarithm to base 10.", ["log10(1000)", "3"], Math.log10),
    onDouble("log1p", "The natural logarithm of 1 + x, accurate for small x.", ["log1p(0)", "0"], Math.log1p),
    onDouble("sin", "The sine of x radians.", ["sin(pi() / 2)", "1"], Math.sin),
    onDouble("cos", "The cosine of x radians.", ["cos(0)", "1"], Math.cos),
    onDouble("tan", "The tangent of x radians.", ["tan(0)", "0"], Math.tan),
    onDouble("asin", "The angle whose sine is x.", ["asin(1) * 2 / pi()", "1"], Math.asin),
    onDouble("acos", "The angle whose cosine is x.", ["acos(1)", "0"], Math.acos),
    onDouble("atan", "The angle whose tangent is x.", ["atan(1) * 4 / pi()", "1"], Math.atan),
    scalar(
      about("atan2(y, x)", "The angle of the point (x, y).", ["degrees(atan2(1, -1))", "135"]),
      // Here, in pow and in cot, adding zero turns -0 into 0, which SQL does not tell apart.
      taking([DOUBLE, DOUBLE], DOUBLE, (y: number, x: number) => Math.atan2(y + 0, x + 0)),
    ),
    onDouble(
      "cot",
      "The cotangent of x radians.",
      ["round(cot(pi() / 4), 9)", "1"],
      (angle) => 1 / Math.tan(angle + 0),
    ),
    onDouble("sinh", "The hyperbolic sine.", ["sinh(0)", "0"], Math.sinh),
    onDouble("cosh", "The hyperbolic cosine.", ["cosh(0)", "1"], Math.cosh),
    onDouble("tanh", "The hyperbolic tangent.", ["tanh(0)", "0"], Math.tanh),
    onDouble("asinh", "The inverse of sinh.", ["asinh(0)", "0"], Math.asinh),
    onDouble("acosh", "The inverse of cosh.", ["acosh(1)", "0"], Math.acosh),
    onDouble("atanh", "The inverse of tanh.", ["atanh(0)", "0"], Math.atanh),
    onDouble("degrees", "x radians in degrees.", ["degrees(pi())", "180"], (angle) => angle * (180 / Math.PI)),
    onDouble("radians", "x degrees in radians.", ["radians(180) / pi()", "1"], (angle) => angle * (Math.PI / 180)),
    scalar(
      about("isfinite(x)", "Whether x is not infinite.", ["isfinite(exp(1000))", "false"]),
      taking([DOUBLE], BOOLEAN, (value: number) => +Number.isFinite(value)),
    ),
    scalar(
      about("isinf(x)", "Whether x is infinite.", ["isinf(exp(1000))", "true"]),
      taking([DOUBLE], BOOLEAN, (value: number) => +!Number.isFinite(value)),
    ),
    scalar(about("random()", "A double from 0 up to 1, different in each row.", ["random() < 1", "true"]), {
      ...taking([], DOUBLE, Math.random),
      volatile: true,
      range: () => ({ min: 0, max: 1 }),
      inline: () => "Math.random()",
    }),
    namedConstant("pi", "The ratio of a circle's circumference to its diameter.", Math.PI),
    namedConstant("e", "The base of the natural logarithm.", Math.E),
  ];
}
