/** `grouping(a, b, ...)`, which tells a subtotal's rows from those whose keys are NULL. */
import { BIGINT } from "../../columns/types";
import { SctError } from "../../errors";
import { call } from "../../functions/build";
import { constant } from "../../functions/expression";
import type { Aggregation } from "../aggregation";
import type { SpecialCalls } from "../binder";

export function groupingCalls(grouping: Aggregation): SpecialCalls {
  return (binder, { name, operands }) => {
    if (!/^grouping(_id)?$/i.test(name.text) || operands.length === 0 || !binder.clause.aggregationFor)
      return undefined;
    const bits = operands.map((operand) => {
      const bit = grouping.isLeftOut(binder.bind(operand));
      if (!bit) throw new SctError("syntax", "grouping takes keys of group by", { span: operand });
      return bit;
    });
    return bits.reduce((higher, bit) => call("+", call("*", higher, constant(BIGINT, 2)), bit));
  };
}
