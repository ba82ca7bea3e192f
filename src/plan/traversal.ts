/** Ways to look at, and to change, a plan's expressions whatever its operators are. */
import { column, contains, type Expression } from "../functions/expression/expression";
import { aggregate, project } from "./builders";
import type { Accumulation, Edge, Plan } from "./logical";

/** The same operator, with each of its own expressions changed. */
export function mapExpressions(plan: Plan, change: (expression: Expression) => Expression): Plan {
  const inKey = <Key extends { expression: Expression }>(key: Key): Key => ({
    ...key,
    expression: change(key.expression),
  });
  const inCall = <Call extends Accumulation>(call: Call): Call => ({ ...call, operands: call.operands.map(change) });
  const inEdge = (edge: Edge): Edge =>
    edge.unit === "value" ? { ...edge, key: change(edge.key), limit: change(edge.limit) } : edge;
  switch (plan.kind) {
    case "filter":
    case "join":
    case "sequentialFilter":
      return { ...plan, condition: change(plan.condition) };
    case "project":
      return project(plan.inputs[0], plan.columns.map(inKey));
    case "aggregate":
      return aggregate(plan.inputs[0], plan.keys.map(inKey), plan.accumulations.map(inCall));
    case "replicate":
      return { ...plan, count: change(plan.count) };
    case "window": {
      const calls = plan.calls.map((call) => ({ ...inCall(call), start: inEdge(call.start), end: inEdge(call.end) }));
      return { ...plan, partitionBy: plan.partitionBy.map(change), orderBy: plan.orderBy.map(inKey), calls };
    }
    default:
      return plan;
  }
}

/** What an operator itself computes from its inputs. */
export function expressionsOf(plan: Plan): Expression[] {
  if (plan.kind === "sort") return plan.keys.map((key) => column(key.column));
  const expressions: Expression[] = [];
  mapExpressions(plan, (expression) => {
    expressions.push(expression);
    return expression;
  });
  return expressions;
}

const outerIds = new WeakMap<Plan, ReadonlySet<number>>();

/** The columns of enclosing queries that a plan uses anywhere. */
export function outerIdsOf(plan: Plan): ReadonlySet<number> {
  let ids = outerIds.get(plan);
  if (!ids) {
    const found = new Set(plan.inputs.flatMap((input) => [...outerIdsOf(input)]));
    for (const expression of expressionsOf(plan))
      contains(expression, (node) => node.kind === "outer" && !found.add(node.id));
    ids = found;
    outerIds.set(plan, ids);
  }
  return ids;
}

export function countOperators(plan: Plan, test: (plan: Plan) => boolean): number {
  return plan.inputs.reduce((count, input) => count + countOperators(input, test), +test(plan));
}
