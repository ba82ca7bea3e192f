/** `unpack` and `insert ... for`, which make several rows of one. */
import { BIGINT } from "../../../columns/types/types";
import { at, SctError } from "../../../errors";
import { call, caseOf, cast, compare } from "../../../functions/expression/builders";
import { evaluate } from "../../../functions/expression/evaluate";
import { column, constant, type Expression } from "../../../functions/expression/expression";
import { coalesce } from "../../../functions/scalar/conditionals";
import { extend, fresh, replicate } from "../../../plan/builders";
import type { Loop, Query, StepOf } from "../../../syntax/ast";
import type { BindContext } from "../../context";
import { holdsAggregate } from "../../expression/calls";
import { Binder, bindAlone } from "../../expression/expression-binder";
import { fieldOf } from "../../query/select-list";
import { type Relation, Scope } from "../../scope";

const [ZERO, ONE] = [constant(BIGINT, 0), constant(BIGINT, 1)];

/** A NULL stays, as one row. */
export function planUnpack(context: BindContext, input: Relation, step: StepOf<"unpack">): Relation {
  const scope = Scope.of(input);
  const [packed, index] = [fieldOf(context, scope, step.column), context.newColumn(BIGINT)];
  const operands = [column(packed.column), new Binder(context, { name: "unpack", scope }).bind(step.separator)];
  const count = coalesce([call("count pieces", ...operands), ONE]);
  const piece = fresh(context, call("split_part", ...operands, call("+", column(index), ONE)));
  return {
    plan: extend(replicate(input.plan, count, index), [piece]),
    fields: input.fields.map((field) => (field === packed ? { ...field, column: piece } : field)),
  };
}

/** There, `group by` is a step on the select's one row of totals, which is never what is meant. */
export function checkUnpackedGrouping({ first, steps: [unpack, ...later] }: Query): void {
  const next = unpack?.kind === "unpack" ? later.find(({ kind }) => kind !== "unpack") : undefined;
  if (next?.kind !== "selection" || !next.selection.groupBy || first.kind !== "select") return;
  if (first.groupBy || !holdsAggregate(first.items)) return;
  throw new SctError("syntax", "a select's aggregates are computed before unpack, so its group by cannot follow that", {
    hint: "write select ... from (select ... unpack ...) group by ...",
    span: next,
  });
}

function stepOf(context: BindContext, { step }: Loop): Expression {
  if (!step) return ONE;
  const size = bindAlone(context, step, "a step");
  if (at(step, () => evaluate(compare(">", size, ZERO))) === 1) return size;
  throw new SctError("value", "a step must be above 0", { hint: "a loop counts down if it ends lower", span: step });
}

/** Each row once for each value of the loop's variable, which is one more column. */
export function planLoop(context: BindContext, input: Relation, loop: Loop): Relation {
  const binder = new Binder(context, { name: "for", scope: Scope.of(input) });
  const [from, to, step] = [binder.bind(loop.from), binder.bind(loop.to), stepOf(context, loop)];
  return at(loop.name, () => {
    const index = context.newColumn(BIGINT);
    const count = call("+", cast(call("/", call("abs", call("-", to, from)), step), BIGINT), ONE);
    const signed = caseOf([[compare(">", from, to), call("unary -", step)]], step);
    const value = fresh(context, call("+", from, call("*", column(index), signed)));
    return {
      plan: extend(replicate(input.plan, count, index), [value]),
      fields: [...input.fields, { name: loop.name.text, column: value }],
    };
  });
}
