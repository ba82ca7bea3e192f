/**
 * `nearest` joins. The rows of both sides are sorted together, by the condition's equalities and then by value, and a
 * window gives each left row the number of its neighbour from the right. The join itself is then one on that number.
 */
import { ASCENDING } from "../../../columns/kernels/sort";
import { BIGINT, type Type } from "../../../columns/types/types";
import { at, SctError, type Span } from "../../../errors";
import type { FrameEdge } from "../../../functions/definition";
import { and, call, caseOf, cast, compare, isNull, not, or } from "../../../functions/expression/builders";
import { commonTypeOf } from "../../../functions/expression/common-type";
import {
  type Comparison,
  column,
  conjunctsOf,
  constant,
  type Expression,
  idsOf,
  usesOnly,
} from "../../../functions/expression/expression";
import { extend, filter, firstOfEach, fresh, join, numbered, ordered, project, stacked } from "../../../plan/builders";
import type { Column, Plan } from "../../../plan/logical";
import { share } from "../../common-subplans";
import type { BindContext } from "../../context";
import { type Across, across } from "../../expression/comparison-sides";
import { PARTITION, WindowGroup } from "../../expression/windows";
import { Block } from "../../query/block";
import type { Joiner } from "../../query/joins";

interface Matching {
  readonly left: Plan;
  readonly right: Plan;
  /** The number of each right row. */
  readonly ordinal: Column;
  readonly nearness: Across;
}

/** The left rows, and the number of the right row that each has chosen. */
interface Choice {
  readonly plan: Plan;
  readonly chosen: Expression;
}

function distance(one: Expression, other: Expression): Expression {
  return caseOf([[compare("<", one, other), call("-", other, one)]], call("-", one, other));
}

/** Of right rows with one value, it is the last when looking back, and the first when looking on. */
function neighbour(group: WindowGroup, operator: Comparison, guard: Expression, value: Expression): Expression {
  const looksBack = operator[0] === ">";
  const edge: FrameEdge = { unit: "groups", offset: operator.endsWith("=") ? 0 : looksBack ? -1 : 1 };
  const accumulate = looksBack ? group.within(PARTITION, edge) : group.within(edge, PARTITION);
  return accumulate("nth", [value, guard, constant(BIGINT, looksBack ? -1 : 1)], value.type)[0];
}

function byMerging(
  context: BindContext,
  { left, right, ordinal, nearness }: Matching,
  keys: readonly Across[],
): Choice {
  const pairs = [nearness, ...keys];
  const types = pairs.map(({ first, second }): Type => commonTypeOf([first.type, second.type], "the two sides"));
  const [ours, theirs] = (["first", "second"] as const).map((side) =>
    pairs.map((pair, index) => cast(pair[side], types[index])),
  );
  const nothing = ({ type }: { type: Type }): Expression => constant(type, null);
  const both = stacked(context, [
    [left, [nothing(ordinal), ...ours, ...left.columns.map(column)]],
    [filter(right, not(or(theirs.map(isNull)))), [column(ordinal), ...theirs, ...left.columns.map(nothing)]],
  ]);
  const [number, value, ...rest] = both.columns.map(column);
  const block = new Block(context, both);
  const group = new WindowGroup(context, block, rest.slice(0, keys.length), [{ ...ASCENDING, expression: value }]);
  const beside = (operator: Comparison, wanted: Expression): Expression => neighbour(group, operator, number, wanted);
  const eitherSide = (): Expression => {
    const isLaterNearer = compare("<", distance(value, beside("<", value)), distance(value, beside(">=", value)));
    return caseOf([[or([isNull(beside(">=", number)), isLaterNearer]), beside("<", number)]], beside(">=", number));
  };
  const found = nearness.operator === "=" ? eitherSide() : beside(nearness.operator, number);
  const chosen = fresh(context, caseOf([[not(isNull(value)), found]]));
  const carried = left.columns.map(({ id, type }, index) => ({ id, type, expression: rest[keys.length + index] }));
  return {
    plan: project(filter(block.attach(both, [found]), isNull(number)), [...carried, chosen]),
    chosen: column(chosen),
  };
}

/** For a condition with more than equalities between the sides: of each left row's pairs, the nearest. */
function byPairs(context: BindContext, { left, right, ordinal, nearness }: Matching, condition: Expression): Choice {
  const { operator, first, second } = nearness;
  const leftOrdinal = context.newColumn(BIGINT);
  const shared = share(context, numbered(left, leftOrdinal));
  const isInReach = operator === "=" ? not(or([first, second].map(isNull))) : compare(operator, first, second);
  const isBack = compare(operator === "<=" ? ">" : ">=", first, second);
  const order = [
    ...(operator === "=" ? [{ ...ASCENDING, expression: distance(first, second) }] : []),
    { ...ASCENDING, descending: operator[0] === ">", expression: second },
    { ...ASCENDING, expression: caseOf([[isBack, call("unary -", column(ordinal))]], column(ordinal)) },
  ];
  const pairs = ordered(context, join("inner", shared.rows, right, and([condition, isInReach])), order);
  const [owner, chosen] = [leftOrdinal, ordinal].map((each) => fresh(context, column(each)));
  const best = project(firstOfEach(context, pairs, [column(leftOrdinal)]), [owner, chosen]);
  const plan = join("left", shared.rows, best, compare("=", column(leftOrdinal), column(owner)));
  return { plan: shared.enclose(plan), chosen: column(chosen) };
}

/** A joiner under which each left row matches only the nearest of the right rows that meet the condition. */
export function toNearest(context: BindContext, test: Expression, span: Span, joined: Joiner): Joiner {
  return (left, given, condition) =>
    at(span, () => {
      const ordinal = context.newColumn(BIGINT);
      const right = share(context, numbered(given, ordinal));
      const [leftIds, rightIds] = [idsOf(left.columns), idsOf(given.columns)];
      const nearness = across(test, leftIds, rightIds);
      if (!nearness || nearness.operator === "<>")
        throw new SctError("syntax", "nearest compares a value of each side, by ==, <, <=, > or >=");
      if (nearness.operator === "=" && nearness.first.type.kind === "text")
        throw new SctError("type", "text has no distance, so nearest cannot look both ways", {
          hint: "write >= for the nearest before, or <= for the nearest after",
        });
      const [keys, ofLeft, ofRight, others]: [Across[], Expression[], Expression[], Expression[]] = [[], [], [], []];
      for (const conjunct of conjunctsOf(condition)) {
        const key = across(conjunct, leftIds, rightIds);
        if (key?.operator === "=") keys.push(key);
        else (usesOnly(conjunct, leftIds) ? ofLeft : usesOnly(conjunct, rightIds) ? ofRight : others).push(conjunct);
      }
      const matching = { left, right: filter(right.rows, and(ofRight)), ordinal, nearness };
      const { plan, chosen } =
        others.length === 0 ? byMerging(context, matching, keys) : byPairs(context, matching, condition);
      const wanted = fresh(context, caseOf([[and(ofLeft), chosen]]));
      return right.enclose(joined(extend(plan, [wanted]), right.rows, compare("=", column(wanted), column(ordinal))));
    });
}
