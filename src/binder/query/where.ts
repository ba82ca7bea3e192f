/** Plans `where`, which in SCT can also pick rows by position, or by the largest or smallest values of a column. */
import { ASCENDING } from "../../columns/kernels/sort";
import { BIGINT, BOOLEAN } from "../../columns/types/types";
import { SctError } from "../../errors";
import { compare, isNull, not } from "../../functions/expression/builders";
import { column, type Expression } from "../../functions/expression/expression";
import { filter, fresh, join, limit, numbered, ordered, project, sort } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import type { ExpressionNode, Name, RowPick } from "../../syntax/ast";
import { share } from "../common-subplans";
import type { BindContext } from "../context";
import { Binder, bindCount } from "../expression/expression-binder";
import { type Relation, Scope } from "../scope";
import { Block } from "./block";

/** The picked rows. Those picked by a column come best first, and never have NULL in it. */
export function planPick(context: BindContext, input: Relation, { first, last, fromEnd, by }: RowPick): Plan {
  const [from, to] = [first, last].map((node) => (node ? bindCount(context, node, "a position") : 1));
  if (from === 0) throw new SctError("value", "positions count from 1", { span: first });
  if (!by) return limit(input.plan, from - 1, Math.max(0, to - from + 1), fromEnd);
  const key = new Binder(context, { name: "max and min", scope: Scope.of(input) }).bind(by);
  return limit(
    ordered(context, filter(input.plan, not(isNull(key))), [
      { expression: key, descending: fromEnd, nullsFirst: false },
    ]),
    0,
    to,
  );
}

/** `first` and `last` alone pick a row, unless they are columns. */
function pickNamed(name: Name): ExpressionNode | undefined {
  const word = name.text.toLowerCase();
  return word === "first" || word === "last" ? { ...name, kind: "pick", fromEnd: word === "last" } : undefined;
}

export interface WhereOptions {
  /** The rows stay in the table's order even if they are picked best first. */
  readonly keepsOrder?: boolean;
  alias?(name: Name): ExpressionNode | undefined;
}

export function planWhere(
  context: BindContext,
  input: Relation,
  node: ExpressionNode | undefined,
  { keepsOrder, alias }: WhereOptions,
): Relation {
  if (!node) return input;
  const scope = Scope.of(input);
  const meaningOf = (name: Name): ExpressionNode | undefined => alias?.(name) ?? pickNamed(name);
  const whole = node.kind === "column" && !node.table && !scope.find(node.name) ? (meaningOf(node.name) ?? node) : node;
  const rowPosition = input.origin?.rowPosition ?? context.newColumn(BIGINT);
  if (whole.kind === "pick") {
    const picked = planPick(context, input, whole);
    return { ...input, plan: keepsOrder && whole.by ? sort(picked, [{ ...ASCENDING, column: rowPosition }]) : picked };
  }

  // Among other conditions, a pick is the set of positions that it gives on its own.
  let shared: ReturnType<typeof share> | undefined;
  const block = new Block(context, input.plan);
  const pick = (each: RowPick): Expression => {
    shared ??= share(context, input.origin ? input.plan : numbered(input.plan, rowPosition));
    const [copy, mark] = [fresh(context, column(rowPosition)), context.newColumn(BOOLEAN)];
    const places = project(planPick(context, { ...input, plan: shared.rows }, each), [copy]);
    const apply = (rows: Plan): Plan =>
      join("mark", rows, places, compare("=", column(rowPosition), column(copy)), mark);
    block.addAttachment({ results: [mark], uses: [], apply });
    return column(mark);
  };
  const condition = new Binder(context, { name: "where", scope, block, alias: meaningOf, pick }).condition(node);
  const plan = filter(block.attach(shared?.rows ?? input.plan, [condition]), condition);
  return { ...input, plan: shared?.enclose(plan) ?? plan };
}
