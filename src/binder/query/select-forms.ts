/** Plans a select's rows, and hands them on as its form asks: standard, `prepare`, `analyze` or a Stormbase function. */
import { SctError } from "../../errors";
import type { Select, SortKeyNode } from "../../syntax/ast";
import type { BindContext } from "../context";
import { analyzedCalls } from "../dialects/ami/analyze";
import { planPrepared, preparedCalls } from "../dialects/ami/prepare";
import { planFiltered, planImplied } from "../dialects/stormbase/filters";
import { planTableFunction } from "../dialects/stormbase/functions";
import { holdsMeasure, measureCalls } from "../dialects/targit/measures";
import { holdsAggregate } from "../expression/calls";
import { type Relation, Scope } from "../scope";
import { fieldsUsedBy, holdsNode } from "../tree-search";
import { type Expanded, planSelection } from "./select";
import { aliasesOf, expandItems, type Item, itemOf } from "./select-list";
import { planWhere } from "./where";

/** The rows that pass `where`, and the items to compute from them. */
export function planSelectRows(
  context: BindContext,
  node: Select,
  source = planFiltered(context, node),
): { rows: Relation; items: Item[] } {
  const items = expandItems(context, node.items, Scope.of(source));
  const implied = planImplied(context, source, node.where);
  const rows = planWhere(context, implied.rows, implied.where, { alias: aliasesOf(items) });
  return { rows, items };
}

/** Stormbase lets `group by` be left out, and so does TARGIT before `having`. The standard would refuse both. */
function impliedKeys({ dialect }: BindContext, rows: Relation, { having }: Select, items: Item[]): Select["groupBy"] {
  if (!having && !(dialect === "sql" && rows.fields.some(({ colType }) => colType))) return undefined;
  const sources = items.map(({ source }) => source);
  if (!holdsAggregate([sources, having]) || holdsNode(sources, ({ over, kind }) => !!over || kind === "query"))
    return undefined;
  const isKey = (source: Item["source"]): boolean =>
    !("kind" in source) || (!holdsAggregate(source) && fieldsUsedBy(source, Scope.of(rows)).length > 0);
  return sources.some(isKey) ? "all" : [];
}

const measured = new WeakMap<Select, boolean>();

/** A tree serves many statements, so it is searched only once. */
function hasMeasures(node: Select): boolean {
  if (!measured.has(node)) measured.set(node, holdsMeasure([node.items, node.having]));
  return measured.get(node) === true;
}

/** `orderBy` is the one that directly follows it. */
export function planSelect(context: BindContext, node: Select, orderBy?: readonly SortKeyNode[]): Relation {
  if (node.into) throw new SctError("syntax", "into belongs in the first select of a statement", { span: node.into });
  for (const tag of node.tags ?? []) context.noteTag(tag);
  if (node.function) {
    const result = planTableFunction(context, node, node.function);
    const items = result.fields.map((field) => itemOf(field, node));
    return orderBy ? planSelection(context, result, { items, orderBy, step: "this order by" }) : result;
  }
  const { prepared, analyzed } = node;
  const { rows, items } = planSelectRows(context, node);
  const selection = (more: Partial<Expanded>, input = rows): Relation =>
    planSelection(context, input, { ...node, items, orderBy, ...more });
  if (prepared)
    return selection({ calls: () => preparedCalls(prepared) }, planPrepared(context, rows, prepared, items));
  if (analyzed) return selection({ calls: (block) => analyzedCalls(context, block, rows, analyzed) });
  const groupBy = node.groupBy ?? impliedKeys(context, rows, node, items);
  if (!hasMeasures(node)) return selection({ groupBy });
  return selection({
    groupBy: groupBy ?? [],
    calls: (block, grouping) => grouping && measureCalls(block, grouping, rows),
  });
}
