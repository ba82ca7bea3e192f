/** Compiled regular expressions, behind one interface for both engines. */

import type { RE2JS } from "re2js";
import { quote, SctError } from "../../../errors";
import { countSteps } from "../../../interrupt";
import { remembering } from "../../shorthand";
import { longestQuickText } from "./regex-cost";
import { badPattern, type Engine, engineFor, translatePattern } from "./regex-syntax";

export interface Match {
  readonly start: number;
  readonly end: number;
  /** Group 0 is the whole match. One that took no part in it is undefined. */
  group(index: number): string | undefined;
}

export interface Regex {
  readonly groupCount: number;
  occursIn(text: string): boolean;
  coversAll(text: string): boolean;
  firstIn(text: string): Match | undefined;
  /** Each match is good only until the next is asked for. */
  matchesIn(text: string): Iterable<Match>;
}

function nextOf(matcher: ReturnType<RE2JS["matcher"]>): Match | undefined {
  if (!matcher.find()) return undefined;
  return { start: matcher.start(), end: matcher.end(), group: (index) => matcher.group(index) ?? undefined };
}

const COUNTED_FROM_STEPS = 2 ** 23;

/** RE2 cannot be told to stop, so a long match is given a text that counts each read of it. */
function counted(text: string, stepsEach: number): string {
  if (text.length * stepsEach < COUNTED_FROM_STEPS) return text;
  const charCodeAt = (index: number): number => {
    countSteps(stepsEach);
    return text.charCodeAt(index);
  };
  return Object.assign(Object(text), { charCodeAt });
}

function linear(source: string, flags: string): Regex {
  const { RE2JS: Linear } = require("re2js") as typeof import("re2js");
  const compiled: RE2JS = Linear.compile(
    source,
    (flags.includes("i") ? Linear.CASE_INSENSITIVE : 0) | (flags.includes("m") ? Linear.MULTILINE : 0),
  );
  const stepsEach = compiled.programSize();
  return {
    groupCount: compiled.groupCount(),
    occursIn: (text) => compiled.test(counted(text, stepsEach)),
    coversAll: (text) => compiled.testExact(counted(text, stepsEach)),
    firstIn: (text) => nextOf(compiled.matcher(counted(text, stepsEach))),
    *matchesIn(text) {
      const matcher = compiled.matcher(counted(text, stepsEach));
      for (let match = nextOf(matcher); match; match = nextOf(matcher)) yield match;
    },
  };
}

const STEPS_PER_MATCH = 32;

/**
 * The built-in engine reports no match when it gives up. So each pattern gets a last alternative that always matches,
 * with a group that shows it was taken, and no match at all becomes an error.
 */
function backtracking(source: string, flags: string, pattern: string): Regex {
  const mode = `u${flags.includes("i") ? "i" : ""}${flags.includes("m") ? "m" : ""}`;
  const checked = new RegExp(source, mode).source;
  const anywhere = new RegExp(`(?:${checked})|(?![^])()`, `${mode}g`);
  const whole = new RegExp(`(?:${checked})(?![^])|()`, `${mode}y`);
  const find = (expression: RegExp, text: string, from: number): RegExpExecArray | undefined => {
    countSteps(STEPS_PER_MATCH);
    expression.lastIndex = from;
    const match = expression.exec(text);
    if (match) return match[match.length - 1] === undefined ? match : undefined;
    throw new SctError("limit", `the regular expression ${quote(pattern)} takes too many steps on ${quote(text)}`, {
      hint: "without lookaround and back-references, any pattern takes linear time",
    });
  };
  const matchFrom = (text: string, from: number): Match | undefined => {
    const match = find(anywhere, text, from);
    return match && { start: match.index, end: match.index + match[0].length, group: (index) => match[index] };
  };
  return {
    groupCount: (new RegExp(`|${checked}`, mode).exec("")?.length ?? 1) - 1,
    occursIn: (text) => find(anywhere, text, 0) !== undefined,
    coversAll: (text) => find(whole, text, 0) !== undefined,
    firstIn: (text) => matchFrom(text, 0),
    *matchesIn(text) {
      for (let from = 0; from <= text.length; ) {
        const match = matchFrom(text, from);
        if (!match) return;
        const { start, end } = match;
        yield match;
        from = end > start ? end : end + ((text.codePointAt(end) ?? 0) > 0xffff ? 2 : 1);
      }
    },
  };
}

export function compileFor(engine: Engine, pattern: string, flags: string, written = pattern): Regex {
  const source = translatePattern(pattern, engine, flags.includes("s"));
  try {
    return engine === "linear" ? linear(source, flags) : backtracking(source, flags, written);
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    // The engines quote the translated pattern, which the user never wrote.
    throw badPattern(written, error.message.split(": ")[1] ?? error.message);
  }
}

/** The other engine is loaded only when a longer text comes. */
function byLength(quick: Regex, longest: number, makeLinear: () => Regex): Regex {
  let other: Regex | undefined;
  const engineOf = (text: string): Regex => {
    if (text.length <= longest) return quick;
    other ??= makeLinear();
    return other;
  };
  return {
    groupCount: quick.groupCount,
    occursIn: (text) => engineOf(text).occursIn(text),
    coversAll: (text) => engineOf(text).coversAll(text),
    firstIn: (text) => engineOf(text).firstIn(text),
    matchesIn: (text) => engineOf(text).matchesIn(text),
  };
}

function compile(written: string, options: string): Regex {
  const [prefix = "", inlineFlags = ""] = /^\(\?([ims]+)\)/.exec(written) ?? [];
  const flags =
    (options.lastIndexOf("c") > options.lastIndexOf("i") ? options.replaceAll("i", "") : options) + inlineFlags;
  const pattern = written.slice(prefix.length);
  if (engineFor(pattern) === "backtracking") return compileFor("backtracking", pattern, flags, written);
  const makeLinear = (): Regex => compileFor("linear", pattern, flags, written);
  try {
    const longest = flags.includes("m") ? -1 : longestQuickText(pattern, flags.includes("i"));
    if (longest >= 0) return byLength(compileFor("backtracking", pattern, flags, written), longest, makeLinear);
  } catch {
    // RE2 takes some patterns that the built-in engine refuses, and says what is wrong with the others.
  }
  return makeLinear();
}

const byOptions = remembering((options: string) => {
  if (/^[cgims]*$/.test(options)) return remembering((pattern: string) => compile(pattern, options));
  throw new SctError("value", `${quote(options)} are not options of a regular expression`, {
    hint: "i ignores case and c does not, s lets . match a line break, m lets ^ and $ match at one, and g replaces every match",
  });
});

export function regexOf(pattern: string, options = ""): Regex {
  return byOptions(options)(pattern);
}
