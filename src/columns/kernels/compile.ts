/**
 * The only place where source text becomes code. Generated source is built from fixed fragments and numbered
 * variables; every value and name that a user wrote arrives as an argument instead.
 */

import { arrayKindOf, type NumberArray } from "../vector/arrays";
import { eagerly } from "./jit-policy";

const CACHED_FUNCTIONS = 2048;
const cache = new Map<string, unknown>();

/** `source` is one function expression. The same source gives the same function, with its optimised code. */
export function compile<Compiled>(source: string): Compiled {
  let compiled = cache.get(source);
  if (compiled === undefined) {
    if (cache.size >= CACHED_FUNCTIONS) cache.clear();
    compiled = new Function(`"use strict"; return ${source}`)();
    cache.set(source, compiled);
  }
  return compiled as Compiled;
}

const WORTH_A_COPY_LENGTH = 1024;

/**
 * A loop that has seen several kinds of typed array runs four times slower for all of them, so this gives each
 * combination of kinds its own copy. `loop` may use nothing but its arguments and globals.
 */
export function perArrayKind<Arguments extends (NumberArray | number | null)[], Result>(
  loop: (...values: Arguments) => Result,
): (...values: Arguments) => Result {
  const copies: (typeof loop)[] = [];
  return (...values) => {
    let kinds = 0;
    let longest = 0;
    for (const value of values) {
      if (typeof value === "number") continue;
      kinds = kinds * 5 + (value ? arrayKindOf(value) : 4);
      longest = Math.max(longest, value?.length ?? 0);
    }
    if (longest < WORTH_A_COPY_LENGTH) return loop(...values);
    copies[kinds] ??= compile(`${loop} /* ${kinds} */`);
    return eagerly(longest, () => copies[kinds](...values));
  };
}
