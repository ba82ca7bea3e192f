/** The limits of frames that end at a value. */
import { HUGEINT } from "../../columns/types/types";
import { call, cast } from "../../functions/expression/builders";
import type { Expression } from "../../functions/expression/expression";
import { reinterpret } from "../../functions/scalar/c-conversions";

/**
 * A sum or a difference as the number that its type would hold, which is all that a frame compares. So an edge may lie
 * before midnight, or after the last date or the largest integer, and neither wraps nor overflows.
 */
export function unbounded(limit: Expression): Expression {
  if (limit.kind !== "call" || (limit.name !== "+" && limit.name !== "-")) return limit;
  const [value, distance] = limit.operands;
  if (value.type.kind === "integer" && limit.type.kind === "integer")
    return call(limit.name, cast(value, HUGEINT), distance);
  if (value.type.kind === "date" && limit.type.kind === "date")
    return call(limit.name, reinterpret(value, HUGEINT), distance);
  if ((value.type.kind === "timestamp" || value.type.kind === "time") && distance.type.kind === "interval")
    return call("nanoseconds after", value, limit.name === "+" ? distance : call("unary -", distance));
  return limit;
}
