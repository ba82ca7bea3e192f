/** Builds the trees of what TARGIT adds, and of grouping sets. */
import type { Node } from "ohm-js";
import { SctError } from "../../errors";
import type {
  Alteration,
  ExpressionNode,
  GroupKey,
  Joining,
  Labelled,
  Pivot,
  Query,
  Selection,
  Statement,
  TableSource,
  Unpivot,
} from "../ast";
import { calling, wordOf } from "./calls";
import { type Actions, itemsOf, list, optional, spanOf, tree } from "./nodes";
import { renamingOf } from "./statements";

type Sets = ExpressionNode[][];

const MAX_SETS = 4096;

function checkCount(count: number, node: Node): void {
  if (count > MAX_SETS)
    throw new SctError("limit", `this makes more than the limit of ${MAX_SETS} grouping sets`, { span: spanOf(node) });
}

/** Keys in brackets come and go together. */
function keysOf(key: ExpressionNode): ExpressionNode[] {
  return key.kind === "tuple" ? key.items : [key];
}

/** Every way to take one set from each element. */
function combined(elements: Sets[], node: Node): Sets {
  checkCount(
    elements.reduce((count, { length }) => count * length, 1),
    node,
  );
  return elements.reduce((sets, element) => sets.flatMap((set) => element.map((more) => [...set, ...more])), [[]]);
}

function subtotals(word: Node, keys: Sets): Sets {
  if (word.sourceString === "rollup") return [...keys.map((_, gone) => keys.slice(0, keys.length - gone).flat()), []];
  return combined(
    keys.map((key) => [key, []]),
    word,
  );
}

function each<Tree>(items: Node): Tree[] {
  return itemsOf(items).map(tree<Tree>);
}

/** Among a pivot's values, a name is the text that it spells. */
function asWords({ names, values }: Pick<Pivot, "names" | "values">): Pick<Pivot, "names" | "values"> {
  const asWord = (value: ExpressionNode): ExpressionNode =>
    value.kind === "column" && !value.table ? { kind: "word", ...value.name } : value;
  return { names, values: values.map(({ value, label }) => ({ value: asWord(value), label })) };
}

export const TARGIT_ACTIONS: Actions = {
  SelectStart: (_select, tags) => list(tags),
  Tags_cache: (_word) => [],

  GroupKeys(elements, _with, { children: [word] }): Pick<Selection, "groupBy" | "groupingSets"> {
    const given = each<Sets>(elements);
    if (word && given.some(({ length }) => length > 1))
      throw new SctError("syntax", `with ${word.sourceString} follows plain keys`, { span: spanOf(word) });
    const sets = word ? subtotals(word, given.flat()) : combined(given, this);
    const groupBy = [...new Set(sets.flat())];
    return {
      groupBy,
      groupingSets: sets.length > 1 ? sets.map((set) => set.map((key) => groupBy.indexOf(key))) : undefined,
    };
  },
  GroupingElement_subtotals: (word, _open, keys, _close) => subtotals(word, tree<ExpressionNode[]>(keys).map(keysOf)),
  GroupingElement_sets: (_grouping, _sets, _open, elements, _close): Sets => each<Sets>(elements).flat(),
  GroupingElement_total: (_open, _close): Sets => [[]],
  GroupingElement_key: (key, _as, alias): Sets => [
    keysOf({ ...tree<GroupKey>(key), alias: optional(alias) } as GroupKey),
  ],

  Pivot: (word, _open, aggregates, values, _close, alias): Joining => ({
    kind: "pivot",
    aggregates: list(aggregates),
    ...asWords(tree(values)),
    alias: optional(alias),
    ...spanOf(word),
  }),
  Unpivot: (word, nulls, _open, result, values, _close, alias): Joining => ({
    kind: "unpivot",
    result: tree(result),
    ...tree<Pick<Unpivot, "names" | "values">>(values),
    keepsNulls: optional(nulls) ?? false,
    alias: optional(alias),
    ...spanOf(word),
  }),
  UnpivotNulls: (word, _nulls) => word.sourceString === "include",
  PivotValues: (_for, names, _in, _open, values, _close) => ({ names: tree(names), values: list(values) }),
  // The items of a long list come all at once.
  Labelled: (values, label): Labelled[] =>
    [tree<ExpressionNode>(values)].flat().map((value) => ({ value, label: optional(label) })),

  TableSource_split(_word, _open, rows, _comma, column, _next, separator, _close, alias): TableSource {
    const query: Query = {
      kind: "query",
      first: tree(rows),
      steps: [{ kind: "unpack", column: tree(column), separator: tree(separator), ...spanOf(column, separator) }],
      ...spanOf(this),
    };
    return { kind: "subquery", query, isLateral: false, alias: optional(alias) };
  },

  Spelled_distance(word, _open, part, _comma, first, _next, second, _close) {
    return calling(this, word.sourceString, [wordOf(part), tree(first), tree(second)]);
  },
  Spelled_part(word, _open, part, _comma, value, _close) {
    return calling(this, word.sourceString, [wordOf(part), tree(value)]);
  },
  Spelled_ifColumn(_word, _open, column, _comma, present, _next, absent, _close): ExpressionNode {
    return { kind: "ifColumn", column: tree(column), present: tree(present), absent: tree(absent), ...spanOf(this) };
  },

  Alteration_computed: (_add, column) => tree(column),
  ComputedColumn: (name, _equals, _open, value, _close): Alteration => ({
    kind: "compute",
    name: tree(name),
    value: tree(value),
  }),

  Columnize(word, table): Statement {
    return { kind: "needless", command: word.sourceString, table: tree(table), ...spanOf(this) };
  },
  RenameAlone(_rename, renaming): Statement {
    return renamingOf(this, renaming, false);
  },
};
