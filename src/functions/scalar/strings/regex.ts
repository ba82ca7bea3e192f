/** Compiled regular expressions, behind one interface for both engines. */
import type { RE2JS } from "re2js";
import { quote, SctError } from "../../../errors";
import { remembering } from "../../shorthand";
import { badPattern, engineFor, translatePattern } from "./regex-syntax";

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
  /** Each match is good only until the next is asked for. */
  matchesIn(text: string): Iterable<Match>;
}

function linear(source: string, flags: string): Regex {
  const { RE2JS: Engine } = require("re2js") as typeof import("re2js");
  const compiled: RE2JS = Engine.compile(
    source,
    (flags.includes("i") ? Engine.CASE_INSENSITIVE : 0) | (flags.includes("m") ? Engine.MULTILINE : 0),
  );
  return {
    groupCount: compiled.groupCount(),
    occursIn: (text) => compiled.test(text),
    coversAll: (text) => compiled.testExact(text),
    *matchesIn(text) {
      const matcher = compiled.matcher(text);
      while (matcher.find())
        yield { start: matcher.start(), end: matcher.end(), group: (index) => matcher.group(index) ?? undefined };
    },
  };
}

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
    expression.lastIndex = from;
    const match = expression.exec(text);
    if (match) return match[match.length - 1] === undefined ? match : undefined;
    throw new SctError("limit", `the regular expression ${quote(pattern)} takes too many steps on ${quote(text)}`, {
      hint: "without lookaround and back-references, any pattern takes linear time",
    });
  };
  return {
    groupCount: (new RegExp(`|${checked}`, mode).exec("")?.length ?? 1) - 1,
    occursIn: (text) => find(anywhere, text, 0) !== undefined,
    coversAll: (text) => find(whole, text, 0) !== undefined,
    *matchesIn(text) {
      for (let from = 0; from <= text.length; ) {
        const match = find(anywhere, text, from);
        if (!match) return;
        const end = match.index + match[0].length;
        yield { start: match.index, end, group: (index) => match[index] };
        from = end > match.index ? end : end + ((text.codePointAt(end) ?? 0) > 0xffff ? 2 : 1);
      }
    },
  };
}

function compile(written: string, options: string): Regex {
  const [prefix = "", inlineFlags = ""] = /^\(\?([ims]+)\)/.exec(written) ?? [];
  const flags =
    (options.lastIndexOf("c") > options.lastIndexOf("i") ? options.replaceAll("i", "") : options) + inlineFlags;
  const pattern = written.slice(prefix.length);
  const engine = engineFor(pattern);
  const source = translatePattern(pattern, engine, flags.includes("s"));
  try {
    return engine === "linear" ? linear(source, flags) : backtracking(source, flags, written);
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    // The engines quote the translated pattern, which the user never wrote.
    throw badPattern(written, error.message.split(": ")[1] ?? error.message);
  }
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
