/**
 * Bounds the steps that a backtracking engine takes on a pattern. The built-in one is ten times as quick as RE2, and
 * is used for a text that is short enough for the bound to be low.
 */
import { patternTokens, translatePattern } from "./regex-syntax";

const MAX_STEPS = 2 ** 19;

const isQuantifier = (token = ""): boolean => /^([*+?]|\{\d.*)$/.test(token);
const isBracket = (token: string): boolean => /^[()]/.test(token);
/** It matches one character. */
const isAtom = (token = "|"): boolean => !isQuantifier(token) && !isBracket(token) && !/^([|^$]|\\[bBAz])$/.test(token);
const isAsciiOnly = (atom: string): boolean => /^(?!\.|\[\^)([ -[\]-~]|\\[dw\W])+$/.test(atom) && /^[ -~]+$/.test(atom);

/** Whether no character matches both of two atoms. Two letters outside ASCII are other cases of letters in it. */
function areDisjoint(atoms: string[], flags: string): boolean {
  if (!atoms.some(isAsciiOnly)) return false;
  const tests = atoms.map((atom) => new RegExp(translatePattern(atom, "backtracking", true), flags));
  const characters = [...Array.from({ length: 128 }, (_, code) => String.fromCharCode(code)), "\u017f", "\u212a"];
  return !characters.some((character) => tests.every((test) => test.test(character)));
}

/** The length of the longest text on which the pattern is sure to be quick, and to match just as RE2 does; or -1. */
export function longestQuickText(pattern: string, ignoresCase: boolean): number {
  // The engines differ on which other cases the named classes take in.
  if (ignoresCase && /\\[pPbBwWhH]|\[:/.test(pattern)) return -1;
  const tokens = patternTokens(pattern);
  const alternatives = tokens.filter((token) => token === "|").length;
  const hasOptionalGroup = tokens.some((token, at) => token === ")" && isQuantifier(tokens[at + 1]));
  const isStraight = alternatives === 0 && !hasOptionalGroup;
  // Each repetition is scanned once for each place to start, and for each choice that is made before it.
  let [power, choices] = [tokens[0] === "^" && alternatives === 0 ? 1 : 2, 2 ** alternatives];
  for (const [at, token] of tokens.entries()) {
    const before = tokens[at - 1];
    if (token === "(?i:" || /^\{.*\d{4}/.test(token)) return -1;
    if (!isQuantifier(token) || (token === "?" && isQuantifier(before))) continue;
    // The engines differ on a group that repeats, or that is optional and may be empty.
    if (before === ")" ? token !== "?" || alternatives > 0 || !isAtom(tokens[at - 2]) : !isAtom(before)) return -1;
    const next = tokens.findIndex((each, place) => place > at && !isBracket(each));
    const isForced = isAtom(tokens[next]) && !/^[*?{]/.test(tokens[next + 1] ?? "");
    if (token === "?") choices *= 2;
    else if (!(isStraight && isForced && areDisjoint([before, tokens[next]], ignoresCase ? "iu" : "u")))
      power += +!/^\{\d+\}$/.test(token);
  }
  return Math.floor((MAX_STEPS / choices) ** (1 / power));
}
