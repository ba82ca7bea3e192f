/**
 * Ohm needs kilobytes of memory for each byte it parses, so a long list never reaches it whole. Its items are parsed
 * one by one, mostly from the cache, and a single mark stands for them in what is left.
 *
 * This only guesses where items start and end. An item that the grammar does not accept stays where it is.
 */

import type { Span } from "../errors";
import { checkInterruptSometimes } from "../interrupt";
import type { FoldedRows, Row } from "./ast";

const RULES = ["Row", "Expression", "Conjunction", "Negation"] as const;
export type ItemRule = (typeof RULES)[number];

/** The start and the end of each item, one after another. There may be millions, so an item is no object. */
interface List {
  readonly rule: ItemRule;
  readonly ends: number[];
}

export interface Fold extends Span {
  /** The mark's offset in the folded text. */
  readonly at: number;
  readonly trees: unknown[];
}

export const FOLD_FROM_LENGTH = 2048;
const FOLD_FROM_ITEMS = 16;
const MARK = "\x04";

const TOKEN = /\[(?:[^\]]|\]\])*\]|`[^`]*`|"[^"]*"|[\w$\u0080-\uffff]+|\|\||&&|[(),]/g;

/** Whoever searches a tree for tables and files needs their true positions. A query starts with a word after a bracket. */
const MAY_HAVE_QUERY = /.\(\s*(?:select|values|with|show|desc|summarize|\w+_of)/is;

/** The lists that are open at one depth of brackets. */
class Level {
  readonly lists: Record<ItemRule, number[]> = { Row: [], Expression: [], Conjunction: [], Negation: [] };
  readonly starts: Partial<Record<ItemRule, number>> = {};
  isInValues = false;
  awaitsBetweensAnd = false;

  /** Ends the current item at `end`, if one is open, and starts the next at `next`. */
  separate(rule: ItemRule, end: number, next?: number): void {
    const start = this.starts[rule];
    if (start !== undefined) this.lists[rule].push(start, end);
    this.starts[rule] = next;
  }
}

function findLists(shape: string, barsMeanOr: boolean): List[] {
  const levels = [new Level()];
  const long: List[] = [];
  const close = (): void => {
    const { lists } = levels.pop() as Level;
    for (const rule of RULES) if (lists[rule].length >= FOLD_FROM_ITEMS * 2) long.push({ rule, ends: lists[rule] });
  };
  let previous = "";
  for (const { 0: spelling, index } of shape.matchAll(TOKEN)) {
    checkInterruptSometimes();
    const [token, level, end] = [spelling.toLowerCase(), levels[levels.length - 1], index + spelling.length];
    if (token === "(") {
      if (level.isInValues) level.starts.Row = index;
      levels.push(new Level());
      if (previous === "in" || previous === "any" || previous === "all")
        levels[levels.length - 1].starts.Expression = end;
    } else if (token === ")" && levels.length > 1) {
      level.separate("Expression", index);
      close();
      levels[levels.length - 1].separate("Row", end);
    } else if (token === ",") {
      if (level.starts.Expression !== undefined) level.separate("Expression", index, end);
    } else {
      level.isInValues = token === "values";
      if (token === "select") level.starts.Expression = undefined;
      else if (token === "or" || (token === "||" && barsMeanOr)) level.separate("Conjunction", index, end);
      else if (token === "between") level.awaitsBetweensAnd = true;
      else if (token === "and" && level.awaitsBetweensAnd) level.awaitsBetweensAnd = false;
      else if (token === "and" || token === "&&") level.separate("Negation", index, end);
    }
    previous = token;
  }
  while (levels.length > 0) close();
  return long;
}

/** The items of all lists by their starts, and of those that start together the longest first. */
function* itemsOf(lists: readonly List[]): Generator<Span & { list: List; index: number }> {
  const count = lists.reduce((sum, { ends }) => sum + ends.length / 2, 0);
  const [listOf, indexOf, order] = [new Int32Array(count), new Int32Array(count), new Int32Array(count)];
  let item = 0;
  for (const [number, { ends }] of lists.entries())
    for (let index = 0; index < ends.length / 2; index++, item++)
      [listOf[item], indexOf[item], order[item]] = [number, index, item];
  const endOf = (each: number, side: number): number => lists[listOf[each]].ends[indexOf[each] * 2 + side];
  if (lists.length > 1) order.sort((one, other) => endOf(one, 0) - endOf(other, 0) || endOf(other, 1) - endOf(one, 1));
  for (const each of order)
    yield { start: endOf(each, 0), end: endOf(each, 1), list: lists[listOf[each]], index: indexOf[each] };
}

/** A copy of a tree with every position moved by `distance`. */
function moved(tree: unknown, distance: number): unknown {
  if (typeof tree !== "object" || tree === null) return tree;
  if (Array.isArray(tree)) return tree.map((each) => moved(each, distance));
  const copy: Record<string, unknown> = { ...tree };
  for (const key in copy)
    copy[key] = key === "start" || key === "end" ? (copy[key] as number) + distance : moved(copy[key], distance);
  return copy;
}

/** Adds a row that has no query in it to the last of `trees`, if that is such rows. */
function addRow(trees: unknown[], row: Row, offset: number, numbers: Map<Row, number>): void {
  let rows = trees.at(-1) as Row | FoldedRows | undefined;
  if (!rows || "cells" in rows) {
    rows = { shapes: [], shapeOfRow: [], offsets: [] };
    trees.push(rows);
    numbers.clear();
  }
  const { shapes } = rows;
  rows.shapeOfRow.push(numbers.getOrInsertComputed(row, () => shapes.push(row) - 1));
  rows.offsets.push(offset);
}

export function countFolded(rows: readonly (Row | FoldedRows)[]): number {
  return rows.reduce((count, each) => count + ("cells" in each ? 1 : each.offsets.length), 0);
}

/** Each row with its own positions, made only when its turn comes. */
export function* unfoldRows(rows: readonly (Row | FoldedRows)[]): Generator<Row> {
  for (const each of rows) {
    if ("cells" in each) yield each;
    else
      for (const [index, offset] of each.offsets.entries())
        yield moved(each.shapes[each.shapeOfRow[index]], offset) as Row;
  }
}

export function foldLists(
  shape: string,
  barsMeanOr: boolean,
  parseItem: (text: string, rule: ItemRule) => unknown,
): { text: string; folds: Fold[] } {
  const folds: { at: number; start: number; end: number; trees: unknown[] }[] = [];
  let text = "";
  let last: { list: List; index: number; end: number } | undefined;
  const shapeNumbers = new Map<Row, number>();
  for (const item of itemsOf(findLists(shape, barsMeanOr))) {
    if (item.start < (last?.end ?? 0)) continue;
    const spelling = shape.slice(item.start, item.end);
    const tree = parseItem(spelling, item.list.rule);
    if (tree === undefined) continue;
    const follows =
      last?.list === item.list &&
      last.index + 1 === item.index &&
      /^\s*(,|or|and|\|\||&&)?\s*$/i.test(shape.slice(last.end, item.start));
    if (!follows) {
      text += shape.slice(last?.end ?? 0, item.start) + MARK;
      folds.push({ at: text.length - 1, start: item.start, end: item.end, trees: [] });
    }
    const fold = folds[folds.length - 1];
    fold.end = item.end;
    if (item.list.rule === "Row" && !MAY_HAVE_QUERY.test(spelling))
      addRow(fold.trees, tree as Row, item.start, shapeNumbers);
    else fold.trees.push(moved(tree, item.start));
    last = item;
  }
  return { text: text + shape.slice(last?.end ?? 0), folds };
}

/** Where an offset in the folded text is in the shape. */
export function unfoldOffset(folds: readonly Fold[], offset: number): number {
  const before = folds.findLast(({ at }) => at < offset);
  return before ? before.end + offset - before.at - 1 : offset;
}
