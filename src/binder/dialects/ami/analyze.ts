/**
 * `analyze`, whose aggregates work over the rows that a condition pairs with each row. Where that is a range, it is a
 * standard window. Anything else is a join of the rows with themselves, or with those in a range that it implies.
 */

import { ASCENDING } from "../../../columns/kernels/sort";
import { BIGINT } from "../../../columns/types/types";
import { SctError } from "../../../errors";
import type { Accumulate, AccumulatorName } from "../../../functions/definition";
import { and, asCompared, call, caseOf, compare, isNull, isSame, not } from "../../../functions/expression/builders";
import {
  column,
  columnIdsOf,
  constant,
  type Expression,
  fingerprint,
  replaceColumns,
  TRUE,
  usesOnly,
} from "../../../functions/expression/expression";
import { extend, fresh, join, kept, numbered, positioned, project, replicate } from "../../../plan/builders";
import type { Column, Computed, Edge, OrderKey, Plan } from "../../../plan/logical";
import type { AnalysisWindow } from "../../../syntax/ast";
import { share } from "../../common-subplans";
import type { BindContext } from "../../context";
import { aggregateOf, bindCall, filtered } from "../../expression/calls";
import { Binder, type SpecialCalls } from "../../expression/expression-binder";
import { bindOrder, PARTITION, WindowGroup } from "../../expression/windows";
import { type Accumulating, Aggregation, type Treatment } from "../../query/aggregation";
import { type Attachment, Block } from "../../query/block";
import { type Field, type Relation, Scope } from "../../scope";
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
    private readonly context: BindContext,
    private readonly copies: readonly Computed[],
    private readonly condition: Expression,
    /** It holds every pair, and has both edges. */
    private readonly frame?: Frame,
  ) {
    this.uses = copies.map(({ expression }) => expression);
    this.ordinal = context.newColumn(BIGINT);
    this.marker = fresh(context, TRUE);
    this.aggregation = new Aggregation(context, [column(this.ordinal)]);
  }

  get results(): readonly Column[] {
    return this.aggregation.results;
  }

  treating(treatment: Treatment): Accumulate {
    const isPaired = not(isNull(column(this.marker)));
    const distinctOn = treatment.distinctOn.length > 0 ? [...treatment.distinctOn, isPaired] : [];
    return filtered(this.aggregation.treating({ ...treatment, distinctOn }), isPaired);
  }

  apply(input: Plan): Plan {
    const { context, ordinal } = this;
    const { rows, enclose } = share(context, numbered(input, ordinal));
    const pairs = this.frame
      ? this.pairsWithin(rows, this.frame)
      : join("left", rows, project(rows, [...this.copies, this.marker]), this.condition);
    const owner = fresh(context, column(ordinal));
    const totals = project(extend(this.aggregation.plan(pairs), [owner]), [owner, ...this.results.map(kept)]);
    return enclose(join("left", rows, totals, compare("=", column(ordinal), column(owner))));
  }

  /** Sorted, a frame is a run of positions. Each row is repeated for those of its own, and joined by them. */
  private pairsWithin(rows: Plan, { partitionBy, key, lower, upper }: Frame): Plan {
    const { context } = this;
    const [position, index] = [context.newColumn(BIGINT), context.newColumn(BIGINT)];
    const ascending = (expression: Expression): OrderKey => ({ ...ASCENDING, expression });
    const order = [ascending(key as Expression)];
    const placed = share(context, positioned(rows, position, [], [...partitionBy.map(ascending), ...order]));
    const block = new Block(context, placed.rows);
    const within = new WindowGroup(context, block, partitionBy, order).within(lower as Edge, upper as Edge);
    const [[first], [count]] = [within("min", [column(position)], BIGINT), within("count", [], BIGINT)];
    // A row whose frame is empty still has its one pair.
    const times = caseOf([[compare(">", count, constant(BIGINT, 0)), count]], constant(BIGINT, 1));
    const theirs = fresh(context, column(position));
    return placed.enclose(
      join(
        "left",
        replicate(block.attach(placed.rows, [first, count]), times, index),
        project(placed.rows, [...this.copies, this.marker, theirs]),
        and([compare("=", call("+", first, column(index)), column(theirs)), this.condition]),
      ),
    );
  }
}

