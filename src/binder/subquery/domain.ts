/**
 * The general case of a correlated subquery, after Neumann and Kemper's "Unnesting Arbitrary Queries". The distinct
 * values of the outer columns, called the domain, are joined in beneath the subquery, and every operator above works
 * for each of those values apart.
 */
import { BIGINT, typesOf } from "../../columns/types/types";
import { SctError } from "../../errors";
import { allSame, and, compare } from "../../functions/expression/builders";
import { column, constant } from "../../functions/expression/expression";
import { coalesce } from "../../functions/scalar/conditionals";
import {
  aggregate,
  extend,
  filter,
  fresh,
  join,
  kept,
  narrowed,
  newColumns,
  positioned,
  project,
  withInputs,
} from "../../plan/builders";
import type { Column, Plan, PlanOf } from "../../plan/logical";
import { countOperators, mapExpressions } from "../../plan/traversal";
import { type Correlation, valueForNoRows } from "./correlation";

interface Pushed {
  /** It has the columns that it had, and the stand-ins. */
  readonly plan: Plan;
  /** A column for each outer one. */
  readonly standIns: readonly Column[];
}

export class DomainPusher {
  /** The stand-ins of each named plan that the domain has been pushed into. */
  private readonly named = new Map<number, readonly Column[]>();

  constructor(
    private readonly correlation: Correlation,
    private readonly outerRows: Plan,
  ) {}

  push(plan: Plan): Pushed {
    if (!this.isNeededBy(plan)) {
      const domain = this.domain();
      return { plan: join("inner", plan, domain), standIns: domain.columns };
    }
    switch (plan.kind) {
      case "join":
        return this.intoJoin(plan);
      case "union":
      case "recursion":
        return this.intoUnion(plan);
      case "with": {
        const definition = this.isNeededBy(plan.inputs[0]) ? this.push(plan.inputs[0]) : undefined;
        if (definition) this.named.set(plan.name, definition.standIns);
        const body = this.push(plan.inputs[1]);
        return { ...body, plan: withInputs(plan, [definition?.plan ?? plan.inputs[0], body.plan]) };
      }
      case "reference": {
        const standIns = (this.named.get(plan.name) ?? []).map(({ id, type }) => ({
          ...this.correlation.context.newColumn(type),
          of: id,
        }));
        return { plan: { ...plan, columns: [...plan.columns, ...standIns] }, standIns };
      }
      default:
        if (plan.kind !== "positionalJoin" && plan.kind !== "sequentialFilter")
          return this.intoUnary(plan, this.push(plan.inputs[0]));
        throw new SctError("syntax", "all_each and columns of different lengths cannot depend on an outer query", {
          hint: "use a join",
        });
    }
  }

  private isNeededBy(plan: Plan): boolean {
    return (
      this.correlation.reaches(plan) ||
      countOperators(plan, (each) => each.kind === "reference" && this.named.has(each.name)) > 0
    );
  }

  private domain(): Plan {
    const { columns, context } = this.correlation;
    const keys = columns.map((each) => fresh(context, column(each)));
    return aggregate(this.outerRows, keys, []);
  }

  private localized<Kind extends Plan>(plan: Kind, standIns: readonly Column[]): Kind {
    return mapExpressions(plan, (expression) => this.correlation.local(expression, standIns)) as Kind;
  }

  private intoUnary(given: Plan, { plan: input, standIns }: Pushed): Pushed {
    const plan = this.localized(given, standIns);
    switch (plan.kind) {
      case "project":
        return { plan: project(input, [...plan.columns, ...standIns.map(kept)]), standIns };
      case "aggregate":
        if (plan.keys.length === 0) return this.totals(plan, input, standIns);
        return { plan: aggregate(input, [...plan.keys, ...standIns.map(kept)], plan.accumulations), standIns };
      case "window":
        return {
          plan: withInputs({ ...plan, partitionBy: [...standIns.map(column), ...plan.partitionBy] }, [input]),
          standIns,
        };
      case "limit":
        return { plan: this.limited(plan, input, standIns), standIns };
      default:
        return { plan: withInputs(plan, [input]), standIns };
    }
  }

  /** Each value of the domain has its total, even if it has no rows. */
  private totals({ accumulations }: PlanOf<"aggregate">, input: Plan, standIns: readonly Column[]): Pushed {
    const { context } = this.correlation;
    const inner = accumulations.map((each) => ({ ...each, results: newColumns(context, typesOf(each.results)) }));
    const domain = this.domain();
    const joined = join("left", domain, aggregate(input, standIns.map(kept), inner), allSame(domain.columns, standIns));
    const results = accumulations.flatMap((each, index) =>
      each.results.map((result, at) => ({ ...result, expression: valueForNoRows(each, inner[index].results[at]) })),
    );
    return { plan: project(joined, [...results, ...domain.columns.map(kept)]), standIns: domain.columns };
  }

  private limited({ offset, count, fromEnd }: PlanOf<"limit">, input: Plan, standIns: readonly Column[]): Plan {
    const position = this.correlation.context.newColumn(BIGINT);
    const counted = positioned(input, position, standIns.map(column)) as PlanOf<"window">;
    const calls = counted.calls.map((call) => (fromEnd ? { ...call, start: call.end, end: call.start } : call));
    const last = Math.min(offset + count, Number.MAX_SAFE_INTEGER);
    const isKept = and([
      compare(">", column(position), constant(BIGINT, offset)),
      compare("<=", column(position), constant(BIGINT, last)),
    ]);
    return filter({ ...counted, calls }, isKept);
  }

  private intoJoin(plan: PlanOf<"join">): Pushed {
    const [left, right] = plan.inputs;
    if (plan.type === "inner" && this.isNeededBy(right) && !this.isNeededBy(left)) {
      const { plan: pushed, standIns } = this.push(right);
      return { plan: withInputs(this.localized(plan, standIns), [left, pushed]), standIns };
    }
    const first = this.push(left);
    const local = this.localized(plan, first.standIns);
    if (plan.type !== "full" && !this.isNeededBy(right))
      return { ...first, plan: withInputs(local, [first.plan, right]) };
    const second = this.push(right);
    const joined = withInputs(
      { ...local, condition: and([local.condition, allSame(first.standIns, second.standIns)]) },
      [first.plan, second.plan],
    );
    if (plan.type !== "full") return { ...first, plan: joined };
    const standIns = first.standIns.map((each, index) =>
      fresh(this.correlation.context, coalesce([column(each), column(second.standIns[index])])),
    );
    return { plan: extend(joined, standIns), standIns };
  }

  private intoUnion(plan: PlanOf<"union" | "recursion">): Pushed {
    const { columns, context } = this.correlation;
    const standIns = columns.map(({ type }) => context.newColumn(type));
    if (plan.kind === "recursion") this.named.set(plan.name, standIns);
    const inputs = plan.inputs.map((input) => {
      const pushed = this.push(input);
      return narrowed(pushed.plan, [...input.columns, ...pushed.standIns]);
    });
    return { plan: { ...plan, columns: [...plan.columns, ...standIns], inputs }, standIns };
  }
}
