/**
 * `sum(openbal(...))` and its kin, which look at other rows than their group's. Each is one more branch of the
 * select's grouping, and so may add groups. A balance sorts each group's date among the daily totals, and a window
 * sums those before it.
 */

import { ASCENDING } from "../../../columns/kernels/sort";
import { BIGINT, isNumeric, type Type } from "../../../columns/types/types";
import { SctError, type Span } from "../../../errors";
import { sumType } from "../../../functions/aggregates/totals";
import { and, caseOf, isNull, not } from "../../../functions/expression/builders";
import { column, columnIdsOf, constant, type Expression, TRUE } from "../../../functions/expression/expression";
import { coalesce } from "../../../functions/scalar/conditionals";
import { aggregate, filter, fresh, join, projected, stacked } from "../../../plan/builders";
import type { Accumulation, Plan } from "../../../plan/logical";
import type { NodeOf, Select } from "../../../syntax/ast";
import type { BindContext } from "../../context";
import { checkPlain } from "../../expression/calls";
import type { SpecialCalls } from "../../expression/expression-binder";
import { PARTITION, WindowGroup } from "../../expression/windows";
import type { Aggregation, Rewrite } from "../../query/aggregation";
import { Block } from "../../query/block";
import type { Relation } from "../../scope";
import { holdsNode, isQuery } from "../../tree-search";
import { Timeline } from "./timeline";

interface Measure {
  /** The total before a group's first date, the total up to its last, or the latest day's alone. */
  readonly takes: "opening" | "closing" | "latest";
  /** It adds up the rows of every date, whatever the select asks of the date. */
  readonly hasHistory?: boolean;
  /** Every owner gets each period that has rows. */
  readonly fillsPeriods?: boolean;
}

const MEASURES: Record<string, Measure | undefined> = {
  openbal: { takes: "opening", hasHistory: true },
  closebal: { takes: "closing", hasHistory: true },
  lastchild: { takes: "latest" },
  lastprice: { takes: "latest", fillsPeriods: true },
  openbalwithzeroes: { takes: "opening", hasHistory: true, fillsPeriods: true },
  closebalwithzeroes: { takes: "closing", hasHistory: true, fillsPeriods: true },
  lastpricewithzeroes: { takes: "latest", hasHistory: true, fillsPeriods: true },
};

function isMeasure(node: Record<string, unknown> | NodeOf<"call">): boolean {
  const name = node.kind === "call" && (node as NodeOf<"call">).name.text?.toLowerCase();
  return typeof name === "string" && (name === "timeshift" || Object.hasOwn(MEASURES, name));
}

const measured = new WeakMap<Select, boolean>();

/** A tree serves many statements, so it is searched only once. */
export function hasMeasures(node: Select): boolean {
  return measured.getOrInsertComputed(node, () => holdsNode([node.items, node.having], isMeasure, isQuery));
}

function dated(rows: Plan, date: Expression): Plan {
  return filter(rows, not(isNull(date)));
}

function tiedToDates(name: string, span: Span): SctError {
  return new SctError("syntax", `${name} cannot ask this select's subquery about other dates`, {
    hint: "join its table instead",
    span,
  });
}

class MeasurePlanner {
  constructor(
    private readonly context: BindContext,
    private readonly block: Block,
    private readonly timeline: Timeline,
    private readonly value: Expression,
  ) {}

  /** Like each plan here, it has the keys and then one result. */
  shifted(keys: readonly Expression[], moving: Rewrite, moved: Expression, span: Span): Plan {
    const { block, timeline } = this;
    if (keys.flatMap((key) => block.usesBeneath(key)).some((use) => timeline.calendars.usesDate(timeline.resolve(use))))
      throw tiedToDates("timeshift", span);
    const asked = [...columnIdsOf([moved])]
      .map((id) => column({ id, type: moved.type }))
      .filter((each) => !timeline.isOwn(each));
    // The select's conditions are about the shifted date now, so its subqueries are answered before them.
    const answered = (dates: Plan): Plan => {
      if (asked.every((each) => block.missing(dates, each) === undefined)) return block.attach(dates, asked);
      throw new SctError("syntax", "a subquery in timeshift's shifted date can use only the table that has the date", {
        hint: "join its table instead",
        span,
      });
    };
    return this.grouped(timeline.rowsWith(moving, answered), keys.map(moving), "sum", this.value);
  }

