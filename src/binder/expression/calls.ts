/** Binds a call to a function of the registry. */

import { assert, quote, SctError, SQL_STATES, suggestion } from "../../errors";
import type {
  Accumulate,
  AggregateContext,
  AggregateFunction,
  FunctionDefinition,
  WindowContext,
  WindowFunction,
} from "../../functions/definition";
import { asCompared, call, caseOf, refuse } from "../../functions/expression/builders";
import {
  columnIdsOf,
  contains,
  type Expression,
  fingerprint,
  shared,
  TRUE,
} from "../../functions/expression/expression";
import { allFunctions, documentedNames } from "../../functions/registry";
import type { Call, ExpressionNode, Name, NodeOf, WindowNode } from "../../syntax/ast";
import { bindOuterAggregate } from "../subquery/outer-scope";
import { holdsNode, nodesIn } from "../tree-search";
import { columnContext } from "./column-calls";
import type { Binder } from "./expression-binder";
import { bindOrder, type WindowGroup, Windows } from "./windows";

export function definitionOf(name: Name): FunctionDefinition {
  const definition = allFunctions().get(name.text.toLowerCase());
  if (definition?.example) return definition;
  throw new SctError("name", `there is no function ${quote(name.text)}`, {
    hint: suggestion(name.text, documentedNames()) ?? "help functions lists them",
    span: name,
    sqlState: SQL_STATES.unknownFunction,
  });
}

/** Whether an item has an aggregate or a window function, and so is not a key of `group by all`. */
export function holdsAggregate(tree: unknown): boolean {
  const isAggregate = ({ name, over }: Call): boolean => {
    const definition = allFunctions().get(name.text.toLowerCase());
    return !!over || definition?.kind === "aggregate" || (definition?.kind === "column" && !!definition.inGroups);
  };
  return holdsNode(tree, (node) => node.kind === "call" && "start" in node && isAggregate(node as unknown as Call));
}

/** The aggregate that a call is of, if it is of one. */
export function aggregateOf({ name, operands }: Call): AggregateFunction | undefined {
  const definition = allFunctions().get(name.text.toLowerCase());
  return definition?.kind === "aggregate" && !(definition.ofSeveral && operands.length > 1) ? definition : undefined;
}

/** Calls a function that does not work on groups or windows. */
export function applyFunction(binder: Binder, name: string, operands: Expression[]): Expression {
  const definition = allFunctions().get(name);
  assert(definition && definition.kind !== "aggregate" && definition.kind !== "window", `${name} needs no group`);
  if (definition.kind === "scalar") return call(name, ...operands);
  // A macro may use an operand several times.
  if (definition.kind === "macro")
    return definition.expand(operands.map(shared), binder.context) ?? refuse(definition, operands);
  return definition.expand(operands, columnContext(binder, name)) ?? refuse(definition, operands);
}

/** Accumulators pass over NULLs, so a row that the filter refuses gets those. */
export function filtered(accumulate: Accumulate, filter?: Expression): Accumulate {
  if (!filter) return accumulate;
  return (name, operands, ...types) =>
    accumulate(
      name,
      (operands.length > 0 ? operands : [TRUE]).map((operand) => caseOf([[filter, operand]])),
      ...types,
    );
}

/** The call with `within group` rewritten as an operand or as an order. */
function plainCall({ takesOrderedValue }: AggregateFunction, node: Call): Call {
  const { withinGroup } = node;
  if (!withinGroup || !takesOrderedValue) return { ...node, orderBy: withinGroup ?? node.orderBy };
  const [{ expression, direction }] = withinGroup;
  if (expression && direction === "asc" && withinGroup.length === 1)
    return { ...node, operands: [expression, ...node.operands] };
  throw new SctError("syntax", "this within group takes one key, in ascending order", {
    hint: "count the share from the other end",
  });
}

