/**
 * Spares Ohm most of its steps, which in a new process take longer than many queries do. An expression is not tried
 * where the next token cannot start it, and a lexical rule is matched by one regular expression. `recipes.ts`
 * works out both from the grammar. Applications do without Ohm's records for left recursion, of which the grammar has
 * none, and for errors. What was expected at a failure is lost, so an error is worded without these shortcuts.
 */
import { checkInterruptSometimes } from "../../interrupt";

/** The first characters, and the whole keywords, that an expression can start with. A keyword stands between spaces. */
export type Starts = readonly [characters: string, keywords: string];

/** What Ohm's declarations leave out. */
export interface ParsingExpression {
  starts?: Starts | null;
  eval(state: MatchState): boolean;
  allowsSkippingPrecedingSpace(): boolean;
}

interface CstNode {
  readonly matchLength: number;
  readonly children?: CstNode[];
  isNonterminal(): boolean;
}

export interface Application extends ParsingExpression {
  readonly ruleName: string;
  readonly args: ParsingExpression[];
  substituteParams(actuals: ParsingExpression[]): Application;
  toMemoKey(): string;
  evalOnce(body: ParsingExpression, state: MatchState): CstNode | false;
}

export interface Repetition extends ParsingExpression {
  readonly expr: ParsingExpression;
}

export interface MatchState {
  readonly input: string;
  readonly inputStream: { pos: number };
  readonly _bindings: CstNode[];
  readonly _posStack: number[];
  readonly _applicationStack: Application[];
  readonly grammar: { readonly rules: Record<string, { readonly body: ParsingExpression }> };
  /** Ours: by position, what each application gave there. */
  results: (Map<string, CstNode | false> | undefined)[];
  /** Ours: the results up to this position have been dropped once. */
  forgotten: number;
  /** Ours: whether an expression could match at the current position. */
  mayStart(expression: ParsingExpression): boolean;
  pushBinding(node: CstNode, position: number): void;
  truncateBindings(length: number): void;
  eval(expression: ParsingExpression): boolean;
}

export const KEYWORD_RULE = "kw";

/** A text's first character in `Starts`. One mark stands for all that are not ASCII, and another for the end. */
export function markOf(text: string): string {
  return text === "" ? "\0" : text[0] < "\x80" ? text[0] : "\x80";
}

interface Token {
  readonly start: number;
  readonly mark: string;
  readonly keyword: string;
}

/** `tokenPattern` captures the spaces before a token, and the word that it starts with, if any. */
export function takeShortcuts(state: MatchState, tokenPattern: RegExp): void {
  const { input, inputStream, _bindings: bindings } = state;
  const tokens: Token[] = [];
  const tokenAt = (position: number): Token => {
    tokenPattern.lastIndex = position;
    const [, spaces, word] = tokenPattern.exec(input) ?? [];
    const start = position + spaces.length;
    tokens[position] = { start, mark: markOf(input.charAt(start)), keyword: ` ${word} ` };
    return tokens[position];
  };
  state.results = [];
  state.forgotten = 0;
  state.mayStart = ({ starts }) => {
    const { mark, keyword } = tokens[inputStream.pos] ?? tokenAt(inputStream.pos);
    return !starts || starts[0].includes(mark) || starts[1].includes(keyword);
  };
  state.eval = (expression) => {
    const position = inputStream.pos;
    const token = tokens[position] ?? tokenAt(position);
    const starts = expression.starts;
    if (starts && !starts[0].includes(token.mark) && !starts[1].includes(token.keyword)) return false;
    const bound = bindings.length;
    if (token.start > position && expression.allowsSkippingPrecedingSpace()) inputStream.pos = token.start;
    if (expression.eval(state)) return true;
    inputStream.pos = position;
    if (bindings.length > bound) state.truncateBindings(bound);
    return false;
  };
}

/** The body of a lexical rule. All that it matches becomes one terminal. */
export function matchingPattern(pattern: string, terminal: (text: string) => ParsingExpression): ParsingExpression {
  const [expression, sticky] = [terminal(pattern), new RegExp(pattern, "uy")];
  expression.eval = (state) => {
    sticky.lastIndex = state.inputStream.pos;
    const match = sticky.exec(state.input);
    return match !== null && terminal(match[0]).eval(state);
  };
  return expression;
}

/** The levels of an expression. With no operator, each has just the tree of its operand, so it needs no node of its own. */
const LEVELS = new Set(
  "Conjunction Negation BitOr BitXor BitAnd Equality Relation Concatenation Concatenated Sum Product Chain Unary Primary".split(
    " ",
  ),
);

function loneOperand(node: CstNode): CstNode {
  const operand = node.children?.find(({ matchLength }) => matchLength === node.matchLength);
  return operand?.isNonterminal() ? operand : node;
}

const REMEMBERED_LENGTH = 4096;

/** In the place of an application's `eval`. */
export function applyRule(this: Application, state: MatchState): boolean {
  const { inputStream, _posStack: positions, _applicationStack: callers, results } = state;
  const position = inputStream.pos;
  const application = this.args.length > 0 ? this.substituteParams(callers[callers.length - 1]?.args ?? []) : this;
  const key = application.toMemoKey();
  let node = results[position]?.get(key);
  if (node === undefined) {
    checkInterruptSometimes();
    positions.push(position);
    callers.push(application);
    node = application.evalOnce(state.grammar.rules[this.ruleName].body, state);
    positions.pop();
    callers.pop();
    if (node && LEVELS.has(this.ruleName)) node = loneOperand(node);
    results[position] ??= new Map();
    results[position].set(key, node);
    // What is far behind is seldom tried again. A long match is stored after its start was passed here, and so stays.
    while (state.forgotten < position - REMEMBERED_LENGTH) results[state.forgotten++] = undefined;
  }
  if (!node) return false;
  inputStream.pos = position + node.matchLength;
  state.pushBinding(node, position);
  return true;
}

/** Most repetitions and options match nothing. Then they give the same nodes as the first time that they did. */
export function skippingEmpty(repetition: Repetition): void {
  const evaluate = repetition.eval;
  let empty: CstNode[] | undefined;
  repetition.eval = (state) => {
    if (state.mayStart(repetition.expr)) return evaluate.call(repetition, state);
    if (empty)
      for (let index = 0; index < empty.length; index++) state.pushBinding(empty[index], state.inputStream.pos);
    else {
      const bound = state._bindings.length;
      evaluate.call(repetition, state);
      empty = state._bindings.slice(bound);
    }
    return true;
  };
}
