/** Reads the condition of one of `analyze`'s windows as the partitions and the frame of a standard window. */

import type { Exact } from "../../../columns/types/exact";
import { monthsOf } from "../../../columns/types/interval";
import { HUGEINT } from "../../../columns/types/types";
import { and, call, caseOf, compare, isNull, not } from "../../../functions/expression/builders";
import { isVolatile } from "../../../functions/expression/evaluate";
import {
  conjunctsOf,
  type Expression,
  fingerprint,
  isConstant,
  isOf,
  MIRRORED,
  replaceColumns,
  usesOnly,
} from "../../../functions/expression/expression";
import { reinterpret } from "../../../functions/scalar/c-conversions";
import { comparisonsOf } from "../../../plan/join-condition";
import type { Edge } from "../../../plan/logical";

import { unbounded } from "../../expression/frame-edges";

/** All in terms of the rows' own columns. */
export interface Frame {
  readonly partitionBy: Expression[];
  /** What a row must meet to be in any frame. */
  readonly member: Expression;
  /** What the edges are values of, if there are any. */
  readonly key?: Expression;
  readonly lower?: Edge;
  readonly upper?: Edge;
  /** Otherwise it may also have rows that fail the condition. */
  readonly isExact: boolean;
}

/** `key` is of the window's row, and `limit` of the current one. */
interface Bound {
  readonly operator: keyof typeof MIRRORED;
  readonly key: Expression;
  readonly limit: Expression;
}

function isCall(expression: Expression, ...names: string[]): expression is Expression & { name: string } {
  return expression.kind === "call" && names.includes(expression.name);
}

/** Moving a term to the other side changes nothing only where arithmetic is exact. */
function hasExactSums({ type }: Expression): boolean {
  return type.kind === "integer" || type.kind === "decimal" || type.kind === "date";
}

/** A month is compared as 30 days, but added as a calendar month. */
function isFixedLength(limit: Expression): boolean {
  return isConstant(limit) && limit.type.kind === "interval" && monthsOf((limit.value ?? 0) as Exact) === 0;
}

function isClock({ type }: Expression): boolean {
  return type.kind === "timestamp" || type.kind === "time";
}

/** Times are compared as numbers here, since their difference does not wrap at midnight. */
function comparedWith(operator: Bound["operator"], key: Expression, moved: Expression): Expression {
  return key.type.kind === "time"
    ? compare(operator, reinterpret(key, HUGEINT), unbounded(moved))
    : compare(operator, key, moved);
}

/** These conversions keep the order of the values. */
function unconverted(key: Expression): Expression {
  const [inner] = key.operands;
  if (isCall(key, "number as integer") && inner.type.kind === "time") return inner;
  const isWidened =
    isCall(key, "cast") && hasExactSums(inner) && ["float", "timestamp", "decimal"].includes(key.type.kind);
  return isWidened && !(inner.type.kind === "decimal" && key.type.kind === "decimal") ? inner : key;
}

function isSameValue({ operator, key, limit }: Bound): boolean {
  return operator === "=" && fingerprint(key) === fingerprint(limit);
}

function asInequalities(bound: Bound): Bound[] {
  return bound.operator === "=" ? (["<=", ">="] as const).map((operator) => ({ ...bound, operator })) : [bound];
}

/** A lower and an upper bound on one key, or failing that a single bound. */
function rangeAmong(bounds: Bound[]): Bound[] {
  const ranges = [...Map.groupBy(bounds, ({ key }) => fingerprint(unconverted(key))).values()].map((ofKey) =>
    [">", "<"].flatMap((sign) => ofKey.find(({ operator }) => operator[0] === sign) ?? []),
  );
  return ranges.find(({ length }) => length === 2) ?? ranges[0] ?? [];
}

/** A row that fails `guard` gets a NULL limit, and so an empty frame. */
function edgeOf({ operator, key, limit }: Bound, guard: Expression): Edge {
  // A time that the user moved does wrap at midnight.
  const reached = limit.type.kind === "time" ? limit : unbounded(limit);
  return { unit: "value", key, limit: caseOf([[guard, reached]]), isIncluded: operator.endsWith("=") };
}

class FrameReader {
  private readonly windowIds: ReadonlySet<number>;
  private readonly others = { has: (id: number): boolean => !this.windowIds.has(id) };

