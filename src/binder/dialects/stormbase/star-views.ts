/** A view of a fact table and its dimensions. It keeps the facts that a dimension lacks, and has each name once. */
import { and } from "../../../functions/expression/builders";
import { conjunctsOf, type Expression, idsOf } from "../../../functions/expression/expression";
import { filter, join } from "../../../plan/builders";
import { liveRows } from "../../../storage/table/table";
import type { Name, Query, Select, TableSource } from "../../../syntax/ast";
import type { BindContext } from "../../context";
import { across } from "../../expression/comparison-sides";
import { Binder } from "../../expression/expression-binder";
import { listedIn, planFrom } from "../../query/from";
import { type Field, type Relation, Scope } from "../../scope";

/** Whether it is `select * from facts, a, b where ...`, and all but the first of those are merge tables. */
export function isStar({ environment }: BindContext, { ctes, first, steps }: Query): boolean {
  if (ctes || steps.length > 0 || first.kind !== "select" || !first.from || !first.where) return false;
  const { items, distinct, groupBy, having, qualify } = first;
  const [item] = items;
  const isAll = items.length === 1 && item.kind === "star" && !item.table && !item.except;
  const isMerge = (name: Name): boolean => {
    const entry = environment.hasTable(name) ? environment.relation(name) : undefined;
    return entry?.kind === "table" && entry.table.schema.merges === true;
  };
  const isPart = (source: TableSource, index: number): boolean =>
    source.kind === "table" && (index === 0 || isMerge(source.name));
  const sources = listedIn(first.from);
  return isAll && !(distinct || groupBy || having || qualify) && sources.length > 1 && sources.every(isPart);
}

function isEmpty({ environment }: BindContext, { origin }: Relation): boolean {
  return origin?.table.currentParts(environment.files).every((part) => liveRows(part) === 0) ?? false;
}

/** A name means the first dimension that has it and has rows, and otherwise the facts. The others come last. */
function fieldsOf(context: BindContext, [facts, ...dimensions]: Relation[]): Field[] {
  const preferred = [...dimensions.filter((each) => !isEmpty(context, each)), facts, ...dimensions];
  const all = [facts, ...dimensions].flatMap(({ fields }) => fields);
  const meant = new Map(
    preferred
      .flatMap(({ fields }) => fields)
      .toReversed()
      .map((field) => [field.name, field]),
  );
  const visible = new Set(all.map(({ name }) => meant.get(name) as Field));
  // A filter looks for a shadowed column of its col_type, and must find only that of the facts.
  const shadowed = all
    .filter((field) => !visible.has(field))
    .map((field) => ({
      ...field,
      isShadowed: true,
      colType: facts.fields.includes(field) ? field.colType : undefined,
    }));
  return [...visible, ...shadowed];
}

export function planStar(context: BindContext, query: Query): Relation {
  const { from, where } = query.first as Required<Select>;
  const tables = listedIn(from).map((source) => planFrom(context, source));
  const scope = new Scope(tables.flatMap(({ fields }) => fields));
  let left: readonly Expression[] = conjunctsOf(
    new Binder(context, { name: "a view of facts", scope }).condition(where),
  );
  let { plan } = tables[0];
  const keysTo = (dimension: Relation): Expression[] =>
    left.filter((each) => across(each, idsOf(plan.columns), idsOf(dimension.plan.columns))?.operator === "=");
  // A dimension may be listed before the one that leads to it.
  for (const waiting = new Set(tables.slice(1)); waiting.size > 0; ) {
    const dimension = [...waiting].find((each) => keysTo(each).length > 0) ?? [...waiting][0];
    const keys = keysTo(dimension);
    waiting.delete(dimension);
    plan = join("left", plan, dimension.plan, and(keys));
    left = left.filter((each) => !keys.includes(each));
  }
  return { plan: filter(plan, and(left)), fields: fieldsOf(context, tables) };
}
