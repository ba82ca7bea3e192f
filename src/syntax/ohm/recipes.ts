/** Turns a grammar into the recipes that `grammar.ts` builds it from, with the facts that its shortcuts need. */
import type { Grammar } from "ohm-js";
import { KEYWORD_RULE, markOf, type Starts } from "./shortcuts";

/** Ohm's form of a parsing expression. Its operands depend on its kind. */
type Recipe = [kind: string, starts: Starts | null, ...operands: unknown[]];
type RuleRecipe = [action: string, details: unknown, description: unknown, formals: string[], body: Recipe];
type GrammarRecipe = [
  kind: string,
  details: unknown,
  name: string,
  parent: GrammarRecipe | null,
  start: string,
  rules: Record<string, RuleRecipe>,
];
type Rules = Record<string, { formals: string[]; body: Recipe }>;

/** A grammar's rules, its ancestors' among them. */
function rulesOf([, , , parent, , own]: GrammarRecipe): Rules {
  const rules = parent ? rulesOf(parent) : {};
  for (const [name, [action, , , formals, body]] of Object.entries(own)) {
    // `+=` puts its alternatives first, and `...` stands for the inherited ones.
    const [kind, , before, after] = action === "extend" ? ["splice", null, [body], []] : (body as unknown[][]);
    rules[name] = { formals, body: kind === "splice" ? ["alt", null, ...before, rules[name].body, ...after] : body };
  }
  return rules;
}

function isLexical(rule: string): boolean {
  return /^[a-z]/.test(rule);
}

