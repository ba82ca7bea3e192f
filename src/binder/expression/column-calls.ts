/** Plans what a function of a whole column asks for. Each result is a new source of rows in the clause's block. */

import { ASCENDING } from "../../columns/kernels/sort";
import { BIGINT } from "../../columns/types/types";
import { SctError } from "../../errors";
import type { CallContext, ColumnContext, FrameEdge } from "../../functions/definition";
import { and, call, compare } from "../../functions/expression/builders";
import { column, constant, type Expression, isConstant } from "../../functions/expression/expression";
import { distinctInOrder, filter, fresh, limit, ONE_ROW, project, replicate, sort } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import type { Block } from "../query/block";
import type { Binder } from "./expression-binder";
import { PARTITION, WindowGroup } from "./windows";

const CURRENT_ROW: FrameEdge = { unit: "rows", offset: 0 };

export function columnContext({ context, clause }: Binder, name: string): ColumnContext {
  const blockFor = (isAllowed = clause.takesColumns): Block => {
    if (clause.block && isAllowed) return clause.block;
    const place = isAllowed === false ? "a query with groups" : clause.name;
    throw new SctError("syntax", `${name} works on a whole column, so it cannot be used in ${place}`, {
      hint: "use it in a select of its own, or in an earlier or later step",
    });
  };
  const valuesOf = (value: Expression, rows = blockFor().rowsFor([value])): Plan =>
    project(rows, [fresh(context, value)]);
  const position = (fromEnd = false): Expression => {
    const [start, end] = fromEnd ? [CURRENT_ROW, PARTITION] : [PARTITION, CURRENT_ROW];
    return new WindowGroup(context, blockFor(true)).within(start, end)("count", [], BIGINT)[0];
  };

  return context.with<Omit<ColumnContext, keyof CallContext>>({
    generated(count, valueAt) {
      const [block, index] = [blockFor(), context.newColumn(BIGINT)];
      const value = valueAt(column(index));
      const uses = [count, valueAt(call("unary -", count))];
      return block.addSource(valuesOf(value, replicate(block.rowsFor(uses, ONE_ROW), count, index)));
    },
    sorted(value) {
      const rows = valuesOf(value);
      return blockFor().addSource(sort(rows, [{ ...ASCENDING, column: rows.columns[0] }]));
    },
    distinct: (value) =>
      blockFor().addSource(distinctInOrder(context, blockFor().rowsFor([value]), [fresh(context, value)])),
    sliced(value, first, last, fromEnd) {
      const block = blockFor();
      if (isConstant(first) && isConstant(last)) {
        const offset = Math.max(0, Number(first.value) - 1);
        return block.addSource(limit(valuesOf(value), offset, Math.max(0, Number(last.value) - offset), fromEnd));
      }
      const rowPosition = position(fromEnd);
      const isInside = and([compare(">=", rowPosition, first), compare("<=", rowPosition, last)]);
      return block.addSource(valuesOf(value, filter(block.rowsFor([value, isInside]), isInside)));
    },
    position,
    rowIds() {
      const { origin } = clause.scope;
      if (origin) return { current: column(origin.rowId), next: constant(BIGINT, origin.table.nextRowId) };
      throw new SctError("syntax", `${name}() needs rows that come straight from one table`, {
        hint: "select it there, and give it a name",
      });
    },
  });
}