class Analysis implements Accumulating {
  /** The window's copy of each of the rows' columns. */
  readonly fields: Field[];
  readonly originals: ReadonlyMap<number, Expression>;
  private readonly orderBy: OrderKey[];
  private readonly pairs: SelfJoin;
  /** The standard window that has the same rows, and whether it has them in the order that was asked for. */
  private readonly window?: { group: WindowGroup; start: Edge; end: Edge; member: Expression; isInOrder: boolean };

  constructor(context: BindContext, block: Block, input: Relation, node: AnalysisWindow) {
    const scope = Scope.of(input);
    const copies = scope.visible.map((field) => fresh(context, column(field.column)));
    const table = node.name.text;
    this.fields = scope.visible.map(({ name }, index) => ({ name, table, column: copies[index], isMerged: true }));
    this.originals = new Map(copies.map(({ id, expression }) => [id, expression]));
    const binder = new Binder(context, { name: "a window", scope: new Scope([...input.fields, ...this.fields]) });
    const copyOf = new Map(copies.map((copy, index) => [scope.visible[index].column.id, column(copy)]));
    const inWindow = (expression: Expression): Expression => replaceColumns(expression, copyOf);

    const partitionBy = node.partitionBy?.map((key) => asCompared(this.own(binder.key(key)))) ?? [];
    const condition = binder.condition(node.on);
    this.orderBy = bindOrder(binder, node.orderBy).map((key) => ({ ...key, expression: inWindow(key.expression) }));
    const found = frameOf(condition, this.originals);
    const frame = found && { ...found, partitionBy: [...partitionBy, ...found.partitionBy] };
    this.pairs = new SelfJoin(
      context,
      copies,
      and([...partitionBy.map((key) => isSame(key, inWindow(key))), condition]),
      frame?.lower && frame.upper && frame,
    );
    block.addAttachment(this.pairs);

    if (!frame?.isExact) return;
    const { key, lower = PARTITION, upper = PARTITION, member } = frame;
    const asked = this.orderBy.map((each) => ({ ...each, expression: this.own(each.expression) }));
    const [first, ...later] = asked;
    const isInOrder = !key || !first || fingerprint(first.expression) === fingerprint(key);
    const descending = isInOrder && first?.descending === true;
    const [start, end] = descending ? [upper, lower] : [lower, upper];
    // Rows with no key lie beyond the edge that is a value, and so are in no frame.
    const order = key ? [{ expression: key, descending, nullsFirst: start !== PARTITION }, ...later] : asked;
    this.window = { group: new WindowGroup(context, block, frame.partitionBy, order), start, end, member, isInOrder };
  }

  treating({ distinctOn, orderBy }: Treatment): Accumulate {
    const { window } = this;
    return (name, operands, ...types) => {
      const hasOrder = orderBy.length === 0 && (window?.isInOrder || IGNORE_ORDER.includes(name));
      if (!window || !hasOrder || !operands.every((operand) => usesOnly(operand, this.originals))) {
        const order = orderBy.length > 0 || distinctOn.length > 0 ? orderBy : this.naturalOrder(name);
        return this.pairs.treating({ distinctOn, orderBy: order })(name, operands, ...types);
      }
      const within = window.group.within(window.start, window.end, distinctOn.length > 0);
      const values = operands.map((operand) => this.own(operand));
      return filtered(within, window.member === TRUE ? undefined : window.member)(name, values, ...types);
    };
  }

  private naturalOrder(name: AccumulatorName): OrderKey[] {
    return IGNORE_ORDER.includes(name) ? [] : this.orderBy;
  }

  private own(expression: Expression): Expression {
    return replaceColumns(expression, this.originals);
  }
}

export function analyzedCalls(
  context: BindContext,
  block: Block,
  input: Relation,
  nodes: AnalysisWindow[],
): SpecialCalls {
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
  return (binder, node) =>
    aggregateOf(node) && !node.over && binder.clause.aggregationFor
      ? bindCall(binder.with({ scope, aggregationFor, takesColumns: false }), node)
      : undefined;
}
