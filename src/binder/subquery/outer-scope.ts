/** An aggregate in a subquery that uses only the columns of a query around it is that query's aggregate. */
import { type Expression, substitute } from "../../functions/expression/expression";
import type { NodeOf } from "../../syntax/ast";
import type { Binder } from "../expression/expression-binder";
import { type Field, Scope } from "../scope";
import { columnsIn, holdsNode } from "../tree-search";

/** What a subquery sees of the clause that holds it. */
export class OuterScope extends Scope {
  /** The results of the aggregates that the subquery has asked of that clause. */
  private readonly results: Field[] = [];

  constructor(readonly binder: Binder) {
    super(binder.clause.scope.fields);
  }

  /** Every column of the clause's rows that the subquery may be using. */
  get usable(): Field[] {
    return [...this.fields, ...this.results];
  }

  bindAggregate(call: NodeOf<"call">): Expression {
    return substitute(this.binder.bind(call), (node) => {
      if (node.kind !== "column") return undefined;
      this.results.push({ name: call.name.text, column: { id: node.id, type: node.type } });
      return { ...node, kind: "outer" };
    });
  }
}

/** Undefined if the aggregate is the binder's own. */
export function bindOuterAggregate({ context, clause }: Binder, call: NodeOf<"call">): Expression | undefined {
  if (context.outerScopes.length === 0 || holdsNode(call, ({ kind }) => kind === "query")) return undefined;
  const isUsed = (scope: Scope): boolean => columnsIn(call).some(({ name, table }) => scope.find(name, table));
  const owner = [clause.scope, ...context.outerScopes].find(isUsed);
  return owner instanceof OuterScope ? owner.bindAggregate(call) : undefined;
}
