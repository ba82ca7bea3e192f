/**
 * Ohm needs kilobytes of memory for each byte it parses, so a long list never reaches it whole. Its items are parsed
 * one by one, mostly from the cache, and a single mark stands for them in what is left.
 *
 * This only guesses where items start and end. An item that the grammar does not accept stays where it is.
 */

import type { Span } from "../errors";
import { checkInterruptSometimes } from "../interrupt";

export type ItemRule = "Row" | "Expression" | "Conjunction" | "Negation";

interface Item extends Span {
  readonly rule: ItemRule;
  readonly list: Item[];
  readonly index: number;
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

/** The lists that are open at one depth of brackets. */
class Level {
  readonly lists: Record<ItemRule, Item[]> = { Row: [], Expression: [], Conjunction: [], Negation: [] };
  readonly starts: Partial<Record<ItemRule, number>> = {};
  isInValues = false;
  awaitsBetweensAnd = false;

  /** Ends the current item at `end`, if one is open, and starts the next at `next`. */
  separate(rule: ItemRule, end: number, next?: number): void {
    const [start, list] = [this.starts[rule], this.lists[rule]];
    if (start !== undefined) list.push({ rule, list, index: list.length, start, end });
    this.starts[rule] = next;
  }
}

function findItems(shape: string, barsMeanOr: boolean): Item[] {
  const levels = [new Level()];
  const long: Item[][] = [];
  const close = (): void => {
    for (const list of Object.values(levels.pop()?.lists ?? {})) if (list.length >= FOLD_FROM_ITEMS) long.push(list);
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
  return long.flat().sort((left, right) => left.start - right.start || right.end - left.end);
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

export function foldLists(
  shape: string,
  barsMeanOr: boolean,
  parseItem: (text: string, rule: ItemRule) => unknown,
): { text: string; folds: Fold[] } {
  const folds: { at: number; start: number; end: number; trees: unknown[] }[] = [];
  let text = "";
  let last: Item | undefined;
  for (const item of findItems(shape, barsMeanOr)) {
    if (item.start < (last?.end ?? 0)) continue;
    const tree = parseItem(shape.slice(item.start, item.end), item.rule);
    if (tree === undefined) continue;
    const follows =
      last?.list === item.list &&
      last.index + 1 === item.index &&
      /^\s*(,|or|and|\|\||&&)?\s*$/i.test(shape.slice(last.end, item.start));
    if (!follows) {
      text += shape.slice(last?.end ?? 0, item.start) + MARK;
      folds.push({ at: text.length - 1, start: item.start, end: item.end, trees: [] });
    }
    folds[folds.length - 1].end = item.end;
    folds[folds.length - 1].trees.push(moved(tree, item.start));
    last = item;
  }
  return { text: text + shape.slice(last?.end ?? 0), folds };
}

/** Where an offset in the folded text is in the shape. */
export function unfoldOffset(folds: readonly Fold[], offset: number): number {
  const before = folds.findLast(({ at }) => at < offset);
  return before ? before.end + offset - before.at - 1 : offset;
}