function escaped(text: string): string {
  return text.replace(/\W/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/** A regular expression that matches just what a lexical rule does. */
function patternOf(rules: Rules, rule: string): string {
  let groups = 0;
  // A parsing expression never takes back a choice. Nor does a lookahead, so what that found is then matched as it is.
  const atomic = (pattern: () => string): string => {
    const group = ++groups;
    return `(?=(${pattern()}))(?:\\${group})`;
  };
  type Argument = () => string;
  const applied = (name: string, given: Argument[]): string => {
    if (name === "spaces") return atomic(() => `(?:${applied("space", [])})*`);
    return { any: "[^]", end: "$" }[name] ?? translated(rules[name].body, given);
  };
  const translated = ([kind, , ...operands]: Recipe, given: Argument[]): string => {
    const parts = (): string[] => (operands as Recipe[]).map((each) => translated(each, given));
    switch (kind) {
      case "terminal":
        return escaped(operands[0] as string);
      case "range":
        return `[${(operands as string[]).map(escaped).join("-")}]`;
      case "param":
        return given[operands[0] as number]();
      case "app":
        return applied(
          operands[0] as string,
          (operands[1] as Recipe[]).map((each) => () => translated(each, given)),
        );
      case "seq":
        return parts().join("");
      case "not":
        return `(?!${parts()})`;
      case "lookahead":
        return `(?=${parts()})`;
      case "alt":
        return (operands as Recipe[]).every(isCharacter)
          ? `[${parts().join("").replace(/[[\]]/g, "")}]`
          : atomic(() => parts().join("|"));
      case "star":
      case "plus":
      case "opt":
        return atomic(() => `(?:${parts()})${{ star: "*", plus: "+", opt: "?" }[kind]}`);
      default:
        throw new Error(`the rule ${rule} has a ${kind}, which no regular expression is made for`);
    }
  };
  return applied(rule, []);
}

function isCharacter([kind, , text]: Recipe): boolean {
  return kind === "range" || (kind === "terminal" && (text as string).length === 1);
}

/** What an expression can start with: whole keywords and single characters. If it `isOptional`, it can match nothing. */
interface Opening {
  readonly words: string[];
  readonly characters: string[];
  readonly isOptional: boolean;
}

const NOTHING: Opening = { words: [], characters: [], isOptional: true };

function oneOf(openings: Opening[], isOptional: boolean): Opening {
  const all = (part: "words" | "characters"): string[] => [...new Set(openings.flatMap((each) => each[part]))];
  return { words: all("words"), characters: all("characters"), isOptional };
}

function between(low: string, high: string): Opening {
  const [first, last] = [low, high].map((end) => markOf(end).charCodeAt(0));
  const characters = Array.from({ length: last - first + 1 }, (_, index) => String.fromCharCode(first + index));
  return { words: [], characters, isOptional: false };
}

/** A parameter whose argument is not known can match anything, or nothing. */
const UNKNOWN: Opening = { ...between("\0", "\uffff"), isOptional: true };

function openingOf(rules: Rules, [kind, , ...operands]: Recipe, given: (() => Opening)[]): Opening {
  const of = (recipe: unknown): Opening => openingOf(rules, recipe as Recipe, given);
  switch (kind) {
    case "terminal":
      return between(operands[0] as string, operands[0] as string);
    case "range":
      return between(operands[0] as string, operands[1] as string);
    case "param":
      return given[operands[0] as number]?.() ?? UNKNOWN;
    case "alt": {
      const openings = operands.map(of);
      return oneOf(
        openings,
        openings.some(({ isOptional }) => isOptional),
      );
    }
    case "seq": {
      const openings: Opening[] = [];
      const isOptional = operands.every((each) => openings[openings.push(of(each)) - 1].isOptional);
      return oneOf(openings, isOptional);
    }
    case "plus":
      return of(operands[0]);
    case "star":
    case "opt":
      return { ...of(operands[0]), isOptional: true };
    case "not":
    case "lookahead":
      return NOTHING;
    case "app": {
      const [name, passed] = operands as [string, Recipe[]];
      if (name === KEYWORD_RULE) return { words: [passed[0][2] as string], characters: [], isOptional: false };
      if (name === "NonemptyListOf" || name === "ListOf")
        return { ...of(passed[0]), isOptional: name === "ListOf" || of(passed[0]).isOptional };
      if (name === "end") return between("", "");
      const lazily = passed.map((each) => () => of(each));
      return rules[name] ? openingOf(rules, rules[name].body, lazily) : UNKNOWN;
    }
    default:
      throw new Error(`what a ${kind} starts with is not known`);
  }
}

/** A syntactic rule's body, with what each of its parts starts with. */
function withStarts(rules: Rules, recipe: Recipe): Recipe {
  const [kind, , ...operands] = recipe;
  const { words, characters, isOptional } = openingOf(rules, recipe, []);
  const others = words.filter((word) => !characters.includes(word[0]));
  const starts: Starts | null = isOptional ? null : [characters.join(""), others.map((word) => ` ${word} `).join("")];
  const marked = (each: unknown): unknown => (Array.isArray(each) ? withStarts(rules, each as Recipe) : each);
  if (kind !== "app") return [kind, starts, ...operands.map(marked)];
  const [name, passed] = operands as [string, Recipe[]];
  if (name === KEYWORD_RULE) return [kind, starts, name, passed];
  if (isLexical(name) && passed.length > 0)
    throw new Error(`${name} has parameters, so only a lexical rule may use it`);
  return [kind, starts, name, passed.map(marked)];
}

/** For each rule, the JSON of its formals, its body and, if it is lexical, its pattern. */
export function recipesOf(grammar: Grammar): Record<string, string> {
  const whole = (grammar as unknown as { toRecipe(): string }).toRecipe();
  const rules = rulesOf(JSON.parse(whole, (_, value) => (value?.sourceInterval ? null : value)));
  const recipeOf = (name: string): unknown[] => {
    const { formals, body } = rules[name];
    if (!isLexical(name)) return [formals, withStarts(rules, body)];
    return formals.length > 0 ? [formals, body] : [formals, body, patternOf(rules, name)];
  };
  return Object.fromEntries(Object.keys(rules).map((name) => [name, JSON.stringify(recipeOf(name))]));
}
