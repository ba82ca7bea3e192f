/**
 * What `"x"` means in the sct dialect. It is text, but people who know standard SQL write it for a column. So it is
 * the column wherever text would make no sense, and where it could be either the statement is warned of or refused.
 */

import { nearest, SctError } from "../../errors";
import type { Expression } from "../../functions/expression/expression";
import type { Arrangement, ExpressionNode, Name, NodeOf } from "../../syntax/ast";
import type { BindContext } from "../context";
import { matchName, spell, unknownName } from "../names";
import { type Item, itemOf } from "../query/select-list";
import type { Expanded } from "../query/selection";
import type { Field, Scope } from "../scope";
import { columnsIn, fieldsUsedBy, holdsNode, nodesIn } from "../tree-search";
import { holdsAggregate } from "./calls";
import type { Binder } from "./expression-binder";
import { literalAt } from "./literals";

/** The standard writes these without brackets. A column of the same name comes first. */
export const BARE_FUNCTIONS = ["current_user", "session_user", "current_schema", "current_catalog"];

/** The name that a node would be in the sql dialect, if it is text in double quotes. */
export function quotedName({ statementText, dialect }: BindContext, node: ExpressionNode): Name | undefined {
  const lift = dialect === "sct" && node.kind === "literal" ? statementText.literalAt(node) : undefined;
  return lift?.kind === "quoted" ? { text: lift.value, start: node.start, end: node.end } : undefined;
}

export function columnNamed(name: Name): NodeOf<"column"> {
  return { kind: "column", name, start: name.start, end: name.end };
}

function scopesOf({ context, clause }: Binder): Scope[] {
  return [clause.scope, ...context.outerScopes];
}

/** The column or the alias that a name would mean, as it is spelled. */
function meaningOf(binder: Binder, name: Name): string | undefined {
  const [field] = scopesOf(binder).flatMap(({ fields }) => matchName(name.text, fields, (each) => each.name));
  const aliased = field ? undefined : binder.clause.alias?.(name);
  return aliased && aliased.kind !== "pick" ? name.text : field?.name;
}

function noSuchColumn(binder: Binder, name: Name, consequence: string): SctError {
  const known = scopesOf(binder).flatMap(({ fields }) => fields.map((field) => field.name));
  const { message, hint, sqlState } = unknownName("column", name.text, known);
  const hints = [hint ?? [], "if text is meant, put it in single quotes"].flat();
  return new SctError("name", `${message}, so ${consequence}`, { hint: hints.join("\n"), span: name, sqlState });
}

/** A key of sorting, grouping or partitioning. Text is refused as one, unless it `mayBeLabel`. */
export function keyMeant(binder: Binder, node: ExpressionNode, mayBeLabel = false): ExpressionNode {
  const name = quotedName(binder.context, node);
  if (!name) return node;
  if (meaningOf(binder, name)) return columnNamed(name);
  const error = noSuchColumn(binder, name, "this key is the same text in every row");
  if (!mayBeLabel && !binder.context.statementText.isOfFormat1) throw error;
  binder.context.environment.warn(error);
  return node;
}

function isConstantNode(binder: Binder, node: ExpressionNode): boolean {
  if (node.kind === "literal") return true;
  const isSetting = ({ name, table }: NodeOf<"column">): boolean =>
    !table && BARE_FUNCTIONS.includes(name.text.toLowerCase()) && !meaningOf(binder, name);
  const hasRows = holdsNode(node, ({ kind }) => kind === "query" || kind === "pick") || holdsAggregate(node);
  return !hasRows && columnsIn(node).every(isSetting);
}

/** In `lower("Stat") <> 'ohio'` nothing depends on the row, and a column has nearly that name. */
function checkSpelling(binder: Binder, node: ExpressionNode, others: readonly ExpressionNode[]): void {
  const isSameInEveryRow = (side: ExpressionNode): boolean => side.kind === "subquery" || isConstantNode(binder, side);
  const namesIn = (side: ExpressionNode): Name[] =>
    nodesIn<ExpressionNode>(side).flatMap((each) => quotedName(binder.context, each) ?? []);
  const known = binder.clause.scope.fields.map(({ name }) => name);
  const misspelt = namesIn(node).find((name) => !meaningOf(binder, name) && nearest(name.text, known));
  if (!misspelt || ![node, ...others].every(isSameInEveryRow)) return;
  if (others.flatMap(namesIn).some((name) => meaningOf(binder, name))) return;
  throw noSuchColumn(binder, misspelt, "this compares constants");
}

