/** Parses shapes with the Ohm grammars in `grammar/`, and keeps their trees. */

import type { Grammar, MatchResult, Semantics } from "ohm-js";
import { outOfMemory, SctError } from "../errors";
import type { Dialect } from "../functions/definition";
import { checkInterrupt } from "../interrupt";
import { AMI_ACTIONS } from "./actions/ami";
import { CALL_ACTIONS } from "./actions/calls";
import { EXPRESSION_ACTIONS } from "./actions/expressions";
import { type Actions, setShape } from "./actions/nodes";
import { QUERY_ACTIONS } from "./actions/queries";
import { SESSION_ACTIONS } from "./actions/sessions";
import { STATEMENT_ACTIONS } from "./actions/statements";
import { STEP_ACTIONS } from "./actions/steps";
import { STORMBASE_ACTIONS } from "./actions/stormbase";
import { TARGIT_ACTIONS } from "./actions/targit";
import type { ColumnType, ExpressionNode, Query, Statement } from "./ast";
import { FOLD_FROM_LENGTH, type Fold, foldLists, type ItemRule, unfoldOffset } from "./folding";
import { failureOf, grammarOf, semanticsOf } from "./ohm/grammar";
import type { StatementText } from "./statement-text";
import { syntaxError } from "./syntax-error";

type StartRule = "Script" | "Query" | "ColumnTypes" | ItemRule;

export const ACTIONS: Actions = {
  ...STATEMENT_ACTIONS,
  ...SESSION_ACTIONS,
  ...QUERY_ACTIONS,
  ...STEP_ACTIONS,
  ...EXPRESSION_ACTIONS,
  ...CALL_ACTIONS,
  ...AMI_ACTIONS,
  ...TARGIT_ACTIONS,
  ...STORMBASE_ACTIONS,
};

const CACHED_TREES = 4096;
/** About what Ohm takes for each character, and a folded item until it is bound. */
const [CHARACTER_BYTES, ITEM_BYTES] = [600, 500];
const LEAST_PARSING_BYTES = 2 ** 27;

export class Parser {
  private readonly grammar: Grammar;
  private readonly semantics: Semantics;
  private readonly caches = new Map<StartRule, Map<string, unknown>>();

  constructor(
    private readonly dialect: Dialect,
    hasShortcuts: boolean,
  ) {
    this.grammar = grammarOf(dialect, hasShortcuts);
    this.semantics = semanticsOf(this.grammar, ACTIONS);
  }

  /** The shape's tree, or whatever `onFailure` makes of a shape that is not a `rule`. */
  parse(
    shape: string,
    rule: StartRule,
    onFailure: (match: MatchResult, folds: Fold[]) => undefined,
    memoryBytes = Infinity,
  ): unknown {
    const cache = this.caches.get(rule) ?? new Map<string, unknown>();
    const known = cache.get(shape);
    if (known !== undefined) return known;
    const isLong = shape.length >= FOLD_FROM_LENGTH;
    const parseItem = (item: string, itemRule: ItemRule): unknown => {
      checkInterrupt();
      try {
        return this.parse(item, itemRule, () => undefined);
      } catch (error) {
        // Left where it is, the item is refused again, and then at its place in the statement.
        if (error instanceof SctError && error.kind === "syntax") return undefined;
        throw error;
      }
    };
    const { text, folds } = isLong ? foldLists(shape, this.dialect === "sct", parseItem) : { text: shape, folds: [] };
    const sizeBytes = folds.reduce((sum, { trees }) => sum + trees.length * ITEM_BYTES, text.length * CHARACTER_BYTES);
    if (sizeBytes > Math.max(LEAST_PARSING_BYTES, memoryBytes))
      throw outOfMemory("parsing this statement", memoryBytes);
    const match = this.grammar.match(
      text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()),
      rule,
    );
    if (match.failed()) return onFailure(match, folds);
    setShape(shape, folds);
    const tree: unknown = this.semantics(match).tree();
    if (cache.size >= CACHED_TREES) cache.clear();
    if (folds.length === 0) this.caches.set(rule, cache.set(shape, tree));
    return tree;
  }
}

const quickParsers: Partial<Record<Dialect, Parser>> = {};
/** Only these can tell why a shape does not match. */
const thoroughParsers: typeof quickParsers = {};

export interface ParseTask {
  readonly dialect: Dialect;
  readonly shape: string;
  readonly rule: StartRule;
  readonly memoryBytes: number;
}

/** Plain data, so that any thread can make it. */
export type Parsed = { readonly tree: unknown } | { readonly offset: number; readonly expected: string[] };

export function parseShape({ dialect, shape, rule, memoryBytes }: ParseTask): Parsed {
  quickParsers[dialect] ??= new Parser(dialect, true);
  const tree = quickParsers[dialect].parse(shape, rule, () => undefined, memoryBytes);
  if (tree !== undefined) return { tree };
  thoroughParsers[dialect] ??= new Parser(dialect, false);
  let failure: Parsed | undefined;
  const onFailure = (match: MatchResult, folds: Fold[]): undefined => {
    const { offset, expected } = failureOf(match);
    failure = { offset: unfoldOffset(folds, offset), expected };
  };
  const late = thoroughParsers[dialect].parse(shape, rule, onFailure, memoryBytes);
  return failure ?? { tree: late };
}

function treeOf(statementText: StatementText, parsed: Parsed): unknown {
  if ("tree" in parsed) return parsed.tree;
  throw syntaxError(statementText, parsed.offset, parsed.expected);
}

function parseText(statementText: StatementText, rule: StartRule, memoryBytes = Infinity): unknown {
  const { dialect, shape, fault } = statementText;
  if (fault) throw fault;
  return treeOf(statementText, parseShape({ dialect, shape, rule, memoryBytes }));
}

/** `parsed` is what another thread has made of its shape. */
export function parseStatements(statementText: StatementText, memoryBytes?: number, parsed?: Parsed): Statement[] {
  return (parsed ? treeOf(statementText, parsed) : parseText(statementText, "Script", memoryBytes)) as Statement[];
}

export function parseQuery(statementText: StatementText): Query {
  return parseText(statementText, "Query") as Query;
}

export function parseColumnTypes(statementText: StatementText): ColumnType[] {
  return parseText(statementText, "ColumnTypes") as ColumnType[];
}

export function parseExpression(statementText: StatementText): ExpressionNode {
  return parseText(statementText, "Expression") as ExpressionNode;
}