  balances(keys: readonly Expression[], measure: Measure): Plan {
    const { context, timeline } = this;
    const { takes, hasHistory } = measure;
    const { calendars } = timeline;
    const others = keys.filter((key) => !calendars.isOfDate(...this.inputsOf(key)));
    const used = [...others, this.value].flatMap((each) => this.inputsOf(each));
    const history = hasHistory ? timeline.history(used) : timeline.all();
    const days = this.grouped(dated(history, calendars.date), [...others, calendars.date], "sum", this.value);
    const [date, total] = days.columns.slice(-2).map(column);
    const nothing = ({ type }: { type: Type }): Expression => constant(type, null);
    const dayKeys = keys.map((key) =>
      others.includes(key) ? column(days.columns[others.indexOf(key)]) : nothing(key),
    );
    const groups = this.groups(keys, others, measure, history);
    const both = stacked(context, [
      [groups, [...groups.columns.map(column), nothing(total), nothing(TRUE)]],
      [days, [...dayKeys, date, total, TRUE]],
    ]);
    const values = both.columns.map(column);
    const [at, amount, isDay] = values.slice(keys.length);
    const block = new Block(context, both);
    const partitionBy = values.filter((_, index) => others.includes(keys[index]));
    const upTo = new WindowGroup(context, block, partitionBy, [{ ...ASCENDING, expression: at }]).within(PARTITION, {
      unit: "groups",
      offset: takes === "opening" ? -1 : 0,
    });
    const [found] =
      takes === "latest"
        ? upTo("nth", [amount, isDay, constant(BIGINT, -1)], total.type)
        : upTo("sum", [amount], total.type);
    const hasBegun = measure.fillsPeriods && !hasHistory ? upTo("count", [isDay], BIGINT) : [];
    const result = hasHistory ? caseOf([[not(isNull(at)), coalesce([found, constant(total.type, 0)])]]) : found;
    const rows = filter(block.attach(both, [found]), and([isNull(isDay), ...hasBegun]));
    return projected(context, rows, [...values.slice(0, keys.length), result]);
  }

  /** Each group, and the date at which its measure is taken. */
  private groups(keys: readonly Expression[], others: readonly Expression[], measure: Measure, history: Plan): Plan {
    const { timeline } = this;
    const { date, anyDate } = timeline.calendars;
    const { takes, hasHistory, fillsPeriods } = measure;
    const end = takes === "opening" ? "min" : "max";
    if (!fillsPeriods) return this.grouped(timeline.all(), keys, end, hasHistory ? anyDate : date);
    const ofDate = keys.filter((key) => !others.includes(key));
    const periods = this.grouped(dated(hasHistory ? timeline.periods() : history, anyDate), ofDate, end, anyDate);
    const owners = this.grouped(history, others, end, date);
    const columns = keys.map((key) =>
      others.includes(key) ? owners.columns[others.indexOf(key)] : periods.columns[ofDate.indexOf(key)],
    );
    const values = [...columns, periods.columns[ofDate.length]].map(column);
    return projected(this.context, join("inner", owners, periods), values);
  }

  /** A value, and what its subqueries use, in terms of the tables' own columns. */
  private inputsOf(value: Expression): Expression[] {
    return [value, ...this.block.usesBeneath(value)].map(this.timeline.resolve);
  }

  private grouped(rows: Plan, keys: readonly Expression[], name: Accumulation["name"], operand: Expression): Plan {
    const result = this.context.newColumn(name === "sum" ? sumType(operand.type) : operand.type);
    return aggregate(
      this.block.attach(rows, [...keys, operand]),
      keys.map((key) => fresh(this.context, key)),
      [{ name, operands: [operand], results: [result] }],
    );
  }
}

function misuse(name: string, span: NodeOf<"call">): SctError {
  const operands = name === "timeshift" ? "measure, date, shifted date" : "measure, date";
  return new SctError("syntax", `${name} is written sum(${name}(${operands}))`, { span });
}

export function measureCalls(block: Block, grouping: Aggregation, input: Relation): SpecialCalls {
  return (binder, node) => {
    if (isMeasure(node)) throw misuse(node.name.text.toLowerCase(), node);
    const [inner] = node.operands;
    if (node.name.text.toLowerCase() !== "sum" || inner?.kind !== "call" || !isMeasure(inner)) return undefined;
    const name = inner.name.text.toLowerCase();
    const measure = MEASURES[name];
    const operandBinder = binder.with({ name, aggregationFor: undefined, windows: undefined });
    const [value, date, shifted] = inner.operands.map((operand) => operandBinder.bind(operand));
    const isPlain = node.operands.length === 1 && !(node.distinct || node.filter || node.over);
    if (!isPlain || !binder.clause.aggregationFor || inner.operands.length !== (measure ? 2 : 3))
      throw misuse(name, node);
    checkPlain(inner);
    if (!isNumeric(value.type) || date.kind !== "column")
      throw new SctError("type", `${name} takes a number, and then a column`, { span: inner });
    const timeline = new Timeline(input.plan, value, date);
    if ((!measure || measure.hasHistory) && timeline.isTiedToItsDates) throw tiedToDates(name, inner);
    const planner = new MeasurePlanner(binder.context, block, timeline, value);
    if (measure) return grouping.addBranch(sumType(value.type), (keys) => planner.balances(keys, measure));
    const moving = timeline.moving(shifted);
    if (moving) return grouping.addBranch(sumType(value.type), (keys) => planner.shifted(keys, moving, shifted, inner));
    throw new SctError("syntax", "timeshift cannot take the shifted date from a calendar that is joined on the date", {
      hint: "compute it from the date, as with dateadd",
      span: inner.operands[2],
    });
  };
}