/** Binds one side of a comparison, or a candidate of `in`. `others` are what it is compared with. */
export function bindCompared(binder: Binder, node: ExpressionNode, others: readonly ExpressionNode[]): Expression {
  const { context } = binder;
  const name = quotedName(context, node);
  if (context.isChange && context.statementText.hasQuotedText) checkSpelling(binder, node, others);
  if (!name || others.some(({ kind }) => kind === "subquery")) return binder.bind(node);
  if (others.every((other) => isConstantNode(binder, other))) {
    if (meaningOf(binder, name)) {
      if (context.isChange) context.environment.checkReadable();
      return binder.bind(columnNamed(name));
    }
    const isBesideColumn = others.some((other) => {
      const theirs = quotedName(context, other);
      return theirs && meaningOf(binder, theirs);
    });
    if (!isBesideColumn && binder.clause.scope.fields.length > 0) {
      const error = noSuchColumn(binder, name, "this compares constants");
      if (context.isChange) throw error;
      context.environment.warn(error);
    }
  }
  return literalAt(context.statementText, node);
}

/** Binds text in double quotes that is neither a key nor compared. */
export function bindQuoted(binder: Binder, name: Name): Expression {
  const { context, clause } = binder;
  const meaning = meaningOf(binder, name);
  if (meaning === undefined) return literalAt(context.statementText, name);
  if (clause.quotedKeys && matchName(name.text, clause.quotedKeys, (key) => key).length > 0)
    return binder.bind(columnNamed(name));
  const message = `${context.statementText.textOf(name)} is text here, not the column ${spell(meaning)}`;
  const hint = `for the column, write [${meaning}]; for text, use single quotes`;
  if (context.isChange && !clause.assigned?.some(({ start }) => start === name.start))
    throw new SctError("name", message, { hint, span: name });
  context.environment.warn({ message, hint, span: name });
  return literalAt(context.statementText, name);
}

/** The parts of an assignment's value that are stored as they are. */
export function assignedBy(value: ExpressionNode): ExpressionNode[] {
  if (value.kind !== "case") return [value];
  return [...value.branches.map(([, result]) => result), ...(value.otherwise ? [value.otherwise] : [])].flatMap(
    assignedBy,
  );
}

/** The keys of all the windows and ordered aggregates in some expressions. */
function innerKeys(tree: unknown): ExpressionNode[] {
  return nodesIn<Arrangement>(tree).flatMap(({ partitionBy = [], orderBy = [] }) => [
    ...partitionBy,
    ...orderBy.flatMap(({ expression }) => expression ?? []),
  ]);
}

/** The columns that a select has as keys in double quotes. In its list they are columns too. */
export function quotedKeysOf(context: BindContext, scope: Scope, node: Expanded): string[] {
  if (context.dialect !== "sct" || !context.statementText.hasQuotedText) return [];
  const { items, groupBy, distinct, orderBy, windows, qualify, prepared } = node;
  const sources = items.flatMap(({ source }) => ("kind" in source ? [source] : []));
  const listed = [groupBy, distinct].flatMap((each) => (Array.isArray(each) ? each : []));
  const keys = [...listed, ...innerKeys([{ orderBy }, prepared, sources, windows, qualify])];
  const itemFor = (key: ExpressionNode): Item["source"] | undefined => {
    const lift = key.kind === "literal" ? context.statementText.literalAt(key) : undefined;
    const alias = key.kind === "column" ? key.name.text : quotedName(context, key)?.text;
    const isMeant = ({ name, isAliased }: Item): boolean => isAliased && name === alias;
    return (lift?.kind === "number" ? items[Number(lift.value) - 1] : items.find(isMeant))?.source;
  };
  // Beside the column itself, as in `select "kg" as unit, sum(kg) ... group by 1`, the text is a label.
  const used = fieldsUsedBy(sources, scope);
  const fieldFor = (each?: Item["source"]): Field[] => {
    const name = each && "kind" in each ? quotedName(context, each) : undefined;
    return [(name && scope.find(name)) ?? []].flat();
  };
  const indirect = [...keys.map(itemFor), ...(groupBy === "all" ? sources : [])].flatMap(fieldFor);
  return [...keys.flatMap(fieldFor), ...indirect.filter((field) => !used.includes(field))].map(({ name }) => name);
}

/** An item that is just such a key is named as its column is. */
export function withQuotedKeys(context: BindContext, scope: Scope, items: Item[], keys: readonly string[]): Item[] {
  if (keys.length === 0) return items;
  return items.map((item) => {
    const name = "kind" in item.source ? quotedName(context, item.source) : undefined;
    const field = name && scope.find(name);
    if (!field || !keys.includes(field.name)) return item;
    return { ...(item.isAliased ? item : itemOf(field, item)), source: columnNamed(name) };
  });
}
