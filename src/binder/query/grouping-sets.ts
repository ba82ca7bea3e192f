/** `grouping(a, b, ...)`, which tells a subtotal's rows from those whose keys are NULL. */

import { BIGINT } from "../../columns/types/types";
import { SctError } from "../../errors";
import { call } from "../../functions/expression/builders";
import { constant } from "../../functions/expression/expression";
import { checkPlain } from "../expression/calls";
import type { SpecialCalls } from "../expression/expression-binder";
import type { Aggregation } from "./aggregation";

export function groupingCalls(grouping: Aggregation): SpecialCalls {
  return (binder, node) => {
    const { name, operands } = node;
    if (!/^grouping(_id)?$/i.test(name.text) || operands.length === 0 || !binder.clause.aggregationFor)
      return undefined;
    checkPlain(node);
    const bits = operands.map((operand) => {
      const bit = grouping.isLeftOut(binder.key(operand));
      if (!bit) throw new SctError("syntax", "grouping takes keys of group by", { span: operand });
      return bit;
    });
    return bits.reduce((higher, bit) => call("+", call("*", higher, constant(BIGINT, 2)), bit));
  };
}
