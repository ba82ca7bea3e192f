/** Binds a cast that is written out. */

import { formatValue } from "../../columns/types/format";
import { NumberSpelling } from "../../columns/types/parse-number";
import { type DecimalType, decimal, isNumeric, MAX_PRECISION } from "../../columns/types/types";
import { cast, tryCast } from "../../functions/expression/builders";
import { asDecimal } from "../../functions/expression/common-type";
import type { Expression } from "../../functions/expression/expression";
import { isConstant } from "../../functions/expression/expression";
import { toSecondDigits, watchCutting, watchRounding } from "../../functions/scalar/conversion-checks";
import type { NodeOf } from "../../syntax/ast";
import type { BindContext } from "../context";
import { declaredType } from "./type-names";

/** The most decimals that a float or text keeps as a `numeric`, which leaves 20 digits before the point. */
const UNSIZED_SCALE = 18;

/** What `numeric` with no digits is for a value: a decimal with room for all of its own. */
function decimalFor(value: Expression, least: DecimalType): DecimalType {
  const { type } = value;
  if (type.kind !== "float" && type.kind !== "text") {
    if (!isNumeric(type)) return least;
    const { precision, scale, shownScale } = asDecimal(type);
    const decimals = Math.max(scale, least.scale);
    return { ...decimal(Math.max(least.precision, precision - scale + decimals), decimals), shownScale };
  }
  if (!isConstant(value)) return { ...decimal(MAX_PRECISION, UNSIZED_SCALE), shownScale: least.scale };
  const spelling = new NumberSpelling();
  const scale = value.value !== null && spelling.readText(formatValue(type, value.value)) ? spelling.scale : 0;
  return decimal(MAX_PRECISION, Math.max(least.scale, Math.min(MAX_PRECISION - 1, scale)));
}

export function bindCast(context: BindContext, value: Expression, { type: node, isTry }: NodeOf<"cast">): Expression {
  const convert = isTry ? tryCast : cast;
  const key = (): string => context.environment.warningKey();
  const { type, hasDefaultScale, secondDigits } = declaredType(context, node);
  if (type.kind === "integer") return convert(watchCutting(value, key), type);
  if (!hasDefaultScale || type.kind !== "decimal") return toSecondDigits(convert(value, type), secondDigits);
  const roomy = decimalFor(value, type);
  return convert(watchRounding(value, roomy.scale, "a numeric", key()), roomy);
}
