/**
 * `sum(openbal(...))` and its kin, which look at other rows than their group's. Each is one more branch of the
 * select's grouping, and so may add groups. A balance sorts each group's date among the daily totals, and a window
 * sums those before it.
 */
import { ASCENDING } from "../../columns/sort";
import { BIGINT, isNumeric, type Type } from "../../columns/types";
import { SctError } from "../../errors";
import { sumType } from "../../functions/aggregates/totals";
import { and, cast, isNull, not } from "../../functions/build";
import { coalesce } from "../../functions/conditionals";
import { column, constant, type Expression, replaceColumns, TRUE } from "../../functions/expression";
import type { NodeOf } from "../../syntax/tree";
import type { Aggregation } from "../aggregation";
import type { SpecialCalls } from "../binder";
import { Block } from "../block";
import type { Context } from "../context";
import { aggregate, filter, fresh, join, project, stacked } from "../operators";
import type { Accumulation, Plan } from "../plan";
import type { Relation } from "../scope";
import { holdsNode, isQuery } from "../tree-search";
import { PARTITION, WindowGroup } from "../windows";
import { Timeline } from "./timeline";

type About = Parameters<Timeline["condition"]>[0];

interface Measure {
  /** The total before a group's first date, the total up to its last, or the latest day's alone. */
  readonly takes: "opening" | "closing" | "latest";
  /** The part of `where` that the rows it adds up must meet. */
  readonly history: About;
  /** If this is given, every group gets each period that has rows under this part of `where`. */
  readonly periods?: About;
}

const MEASURES: Record<string, Measure | undefined> = {
  openbal: { takes: "opening", history: "others" },
  closebal: { takes: "closing", history: "others" },
  lastchild: { takes: "latest", history: "all" },
  lastprice: { takes: "latest", history: "all", periods: "all" },
  openbalwithzeroes: { takes: "opening", history: "others", periods: "date" },
  closebalwithzeroes: { takes: "closing", history: "others", periods: "date" },
  lastpricewithzeroes: { takes: "latest", history: "others", periods: "date" },
};

function isMeasure(node: Record<string, unknown> | NodeOf<"call">): boolean {
  const name = node.kind === "call" && (node as NodeOf<"call">).name.text?.toLowerCase();
  return typeof name === "string" && (name === "timeshift" || Object.hasOwn(MEASURES, name));
}

export function holdsMeasure(tree: unknown): boolean {
  return holdsNode(tree, isMeasure, isQuery);
}

class MeasurePlanner {
  constructor(
    private readonly context: Context,
    private readonly block: Block,
    private readonly timeline: Timeline,
    private readonly value: Expression,
  ) {}

  /** Like each plan here, it has the keys and then one result. */
  shifted(keys: readonly Expression[], moved: ReadonlyMap<number, Expression>): Plan {
    const movedKeys = keys.map((key) => replaceColumns(key, moved));
    return this.grouped(this.timeline.rowsWith(moved), movedKeys, "sum", this.value);
  }

  balances(keys: readonly Expression[], measure: Measure): Plan {
    const { context, timeline } = this;
    const { takes, history } = measure;
    const others = keys.filter((key) => !timeline.isOfDate(key));
    const days = this.grouped(
      this.rows(history, not(isNull(timeline.date))),
      [...others, timeline.date],
      "sum",
      this.value,
    );
    const [date, total] = days.columns.slice(-2).map(column);
    const nothing = ({ type }: { type: Type }): Expression => constant(type, null);
    const dayKeys = keys.map((key) =>
      others.includes(key) ? column(days.columns[others.indexOf(key)]) : nothing(key),
    );
    const groups = this.groups(keys, others, measure);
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
    const hasZeroes = history === "others";
    const hasBegun = measure.periods && !hasZeroes ? upTo("count", [isDay], BIGINT) : [];
    const result = hasZeroes ? coalesce([found, constant(total.type, 0)]) : found;
    return project(
      filter(block.attach(both, [found]), and([isNull(isDay), ...hasBegun])),
      [...values.slice(0, keys.length), result].map((each) => fresh(context, each)),
    );
  }

  /** Each group, and the date at which its measure is taken. */
  private groups(keys: readonly Expression[], others: readonly Expression[], measure: Measure): Plan {
    const [{ date }, end] = [this.timeline, measure.takes === "opening" ? "min" : "max"] as const;
    if (!measure.periods) return this.grouped(this.rows("all"), keys, end, date);
    const ofDate = keys.filter((key) => !others.includes(key));
    const periods = this.grouped(this.rows(measure.periods, not(isNull(date))), ofDate, end, date);
    const owners = this.grouped(this.rows(measure.history), others, end, date);
    const columns = keys.map((key) =>
      others.includes(key) ? owners.columns[others.indexOf(key)] : periods.columns[ofDate.indexOf(key)],
    );
    return project(
      join("inner", owners, periods),
      [...columns, periods.columns[ofDate.length]].map((each) => fresh(this.context, column(each))),
    );
  }

  private rows(about: About, more: Expression = TRUE): Plan {
    const { timeline } = this;
    return filter(this.block.attach(timeline.unfiltered, [more]), and([timeline.condition(about), more]));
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

export function measureCalls(block: Block, grouping: Aggregation, input: Relation, hasWhere: boolean): SpecialCalls {
  return (binder, node) => {
    if (isMeasure(node)) throw misuse(node.name.text.toLowerCase(), node);
    const [inner] = node.operands;
    if (node.name.text.toLowerCase() !== "sum" || inner?.kind !== "call" || !isMeasure(inner)) return undefined;
    const name = inner.name.text.toLowerCase();
    const [measure, operandBinder] = [
      MEASURES[name],
      binder.with({ name, aggregationFor: undefined, windows: undefined }),
    ];
    const [value, date, shifted] = inner.operands.map((operand) => operandBinder.bind(operand));
    const isPlain = node.operands.length === 1 && !(node.distinct || node.filter || node.over);
    if (!isPlain || !binder.clause.aggregationFor || inner.operands.length !== (measure ? 2 : 3))
      throw misuse(name, node);
    if (!isNumeric(value.type) || date.kind !== "column")
      throw new SctError("type", `${name} takes a number, and then a column`, { span: inner });
    const timeline = new Timeline(input, hasWhere, value, date);
    const planner = new MeasurePlanner(binder.context, block, timeline, value);
    if (measure) return grouping.addBranch(sumType(value.type), (keys) => planner.balances(keys, measure));
    const own = timeline.date as typeof date;
    const moved = new Map([[own.id, cast(replaceColumns(shifted, new Map([[date.id, own]])), own.type)]]);
    return grouping.addBranch(sumType(value.type), (keys) => planner.shifted(keys, moved));
  };
}