/** In a group, `sort` and `unique` around an aggregate's operand are that aggregate's `order by` and `distinct`. */
function withinGroups(node: Call): Call {
  const [first, ...others] = node.operands;
  if (first?.kind !== "call" || first.operands.length !== 1) return node;
  const name = first.name.text.toLowerCase();
  if (name !== "sort" && name !== "unique") return node;
  checkPlain(first);
  const plain = withinGroups({ ...node, operands: [first.operands[0], ...others] });
  if (name === "unique") return { ...plain, distinct: true };
  return { ...plain, orderBy: node.orderBy ?? [{ expression: plain.operands[0], direction: "asc" }] };
}

function bindAggregate(binder: Binder, definition: AggregateFunction, node: Call): Expression {
  const { context, clause } = binder;
  if (!clause.aggregationFor) {
    const hint = clause.name === "where" ? "filter on an aggregate with having, or with the step inner on" : undefined;
    throw new SctError("syntax", `the aggregate ${definition.name} cannot be used in ${clause.name}`, { hint });
  }
  const mayNest = clause.takesColumns && context.dialect === "sct";
  const inner = binder.with({
    name: "another aggregate",
    aggregationFor: mayNest ? clause.aggregationFor : undefined,
    namesByText: clause.isStep,
    claimedNulls: node.nulls,
    windows: undefined,
  });
  const operands = node.operands.map((operand) => inner.bind(operand));
  const [filter, orderBy] = [node.filter && inner.condition(node.filter), bindOrder(inner, node.orderBy)];
  if (columnIdsOf(operands).size === 0 && operands.some((operand) => contains(operand, ({ kind }) => kind === "outer")))
    throw new SctError("syntax", "an aggregate in a subquery must use a column of that subquery", {
      hint: "compute it in the outer query",
    });
  const isDistinct = node.distinct || definition.isDistinct;
  const ownKeys = operands.map((operand) => fingerprint(asCompared(operand)));
  if (isDistinct && orderBy.some(({ expression }) => !ownKeys.includes(fingerprint(expression))))
    throw new SctError("syntax", "an aggregate of distinct values can be ordered only by those values");
  const distinctOn = isDistinct
    ? [...operands, ...(filter ? [filter] : [])].filter(({ kind }, index) => index === 0 || kind !== "constant")
    : [];
  const used = [...operands, ...(filter ? [filter] : []), ...orderBy.map(({ expression }) => expression)];
  const accumulate = filtered(clause.aggregationFor(used).treating({ distinctOn, orderBy }), filter);
  const means = { accumulate, ignoresNulls: node.nulls?.areIgnored ?? false, isOrdered: orderBy.length > 0 };
  return definition.expand(operands, context.with(means)) ?? refuse(definition, operands);
}

function bindWindowed(
  binder: Binder,
  definition: AggregateFunction | WindowFunction,
  node: Call,
  over: WindowNode,
): Expression {
  const { context, clause } = binder;
  if (!clause.windows) {
    const hint = clause.name === "where" ? "filter on a window function with qualify" : undefined;
    throw new SctError("syntax", `a window function cannot be used in ${clause.name}`, { hint });
  }
  if (node.orderBy) throw new SctError("syntax", "a window function takes its order from over (order by ...)");
  const inner = binder.with({ name: "another window function", windows: undefined, claimedNulls: node.nulls });
  const operands = node.operands.map((operand) => inner.bind(operand));
  const { group, start, end, rearranged } = clause.windows.bind(inner, over);
  const filter = node.filter && inner.condition(node.filter);
  const distinct = node.distinct || (definition.kind === "aggregate" && definition.isDistinct);
  const contextOf = (rows: WindowGroup): WindowContext => {
    const within = (from = start, to = end): AggregateContext =>
      context.with({
        accumulate: filtered(rows.within(from, to, distinct), filter),
        ignoresNulls: node.nulls?.areIgnored ?? false,
      });
    return { ...within(), within, rearranged: (...changes) => contextOf(rearranged(...changes)) };
  };
  return definition.expand(operands, contextOf(group)) ?? refuse(definition, operands);
}

