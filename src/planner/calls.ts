/** Binds a call to a function of the registry. */
import { assert, nearest, quote, SctError } from "../errors";
import { call, wrongOperands } from "../functions/build";
import type { AggregateFunction, FunctionDefinition } from "../functions/definition";
import type { Expression } from "../functions/expression";
import { allFunctions } from "../functions/registry";
import type { Name, NodeOf } from "../syntax/tree";
import type { Binder } from "./binder";

function definitionOf(name: Name): FunctionDefinition {
  const definition = allFunctions().get(name.text.toLowerCase());
  if (definition?.example) return definition;
  const known = [...allFunctions()].flatMap(([each, { example }]) => (example ? [each] : []));
  const meant = nearest(name.text, known);
  throw new SctError("name", `there is no function ${quote(name.text)}`, {
    hint: meant && `did you mean ${meant}?`,
    span: name,
  });
}

/** Calls a scalar function or a macro. */
export function applyFunction({ context }: Binder, name: string, operands: Expression[]): Expression {
  const definition = allFunctions().get(name);
  assert(definition && definition.kind !== "aggregate", `${name} works on one row`);
  const result = definition.kind === "scalar" ? call(name, ...operands) : definition.expand(operands, context);
  if (!result) throw wrongOperands(definition, operands);
  return result;
}

function bindAggregate(binder: Binder, definition: AggregateFunction, node: NodeOf<"call">): Expression {
  const { aggregation, name } = binder.clause;
  if (!aggregation) {
    const hint = name === "where" ? "filter on an aggregate with having" : undefined;
    throw new SctError("syntax", `the aggregate ${definition.name} cannot be used in ${name}`, { hint });
  }
  const inner = binder.with({ name: "another aggregate", aggregation: undefined });
  const operands = node.operands.map((operand) => inner.bind(operand));
  const distinctOn = node.distinct ? operands : [];
  const result = definition.expand(operands, {
    dialect: binder.context.dialect,
    accumulate: (accumulator, values, ...types) => aggregation.accumulate(accumulator, values, types, distinctOn),
  });
  if (!result) throw wrongOperands(definition, operands);
  return result;
}

export function bindCall(binder: Binder, node: NodeOf<"call">): Expression {
  const definition = definitionOf(node.name);
  if (definition.kind === "aggregate") return bindAggregate(binder, definition, node);
  if (node.distinct || node.star) {
    throw new SctError(
      "syntax",
      `${definition.name} is not an aggregate, so it does not take ${node.star ? "*" : "distinct"}`,
    );
  }
  const bindAll = (): Expression[] => node.operands.map((operand) => binder.bind(operand));
  // A macro such as coalesce may leave an operand uncomputed.
  return applyFunction(binder, definition.name, definition.kind === "macro" ? binder.inBranch(bindAll) : bindAll());
}
