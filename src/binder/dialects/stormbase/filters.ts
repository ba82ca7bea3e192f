/** The semi joins and anti joins that Stormbase does not spell out, but finds by `col_type`. */
import { quote, SctError, type Span } from "../../../errors";
import { compare } from "../../../functions/expression/builders";
import { column } from "../../../functions/expression/expression";
import { join } from "../../../plan/builders";
import type { ExpressionNode, Name, NodeOf, Select, TableSource } from "../../../syntax/ast";
import type { BindContext, CteBinding } from "../../context";
import { holdsAggregate } from "../../expression/calls";
import { matchName } from "../../names";
import { listedIn, planFrom } from "../../query/from";
import { planWhere } from "../../query/where";
import { type Field, type Relation, Scope } from "../../scope";
import { columnsIn, holdsNode } from "../../tree-search";

/** The first column of a type. Where a view has several of its name, that of the facts, which orphans have too. */
function fieldOfType({ fields }: Relation, colType: string | undefined): Field | undefined {
  const found = colType ? fields.find((field) => field.colType === colType) : undefined;
  return (
    found && (fields.find((each) => each.isShadowed && each.colType === colType && each.name === found.name) ?? found)
  );
}

function matching(rows: Relation, ours: Field, others: Relation, theirs: Field, { mark }: Name): Relation {
  const condition = compare("=", column(ours.column), column(theirs.column));
  return { ...rows, plan: join(mark === "!" ? "anti" : "semi", rows.plan, others.plan, condition) };
}

function noCommonType(name: Name, span: Span = name): SctError {
  return new SctError("name", `${quote(name.text)} has no col_type in common with the rows that it should filter`, {
    hint: "declare the columns that match with one col_type, or write a join",
    span,
  });
}

function namedBy(context: BindContext, source: TableSource): CteBinding | undefined {
  return source.kind === "table" ? matchName(source.name.text, context.ctes, ({ name }) => name)[0] : undefined;
}

/** Written with `as`, a query could be standard SQL's, so it is a filter only if the select takes nothing from it. */
function isFilter(context: BindContext, select: Select, source: TableSource): source is TableSource & { name: Name } {
  const named = namedBy(context, source);
  if (source.kind !== "table" || !named?.definition) return source.kind === "table" && source.name.mark === "!";
  const { isFilter: isWrittenSo, query } = named.definition;
  if (isWrittenSo || source.name.mark === "!") return true;
  const [key, ...others] = named.fields;
  const { groupBy, items = [] } = query.first.kind === "select" ? query.first : {};
  if (!key.colType || !(groupBy || holdsAggregate(items)) || items.length !== 2 || source.alias) return false;
  const isAliased = items[0].kind === "expression" && items[0].alias !== undefined;
  const isAmong = (name: Name, ...names: string[]): boolean => matchName(name.text, names, (each) => each).length > 0;
  const isUse = ({ table, name }: NodeOf<"column">): boolean =>
    table ? isAmong(table, named.name) : isAmong(name, others[0].name, ...(isAliased ? [key.name] : []));
  const isTaken = (node: Record<string, unknown>): boolean =>
    node.kind === "star" || (node.kind === "column" && isUse(node as unknown as NodeOf<"column">));
  return !holdsNode({ ...select, from: undefined }, isTaken);
}

/** The rows of `from`, where a query of `with` that is listed after them filters them and adds no column. */
export function planFiltered(context: BindContext, select: Select): Relation {
  const { from } = select;
  const listed = from?.kind === "join" ? listedIn(from) : [];
  const filters = listed.slice(1).filter((source) => isFilter(context, select, source));
  if (!from || filters.length === 0) return planFrom(context, from);
  const rest = listed
    .filter((source) => !(filters as TableSource[]).includes(source))
    .reduce((left, right) => ({ ...(from as Span), kind: "join", type: "inner", left, right }));
  return filters.reduce(
    (rows, source) => {
      const check = planFrom(context, { kind: "table", name: { ...source.name, mark: undefined } });
      const [key] = check.fields;
      const definition = namedBy(context, source)?.definition;
      const start = definition?.query.first;
      const [item] = start?.kind === "select" ? start.items : [];
      const isAliased = item?.kind === "expression" && item.alias !== undefined;
      const sameName = Scope.of(rows).find({ ...source.name, text: key.name });
      const ours = (isAliased && sameName) || fieldOfType(rows, key.colType) || (!key.colType && sameName);
      if (ours) return matching(rows, ours, check, key, source.name);
      if (source.name.mark || definition?.isFilter) throw noCommonType(source.name);
      return { plan: join("inner", rows.plan, check.plan), fields: rows.fields };
    },
    planFrom(context, rest),
  );
}