/** In `last(abs(x) ignore nulls)` the grammar gives the words to `abs`, though they are about `last`. */
function callEndingIn({ operands, filter, orderBy, inside }: Call): Call | undefined {
  const ends = [inside?.end, operands.at(-1)?.end];
  return nodesIn<Call>([operands, filter, orderBy]).find(
    ({ nulls, over }) => nulls && ends.includes(nulls.end) && !over,
  );
}

/** The call, with the `ignore nulls` or `respect nulls` that is its own. */
function withOwnNulls({ clause }: Binder, node: NodeOf<"call">, definition: FunctionDefinition): NodeOf<"call"> {
  const treatsNulls = "treatsNulls" in definition;
  const inner = treatsNulls || definition.kind === "aggregate" ? callEndingIn(node) : undefined;
  const claimed = inner && (treatsNulls || !("treatsNulls" in definitionOf(inner.name))) ? inner.nulls : undefined;
  const nulls = (node.nulls === clause.claimedNulls ? undefined : node.nulls) ?? claimed;
  // Every other aggregate passes over NULLs anyway.
  if (!nulls || treatsNulls || (definition.kind === "aggregate" && nulls.areIgnored && !node.star))
    return nulls === node.nulls ? node : { ...node, nulls };
  throw new SctError("syntax", `${definition.name} does not take ${nulls.areIgnored ? "ignore" : "respect"} nulls`, {
    hint: "only first, last, nth, lag, lead and offset can either count NULLs or pass over them",
    span: nulls,
  });
}

/** For a call that only an aggregate's words would be lost on. */
export function checkNotAggregated(name: string, node: Call): void {
  const words = {
    "*": node.star,
    distinct: node.distinct,
    filter: node.filter,
    "order by": node.orderBy ?? node.withinGroup,
  };
  const [misplaced] = Object.entries(words).find(([, given]) => given) ?? [];
  if (misplaced) throw new SctError("syntax", `${name} is not an aggregate, so it does not take ${misplaced}`);
}

/** For a call that is no function of the registry, and takes only operands. */
export function checkPlain(node: Call): void {
  const name = node.name.text.toLowerCase();
  checkNotAggregated(name, node);
  if (node.over || node.nulls) throw new SctError("syntax", `${name} takes nothing but its operands`);
}

export function bindCall(binder: Binder, written: NodeOf<"call">, definition = definitionOf(written.name)): Expression {
  const { name, kind } = definition;
  if (kind === "column" && definition.inGroups && binder.clause.takesColumns === false && binder.clause.aggregationFor)
    return bindCall(binder, written, allFunctions().get(definition.inGroups));
  if (kind === "aggregate" && definition.ofSeveral && written.operands.length > 1)
    return bindCall(binder, written, allFunctions().get(definition.ofSeveral));
  const node = withOwnNulls(binder, written, definition);
  if (kind === "aggregate") {
    if (node.distinct && node.operands.length === 0) throw new SctError("syntax", "distinct needs a value after it");
    const plain = plainCall(definition, node);
    if (node.over) return bindWindowed(binder, definition, plain, node.over);
    return (
      bindOuterAggregate(binder, node) ??
      bindAggregate(binder, definition, binder.clause.takesColumns ? plain : withinGroups(plain))
    );
  }
  checkNotAggregated(name, node);
  if (kind === "window") {
    if (node.over) return bindWindowed(binder, definition, node, node.over);
    throw new SctError("syntax", `${name} is a window function, so it needs over`, {
      hint: `write ${definition.example?.[0]}`,
    });
  }
  if (node.over)
    throw new SctError("syntax", `${name} is not an aggregate or a window function, so it does not take over`);
  const { block, windows } = binder.clause;
  // The operand of a whole-column function may have other rows than the clause, and so needs windows of its own.
  const inner =
    kind === "column" && block && windows ? binder.with({ windows: new Windows(block, windows.named) }) : binder;
  const bindAll = (): Expression[] => node.operands.map((operand: ExpressionNode) => inner.bind(operand));
  // A macro such as coalesce may leave an operand uncomputed.
  return applyFunction(binder, name, kind === "macro" ? binder.inBranch(bindAll) : bindAll());
}
