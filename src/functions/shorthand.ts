/** Short ways to write the parts of a definition. */
import { DOUBLE, type Type } from "../columns/types/types";
import type {
  AggregateContext,
  AggregateFunction,
  Documentation,
  Implementation,
  MacroContext,
  MacroFunction,
  ScalarFunction,
  WindowContext,
  WindowFunction,
} from "./definition";
import type { Expression } from "./expression/expression";

/** The function's name is the start of its signature. */
export function about(
  signature: string,
  help: string,
  example: readonly [string, string],
  ...aliases: string[]
): Documentation {
  return { name: signature.slice(0, signature.indexOf("(")), aliases, signature, help, example };
}

/** For a function that only macros call. */
export function internal(name: string): Documentation {
  return { name, signature: "", help: "" };
}

export function taking(
  parameters: readonly Type[],
  returns: Type,
  evaluate: Implementation["evaluate"],
): Implementation {
  return { parameters, returns, evaluate };
}

/** The same, where `evaluate` can give NULL. */
export function partial(
  parameters: readonly Type[],
  returns: Type,
  evaluate: Implementation["evaluate"],
): Implementation {
  return { parameters, returns, evaluate, partial: true };
}

/** A function whose types, or whose number of operands, depend on the call. */
export function generic(documentation: Documentation, resolve: ScalarFunction["resolve"]): ScalarFunction {
  return { kind: "scalar", ...documentation, resolve };
}

/** The least number of operands that a function takes, and the most if that differs. */
export type Arity = readonly [least: number, most?: number];

type Expand<Context> = (operands: readonly Expression[], context: Context) => Expression | undefined;

/** `expand` sees only the calls that have such a number of operands. */
function counted<Context>([least, most = least]: Arity, expand: Expand<Context>): Expand<Context> {
  return (operands, context) =>
    operands.length >= least && operands.length <= most ? expand(operands, context) : undefined;
}

export function macro(documentation: Documentation, arity: Arity, expand: Expand<MacroContext>): MacroFunction {
  return { kind: "macro", ...documentation, expand: counted(arity, expand) };
}

export function aggregate(
  documentation: Omit<AggregateFunction, "kind" | "expand">,
  arity: Arity,
  expand: Expand<AggregateContext>,
  fold?: AggregateFunction["fold"],
): AggregateFunction {
  return { kind: "aggregate", ...documentation, expand: counted(arity, expand), fold };
}

export function windowed(
  documentation: Omit<WindowFunction, "kind" | "expand">,
  arity: Arity,
  expand: Expand<WindowContext>,
): WindowFunction {
  return { kind: "window", ...documentation, expand: counted(arity, expand) };
}

/** The type that a user sees: SCT's `1.5` is a decimal only while it is computed. */
export function resultType(type: Type): Type {
  return type.kind === "decimal" && type.floating ? DOUBLE : type;
}

const REMEMBERED_RESULTS = 64;

/** For patterns and formats, which are costly to prepare and nearly always the same from row to row. */
export function remembering<Result>(prepare: (text: string) => Result): (text: string) => Result {
  let results: Map<string, Result> | undefined;
  return (text) => {
    let result = results?.get(text);
    if (result === undefined) {
      if (!results || results.size >= REMEMBERED_RESULTS) results = new Map();
      result = prepare(text);
      results.set(text, result);
    }
    return result;
  };
}
