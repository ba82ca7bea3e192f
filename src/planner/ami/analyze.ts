/**
 * `analyze`, whose aggregates work over the rows that a condition pairs with each row. Where that is a range, it is a
 * standard window. Anything else is a join of the rows with themselves.
 */
import { ASCENDING } from "../../columns/sort";
import { BIGINT, type Type } from "../../columns/types";
import { SctError } from "../../errors";
import { and, compare, isNull, isSame, not } from "../../functions/build";
import type { AccumulatorName } from "../../functions/definition";
import {
  column,
  columnIdsOf,
  type Expression,
  fingerprint,
  replaceColumns,
  TRUE,
  usesOnly,
} from "../../functions/expression";
import type { AnalysisWindow } from "../../syntax/tree";
import { type Accumulating, Aggregation, type Treatment } from "../aggregation";
import { Binder, type SpecialCalls } from "../binder";
import type { Attachment, Block } from "../block";
import { aggregateOf, bindCall, filtered } from "../calls";
import type { Context } from "../context";
import { extend, fresh, join, kept, numbered, project } from "../operators";
import type { Column, Computed, OrderKey, Plan } from "../plan";
import { type Field, type Relation, Scope } from "../scope";
import { share } from "../sharing";
import { bindOrder, PARTITION, WindowGroup } from "../windows";
import { type Frame, frameOf } from "./frames";

const IGNORE_ORDER: readonly AccumulatorName[] = ["count", "total", "sum", "min", "max", "comoment", "quantile"];

/** The aggregates of each row's pairs. */
class SelfJoin implements Attachment, Accumulating {
  readonly uses: Expression[];
  private readonly ordinal: Column;
  /** NULL in the one pair of a row that has none. */
  private readonly marker: Computed;
  private readonly aggregation: Aggregation;

  constructor(
    private readonly context: Context,
    private readonly copies: readonly Computed[],
    private readonly condition: Expression,
  ) {
    this.uses = copies.map(({ expression }) => expression);
    this.ordinal = context.newColumn(BIGINT);
    this.marker = fresh(context, TRUE);
    this.aggregation = new Aggregation(context, [column(this.ordinal)]);
  }

  get results(): readonly Column[] {
    return this.aggregation.results;
  }

  accumulate(
    name: AccumulatorName,
    operands: readonly Expression[],
    types: Type[],
    treatment: Treatment,
  ): Expression[] {
    const isPaired = not(isNull(column(this.marker)));
    const distinctOn = treatment.distinctOn.length > 0 ? [...treatment.distinctOn, isPaired] : [];
    const accumulate = filtered(
      (_, values) => this.aggregation.accumulate(name, values, types, { ...treatment, distinctOn }),
      isPaired,
    );
    return accumulate(name, operands);
  }

  apply(input: Plan): Plan {
    const { context, ordinal } = this;
    const { rows, enclose } = share(context, numbered(input, ordinal));
    const pairs = join("left", rows, project(rows, [...this.copies, this.marker]), this.condition);
    const owner = fresh(context, column(ordinal));
    const totals = project(extend(this.aggregation.plan(pairs), [owner]), [owner, ...this.results.map(kept)]);
    return enclose(join("left", rows, totals, compare("=", column(ordinal), column(owner))));
  }
}

class Analysis implements Accumulating {
  /** The window's copy of each of the rows' columns. */
  readonly fields: Field[];
  readonly originals: ReadonlyMap<number, Expression>;
  private readonly orderBy: OrderKey[];
  private readonly pairs: SelfJoin;
  private readonly frame?: Frame;
  private readonly group?: WindowGroup;
  /** The standard window has the order that was asked for. */
  private readonly isInOrder: boolean;

  constructor(context: Context, block: Block, input: Relation, node: AnalysisWindow) {
    const scope = Scope.of(input);
    const copies = scope.visible.map((field) => fresh(context, column(field.column)));
    const table = node.name.text;
    this.fields = scope.visible.map(({ name }, index) => ({ name, table, column: copies[index], isMerged: true }));
    this.originals = new Map(copies.map(({ id, expression }) => [id, expression]));
    const binder = new Binder(context, { name: "a window", scope: new Scope([...input.fields, ...this.fields]) });
    const copyOf = new Map(copies.map((copy, index) => [scope.visible[index].column.id, column(copy)]));
    const inWindow = (expression: Expression): Expression => replaceColumns(expression, copyOf);

    const partitionBy = node.partitionBy?.map((key) => this.own(binder.bind(key))) ?? [];
    const condition = binder.condition(node.on);
    this.orderBy = bindOrder(binder, node.orderBy).map((key) => ({ ...key, expression: inWindow(key.expression) }));
    this.pairs = new SelfJoin(
      context,
      copies,
      and([...partitionBy.map((key) => isSame(key, inWindow(key))), condition]),
    );
    block.addAttachment(this.pairs);

    this.frame = frameOf(condition, this.originals);
    const { key, lower } = this.frame ?? {};
    const asked = this.orderBy.map((each) => ({ ...each, expression: this.own(each.expression) }));
    const [first, ...later] = asked;
    this.isInOrder = !key || !first || (!first.descending && fingerprint(first.expression) === fingerprint(key));
    // Rows with no key lie beyond the edge that is a value, and so are in no frame.
    const order = key ? [{ ...ASCENDING, expression: key, nullsFirst: lower !== undefined }, ...later] : asked;
    this.group = this.frame && new WindowGroup(context, block, [...partitionBy, ...this.frame.partitionBy], order);
  }

  accumulate(
    name: AccumulatorName,
    operands: readonly Expression[],
    types: Type[],
    treatment: Treatment,
  ): Expression[] {
    const { frame, group } = this;
    const { distinctOn, orderBy } = treatment;
    const hasOrder = orderBy.length === 0 && (this.isInOrder || IGNORE_ORDER.includes(name));
    if (!frame || !group || !hasOrder || !operands.every((operand) => usesOnly(operand, this.originals))) {
      const order = orderBy.length > 0 || distinctOn.length > 0 ? orderBy : this.naturalOrder(name);
      return this.pairs.accumulate(name, operands, types, { distinctOn, orderBy: order });
    }
    const within = group.within(frame.lower ?? PARTITION, frame.upper ?? PARTITION, distinctOn.length > 0);
    const values = operands.map((operand) => this.own(operand));
    return filtered(within, frame.member === TRUE ? undefined : frame.member)(name, values, ...types);
  }

  private naturalOrder(name: AccumulatorName): OrderKey[] {
    return IGNORE_ORDER.includes(name) ? [] : this.orderBy;
  }

  private own(expression: Expression): Expression {
    return replaceColumns(expression, this.originals);
  }
}

export function analyzedCalls(context: Context, block: Block, input: Relation, nodes: AnalysisWindow[]): SpecialCalls {
  const windows = nodes.map((node) => new Analysis(context, block, input, node));
  const scope = new Scope([...input.fields, ...windows.flatMap(({ fields }) => fields)]);
  const aggregationFor = (operands: readonly Expression[]): Analysis => {
    const ids = [...columnIdsOf(operands)];
    const used = ids.length === 0 ? windows : windows.filter(({ originals }) => ids.some((id) => originals.has(id)));
    if (used.length === 1) return used[0];
    throw new SctError("syntax", "an aggregate of analyze must use the columns of one window", {
      hint: `write them as ${nodes[0].name.text}.COLUMN`,
    });
  };
  return (binder, node) => {
    return aggregateOf(node) && !node.over && binder.clause.aggregationFor
      ? bindCall(binder.with({ scope, aggregationFor, takesColumns: false }), node)
      : undefined;
  };
}
