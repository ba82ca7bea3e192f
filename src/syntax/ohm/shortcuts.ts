/**
 * Spares Ohm most of its steps, which in a new process take longer than many queries do. An expression is not tried
 * where the next token cannot start it, and a lexical rule is matched by one regular expression. `recipes.ts`
 * works out both from the grammar. What was expected at a failure is lost, so an error is worded without them.
 */

/** The first characters, and the whole keywords, that an expression can start with. A keyword stands between spaces. */
export type Starts = readonly [characters: string, keywords: string];

/** What Ohm's declarations leave out. */
export interface ParsingExpression {
  starts?: Starts | null;
  eval(state: MatchState): boolean;
  allowsSkippingPrecedingSpace(): boolean;
}

export interface MatchState {
  readonly input: string;
  readonly inputStream: { pos: number };
  readonly _bindings: unknown[];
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
