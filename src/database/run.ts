/** One statement as it runs: everything that its handler works with. */
import type { Value } from "../columns/types";
import { assert, type Notice } from "../errors";
import { streamPlan } from "../executor/execute";
import type { Execution } from "../executor/execution";
import { toDouble } from "../functions/convert";
import { evaluate } from "../functions/evaluate";
import { bindAlone } from "../planner/binder";
import { Context, type Environment } from "../planner/context";
import type { Plan } from "../planner/plan";
import { namedColumns } from "../planner/query";
import { rewrite } from "../planner/rewrites/rules";
import type { Relation } from "../planner/scope";
import type { StoredExpression } from "../storage/schema";
import type { Table } from "../storage/table";
import { parseExpression } from "../syntax/parser";
import type { Piece } from "../syntax/piece";
import { Script } from "../syntax/script";
import type { ExpressionNode, Name, Option } from "../syntax/tree";
import type { Connection } from "./connection";
import type { Listener } from "./listener";
import type { Lifetime, Transaction } from "./transaction";
import type { Workplace } from "./writing/appender";

/** Where a statement writes. */
export interface Target extends Workplace {
  readonly lifetime: Lifetime;
}

export class Run implements Environment {
  readonly context: Context;
  readonly execution: Execution;

  constructor(
    readonly connection: Connection,
    readonly transaction: Transaction,
    piece: Piece,
    readonly listener: Listener,
    readonly warn: (notice: Notice) => void,
  ) {
    this.context = new Context(this, piece);
    this.execution = connection.execution;
  }

  table(name: Name): Table {
    return this.transaction.require(name);
  }

  parseStored({ sql, dialect }: StoredExpression): { piece: Piece; node: ExpressionNode } {
    const piece = Script.of("a stored definition", sql).next(dialect);
    assert(piece, "stored text is never empty");
    return { piece, node: parseExpression(piece) };
  }

  /** Gets ready to change the table that `name` means, or to make it. */
  async target(name: Name, lifetime = this.transaction.lifetimeOf(name)): Promise<Target> {
    return { lifetime, execution: this.execution, home: await this.transaction.prepareToChange(lifetime) };
  }

  rewritten(plan: Plan): Plan {
    return this.connection.database.options.skipRewrites ? plan : rewrite(plan);
  }

  /** Sends a result to the listener, and counts its rows. */
  async show(relation: Relation): Promise<number> {
    let rows = 0;
    const plan = this.rewritten(namedColumns(relation));
    this.listener.columns(relation.fields.map(({ name, column }) => ({ name, type: column.type })));
    await streamPlan(this.execution, plan, (batch) => {
      rows += batch.rows;
      return this.listener.rows(batch);
    });
    return rows;
  }

  /** A bare word stands for itself, and true and false are those words. */
  valueOf({ value }: Option): Value {
    if ("text" in value) return value.text;
    if (value.kind === "boolean") return String(value.value);
    const expression = bindAlone(this.context, value, "an option");
    return expression.type.kind === "decimal"
      ? toDouble(evaluate(expression) as number, expression.type.scale)
      : evaluate(expression);
  }
}
