/** Plans a select's rows, and hands them on to its selection. An extension may take over at each turn. */

import { SctError } from "../../errors";
import type { Select, SortKeyNode } from "../../syntax/ast";
import type { BindContext } from "../context";
import { holdsAggregate } from "../expression/calls";
import { extended } from "../extension";
import { type Relation, Scope } from "../scope";
import { fieldsUsedBy, holdsNode } from "../tree-search";
import { planFrom } from "./from";
import { aliasesOf, expandItems, type Item } from "./select-list";
import { planSelection } from "./selection";
import { planWhere } from "./where";

/** The rows that pass `where`, and the items to compute from them. */
export function planSelectRows(
  context: BindContext,
  node: Select,
  source = extended("source", context, node) ?? planFrom(context, node.from),
): { rows: Relation; items: Item[] } {
  const items = expandItems(context, node.items, Scope.of(source));
  const implied = extended("where", context, source, node.where) ?? { rows: source, where: node.where };
  const rows = planWhere(context, implied.rows, implied.where, { alias: aliasesOf(items) });
  return { rows, items };
}

/** Stormbase lets `group by` be left out, and so does TARGIT before `having`. The standard would refuse both. */
function impliedKeys(
  { dialect }: BindContext,
  rows: Relation,
  { having, prepared, analyzed }: Select,
  items: Item[],
): Select["groupBy"] {
  if (prepared || analyzed) return undefined;
  if (!having && !(dialect === "sql" && rows.fields.some(({ colType }) => colType))) return undefined;
  const sources = items.map(({ source }) => source);
  if (!holdsAggregate([sources, having]) || holdsNode(sources, ({ over, kind }) => !!over || kind === "query"))
    return undefined;
  const isKey = (source: Item["source"]): boolean =>
    !("kind" in source) || (!holdsAggregate(source) && fieldsUsedBy(source, Scope.of(rows)).length > 0);
  return sources.some(isKey) ? "all" : [];
}

/** `orderBy` is the one that directly follows it. */
export function planSelect(context: BindContext, node: Select, orderBy?: readonly SortKeyNode[]): Relation {
  if (node.into) throw new SctError("syntax", "into belongs in the first select of a statement", { span: node.into });
  for (const tag of node.tags ?? []) context.noteTag(tag);
  const own = extended("select", context, node, orderBy);
  if (own) return own;
  const { rows, items } = planSelectRows(context, node);
  const selection = { ...node, items, orderBy, groupBy: node.groupBy ?? impliedKeys(context, rows, node, items) };
  return extended("selection", context, node, rows, selection) ?? planSelection(context, rows, selection);
}