  /** `originals` has the row's own column for each of the window's. */
  constructor(private readonly originals: ReadonlyMap<number, Expression>) {
    this.windowIds = new Set(originals.keys());
  }

  read(condition: Expression): Frame | undefined {
    const [guards, members, found]: [Expression[], Expression[], Bound[]] = [[], [], []];
    let isAllRead = true;
    for (const conjunct of conjunctsOf(condition).flatMap(comparisonsOf)) {
      if (isVolatile(conjunct)) isAllRead = false;
      else if (isOf(conjunct, this.others)) guards.push(conjunct);
      else if (usesOnly(conjunct, this.windowIds)) members.push(this.own(conjunct));
      else {
        const bounds = this.boundsOf(conjunct);
        isAllRead &&= bounds !== undefined;
        found.push(...(bounds ?? []).map((bound) => ({ ...bound, key: this.own(bound.key) })));
      }
    }
    const partitionBy = found.filter(isSameValue).map(({ key }) => key);
    const limiting = found.filter((bound) => !isSameValue(bound));
    const bounds = limiting.flatMap(asInequalities);
    const range = rangeAmong(bounds);
    const isExact = isAllRead && range.length === bounds.length && (guards.length === 0 || range.length > 0);
    // A join finds equal values sooner than a frame that is too wide would.
    if (!isExact && limiting.some(({ operator }) => operator === "=")) return undefined;
    // NULL equals nothing, not even itself.
    const member = and([...members, ...partitionBy.map((each) => not(isNull(each)))]);
    const [lower, upper] = [">", "<"].map((sign) => {
      const bound = range.find(({ operator }) => operator[0] === sign);
      return bound && edgeOf(bound, and(guards));
    });
    return { partitionBy, member, key: range[0] && unconverted(range[0].key), lower, upper, isExact };
  }

  private own(expression: Expression): Expression {
    return replaceColumns(expression, this.originals);
  }

  /** Undefined unless the condition can be written as comparisons of a value of the window with the row's. */
  private boundsOf(condition: Expression): Bound[] | undefined {
    if (condition.kind !== "compare" || condition.operator === "<>") return undefined;
    const [left, right] = condition.operands;
    const isMirrored = usesOnly(left, this.others);
    const [operator, compared, limit] = isMirrored
      ? [MIRRORED[condition.operator], right, left]
      : [condition.operator, left, right];
    if (!usesOnly(limit, this.others)) return undefined;
    const key = isCall(compared, "interval length") ? compared.operands[0] : compared;
    const [first, second] = key.operands;
    if (isCall(key, "abs") && operator[0] === "<" && (hasExactSums(first) || isFixedLength(limit))) {
      const within = [compare(operator, first, limit), compare(MIRRORED[operator], first, call("unary -", limit))];
      const sides = within.map((each) => this.boundsOf(each));
      return sides.every((each) => each !== undefined) ? sides.flat() : undefined;
    }
    if (isCall(key, "+", "-") && [key, first, second, limit].every(hasExactSums)) {
      const isSum = key.name === "+";
      const canMove = (term: Expression): boolean => term.type.kind !== "date" || limit.type.kind === "integer";
      const back = (term: Expression): Expression => (isSum ? call("-", limit, term) : call("+", term, limit));
      if (usesOnly(second, this.others) && canMove(second) && !(isSum && second.type.kind === "date"))
        return this.boundsOf(compare(operator, first, back(second)));
      if (!isSum && usesOnly(first, this.others) && canMove(first))
        return this.boundsOf(compare(MIRRORED[operator], second, call("-", first, limit)));
    }
    if (isCall(key, "-") && isClock(first) && isClock(second) && isFixedLength(limit)) {
      if (usesOnly(second, this.others)) return this.boundsOf(comparedWith(operator, first, call("+", second, limit)));
      if (usesOnly(first, this.others))
        return this.boundsOf(comparedWith(MIRRORED[operator], second, call("-", first, limit)));
    }
    return isOf(key, this.windowIds) ? [{ operator, key: compared, limit }] : undefined;
  }
}

/** A frame that has all the rows that meet a condition. */
export function frameOf(condition: Expression, originals: ReadonlyMap<number, Expression>): Frame | undefined {
  return new FrameReader(originals).read(condition);
}
