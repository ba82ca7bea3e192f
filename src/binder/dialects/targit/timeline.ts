/** A select's rows as they are seen along one date: those of all dates, those of all owners, and those moved in time. */
import { cast } from "../../../functions/expression/builders";
import {
  type Expression,
  fingerprint,
  idsOf,
  substitute,
  TRUE,
  usesOnly,
} from "../../../functions/expression/expression";
import { filter, withInputs } from "../../../plan/builders";
import type { Plan, PlanOf } from "../../../plan/logical";
import type { Rewrite } from "../../query/aggregation";
import { Calendars } from "./calendars";
import { Flattening, isAsking, mapTests } from "./flattening";

function replacing(old: Expression, value: Expression, within: Expression): Expression {
  return substitute(within, (node) => (fingerprint(node) === fingerprint(old) ? value : undefined));
}

export class Timeline {
  readonly calendars: Calendars;
  readonly resolve: Rewrite;
  private readonly flat: Flattening;

  constructor(
    input: Plan,
    measure: Expression,
    private readonly given: Expression,
  ) {
    this.flat = new Flattening(input);
    this.resolve = this.flat.resolve;
    this.calendars = new Calendars(this.flat, this.resolve(measure), this.resolve(given));
  }

  /** Whether a subquery was worked out for just the dates that the select has, so that it cannot answer for others. */
  get isTiedToItsDates(): boolean {
    const { flat, calendars } = this;
    return flat.tests.some((test) => test.kind === "same" && calendars.usesDate(test) && flat.usesAnswer(test));
  }

  /** The select's own rows. */
  all(): Plan {
    return this.flat.restore(this.flat.plan);
  }

  /** The rows of every date. A calendar may lack some, so it is left out unless `used` or a condition needs it. */
  history(used: readonly Expression[]): Plan {
    const { flat, calendars } = this;
    const isOfDate = (test: Expression): boolean => calendars.isOfDate(test);
    const staying = [...used, ...flat.tests.filter((test) => !isOfDate(test))];
    const needed = new Set(staying.flatMap((value) => calendars.neededBy(value)));
    return this.rebuilt(this.dropping(isOfDate), (table) =>
      calendars.has(table) && !needed.has(table) ? undefined : table,
    );
  }

  /** The rows of every owner. */
  periods(): Plan {
    return this.rebuilt(this.dropping((test) => !this.calendars.isOfDate(test)));
  }

  /** Rewrites a value as it would be if each row's date were `moved`. Undefined if that is a calendar's to say. */
  moving(moved: Expression): Rewrite | undefined {
    const { resolve, calendars } = this;
    const { date } = calendars;
    const own = cast(replacing(resolve(this.given), date, resolve(moved)), date.type);
    return calendars.areUsedBy(own) ? undefined : (value) => replacing(date, own, resolve(value));
  }

  /** Whether a value needs nothing but the select's rows. */
  isOwn(value: Expression): boolean {
    return usesOnly(this.resolve(value), { has: (id) => this.flat.tableOf(id) !== undefined });
  }

  /** The rows that the select would have if its conditions were rewritten, and the date's table `extended`. */
  rowsWith(rewrite: Rewrite, extended: (table: Plan) => Plan): Plan {
    const [dates] = this.flat.tablesOf(this.calendars.date);
    return this.rebuilt(rewrite, (table) => (table === dates ? extended(table) : table));
  }

  /** A test that joins tables stays, and so does one that only decides which rows a subquery or an outer join pairs. */
  private dropping(isDropped: (test: Expression) => boolean): (test: Expression, isPairing: boolean) => Expression {
    return (test, isPairing) => (isPairing || this.flat.isJoining(test) || !isDropped(test) ? test : TRUE);
  }

  /** The rows with their tests changed, and their tables replaced. A table that is left out takes its tests along. */
  private rebuilt(
    change: (test: Expression, isPairing: boolean) => Expression,
    replace: (table: Plan) => Plan | undefined = (table) => table,
  ): Plan {
    const { flat, calendars } = this;
    const conditionOver = (plan: PlanOf<"filter" | "join">, inputs: Plan[]): Expression => {
      const present = idsOf(inputs.flatMap(({ columns }) => columns));
      const isOuter = plan.kind === "join" && plan.type !== "inner" && inputs.length === 2;
      return mapTests(plan.condition, (test) => {
        if (!usesOnly(test, present)) return TRUE;
        const isOfCalendar = calendars.areUsedBy(test);
        // What a view or a subquery asks of its facts is part of the table that it is.
        if (flat.nested.has(plan) && !isOfCalendar && !flat.isJoining(test)) return test;
        return change(test, isAsking(plan) || (isOuter && !isOfCalendar));
      });
    };
    const rebuild = (plan: Plan): Plan | undefined => {
      if (flat.tables.has(plan)) return replace(plan);
      if (plan.kind !== "filter" && plan.kind !== "join") {
        const body = rebuild(plan.inputs[1]);
        return body && withInputs(plan, [plan.inputs[0], body]);
      }
      const sides = plan.inputs.map(rebuild);
      const inputs = sides.filter((side) => side !== undefined);
      if (inputs.length === sides.length)
        return withInputs({ ...plan, condition: conditionOver(plan, inputs) }, inputs);
      if (isAsking(plan)) return sides[0];
      // An outer join's condition takes no row from a side that it keeps.
      const keeps = plan.kind === "join" && (plan.type === "full" || (plan.type === "left" && sides[0]));
      return inputs[0] && (keeps ? inputs[0] : filter(inputs[0], conditionOver(plan, inputs)));
    };
    return flat.restore(rebuild(flat.plan) as Plan);
  }
}