/** The tables and views that a condition names before a column, though they are not in `from`. */
function strangersIn(context: BindContext, scope: Scope, condition: ExpressionNode): Name[] {
  const isKnown = (table: Name): boolean =>
    table.mark !== "!" && [scope, ...context.outerScopes].some((each) => each.hasTable(table));
  return columnsIn(condition)
    .flatMap(({ table }) => table ?? [])
    .filter((table) => table.mark !== "#" && !isKnown(table) && context.environment.hasTable(table));
}

/** A table that the select does read, through a view or under an alias, means those same rows. */
function withOwnParts(context: BindContext, input: Relation, where: ExpressionNode): Relation {
  const parts = strangersIn(context, Scope.of(input), where)
    .filter(({ mark }) => !mark)
    .flatMap(({ text }) => matchName(text, input.fields, ({ part }) => part ?? ""))
    .map(({ name, part, column }): Field => ({ name, table: part, column, isMerged: true }));
  return { ...input, fields: [...input.fields, ...parts] };
}

function checkAlone(view: Name, conditions: ExpressionNode[], theirs: Scope, ours: Scope): void {
  const own = columnsIn(conditions).find(({ name, table }) => !theirs.find(name, table) && ours.find(name, table));
  if (!own) return;
  throw new SctError(
    "name",
    `a condition on ${quote(view.text)}, which is not in from, cannot also use the select's columns`,
    {
      hint: "write a join, or exists (select ...)",
      span: own,
    },
  );
}

function conjunction(operands: ExpressionNode[]): ExpressionNode | undefined {
  return operands.length <= 1 ? operands[0] : { ...operands[0], kind: "and", operands, usesBars: false };
}

/** Takes the conditions on other views out of `where`. Those on one view must all hold in one row of it. */
export function planImplied(
  context: BindContext,
  input: Relation,
  where?: ExpressionNode,
): { rows: Relation; where?: ExpressionNode } {
  if (!where || !input.fields.some(({ colType }) => colType)) return { rows: input, where };
  let rows = withOwnParts(context, input, where);
  const conjuncts = (where.kind === "and" ? where.operands : [where]).map((node) => ({
    node,
    view: strangersIn(context, Scope.of(rows), node).at(0),
  }));
  const groups = Map.groupBy(conjuncts, ({ view }) => (view ? `${view.mark} ${view.text.toLowerCase()}` : ""));
  for (const [{ view }, ...others] of groups.values()) {
    if (!view) continue;
    const conditions = conjuncts.filter((each) => each.view === view || others.includes(each)).map(({ node }) => node);
    const all = planFrom(context, { kind: "table", name: { ...view, mark: undefined } });
    const marked = { ...all, fields: all.fields.map((field) => ({ ...field, isNegated: view.mark === "!" })) };
    const colType = input.fields.find((field) => fieldOfType(all, field.colType))?.colType;
    const [ours, theirs] = [input, all].map((side) => fieldOfType(side, colType));
    if (!ours || !theirs) throw noCommonType(view);
    checkAlone(view, conditions, Scope.of(marked), Scope.of(rows));
    rows = matching(rows, ours, planWhere(context, marked, conjunction(conditions), {}), theirs, view);
  }
  return { rows, where: conjunction(groups.get("")?.map(({ node }) => node) ?? []) };
}
