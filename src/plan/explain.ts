/** Writes a plan as an indented tree of its operators, for `explain`. */

import { typeName } from "../columns/types/types";
import { plural } from "../errors";
import { conjunctsOf, type Expression } from "../functions/expression/expression";
import { describeValue } from "../functions/scalar/conversions";
import type { Accumulation, Column } from "./logical";
import type { PhysicalPlan } from "./physical";
import { requestOf } from "./physical";

const LISTED_VALUES = 8;
const MOST_REPEATED_LENGTH = 1000;

/** For what is spelled again wherever it is used, and so could double in length with each step. */
function abridged(text: string): string {
  return text.length > MOST_REPEATED_LENGTH ? `${text.slice(0, MOST_REPEATED_LENGTH / 10)}…` : text;
}

/** Scripts may look for these words, so they stay as they were released. */
const WORDS: Record<string, string | undefined> = {
  sequentialFilter: "sieve",
  positionalJoin: "zip",
};

/** The algorithms that are not an operator's usual one. */
const STRATEGIES: Record<string, string | undefined> = {
  "bitmap distinct": "bitmap",
  "clustered aggregate": "clusters",
  "top-N": "top rows",
  "partitioned top-N": "best of each",
};

class Explainer {
  private readonly names = new Map<number, string>();
  private readonly spelled = new Map<Expression, string>();

  constructor(private readonly noteOn: (plan: PhysicalPlan) => string) {}

  /** Inputs come first, since they name the columns. */
  lines(plan: PhysicalPlan): string[] {
    const inputs = plan.inputs.map((input) => this.lines(input));
    const text = this.describe(plan);
    if (text === undefined) return inputs[0];
    const branches = inputs.flatMap((lines, index) => {
      const [first, later] = index === inputs.length - 1 ? ["└─ ", "   "] : ["├─ ", "│  "];
      return lines.map((line, at) => (at === 0 ? first : later) + line);
    });
    const strategy = plan.algorithm && STRATEGIES[plan.algorithm] ? `, using ${STRATEGIES[plan.algorithm]}` : "";
    return [text + strategy + this.noteOn(plan), ...branches];
  }

  private name({ id }: Column, name: string): string {
    this.names.set(id, abridged(name));
    return name;
  }

  private nameOf({ id }: { id: number }): string {
    return this.names.get(id) ?? `#${id}`;
  }

  private spell(expression: Expression, isOperand = false, bound: readonly string[] = []): string {
    if (expression.kind === "shared")
      return this.spelled.getOrInsertComputed(expression, () => abridged(this.spell(expression.operands[0], true)));
    const operands = (expression.kind === "let" ? expression.operands.slice(0, -1) : expression.operands).map((each) =>
      this.spell(
        each,
        expression.kind !== "case" && !(expression.kind === "call" && /^\w+$/.test(expression.name)),
        bound,
      ),
    );
    const infix = (symbol: string): string =>
      isOperand ? `(${operands.join(` ${symbol} `)})` : operands.join(` ${symbol} `);
    switch (expression.kind) {
      case "column":
      case "outer":
        return this.nameOf(expression);
      case "constant":
        return describeValue(expression.type, expression.value);
      case "compare":
        return operands.join(` ${expression.operator} `);
      case "same":
        return infix("is not distinct from");
      case "and":
      case "or":
        return infix(expression.kind);
      case "isNull":
        return `${operands[0]} is null`;
      case "in": {
        const values = expression.values
          .slice(0, LISTED_VALUES)
          .map((value) => describeValue(expression.operands[0].type, value));
        return `${operands[0]} in (${values.join(", ")}${expression.values.length > LISTED_VALUES ? ", …" : ""})`;
      }
      case "let":
        return this.spell(expression.operands[operands.length], isOperand, operands.map(abridged));
      case "bound":
        return bound[expression.index];
      case "call":
        if (expression.name.startsWith("watch ")) return this.spell(expression.operands[0], isOperand, bound);
        if (expression.name === "cast" || expression.name === "assign")
          return `cast(${operands[0]} as ${typeName(expression.type)})`;
        return operands.length === 2 && !/\w/.test(expression.name)
          ? infix(expression.name)
          : `${expression.name}(${operands.join(", ")})`;
      default:
        return `${expression.kind}(${operands.join(", ")})`;
    }
  }

  private list(expressions: readonly Expression[]): string {
    return expressions.map((each) => this.spell(each)).join(", ");
  }

  private calls(accumulations: readonly Accumulation[]): string {
    const spelled = ({ name, operands }: Accumulation): string =>
      `${name.replace(/^(fold|label) /, "")}(${this.list(operands) || "*"})`;
    return accumulations.map((each) => each.results.map((result) => this.name(result, spelled(each)))[0]).join(", ");
  }

  /** Undefined for an operator that only passes columns on. */
  private describe(plan: PhysicalPlan): string | undefined {
    const clause = (word: string, text: string): string => (text ? ` ${word} ${text}` : "");
    const keeping = ({ keep = Infinity }: { keep?: number }): string => (keep < Infinity ? `, keeping ${keep}` : "");
    const direction = ({ descending }: { descending: boolean }): string => (descending ? " desc" : "");
    switch (plan.kind) {
      case "scan": {
        const columns = plan.columns.map((each) => this.name(each, each.definition.name)).join(", ");
        const lookup = plan.algorithm === "index scan" && plan.lookup;
        const how = lookup ? ` using index ${lookup.index}, which leaves ${plural(lookup.rows, "row")}` : "";
        return `scan ${plan.source.name} (${columns})${how}${clause("reading", plan.source.describe?.(requestOf(plan)) ?? "")}`;
      }
      case "values":
        return `values: ${plural(plan.batch.rows, "row")}`;
      case "filter":
      case "sequentialFilter":
        if (plan.kind === "sequentialFilter")
          for (const copy of plan.earlier) this.name(copy, `_${this.nameOf({ id: copy.of })}`);
        return `${WORDS[plan.kind] ?? plan.kind} ${this.spell(plan.condition)}`;
      case "project": {
        const spelled = plan.columns.map((each) => [each, this.name(each, this.spell(each.expression))] as const);
        const computed = spelled.filter(([{ expression }]) => expression.kind !== "column");
        return computed.length > 0 ? `compute ${computed.map(([, text]) => text).join(", ")}` : undefined;
      }
      case "aggregate": {
        const keys = plan.keys.map((key) => this.name(key, this.spell(key.expression))).join(", ");
        return `group${clause("by", keys)}${clause("for", this.calls(plan.accumulations))}`;
      }
      case "window": {
        const order = plan.orderBy.map((key) => this.spell(key.expression) + direction(key)).join(", ");
        return `window ${this.calls(plan.calls)}${clause("partition by", this.list(plan.partitionBy))}${clause("order by", order)}${keeping(plan)}`;
      }
      case "sort":
        return `sort by ${plan.keys.map((key) => this.nameOf(key.column) + direction(key)).join(", ")}${keeping(plan)}`;
      case "limit":
        return `limit${plan.fromEnd ? " to the last" : ""} ${plan.count < Infinity ? plan.count : "all"}${plan.offset > 0 ? ` offset ${plan.offset}` : ""}`;
      case "join": {
        if (plan.mark) this.name(plan.mark, "matched");
        const condition = conjunctsOf(plan.condition).length > 0 ? this.spell(plan.condition) : "";
        return `${plan.type === "inner" && !condition ? "cross" : plan.type} join${clause("on", condition)}${plan.runsProbeSideFirst ? ", left side first" : ""}`;
      }
      case "replicate":
        this.name(plan.index, "index");
        return `repeat ${this.spell(plan.count)} times`;
      case "ordinal":
        return this.name(plan.ordinal, "ordinal");
      case "reference":
        for (const copy of plan.columns) this.name(copy, this.nameOf({ id: copy.of }));
        return "rows computed once";
      case "union":
      case "recursion":
        for (const [index, each] of plan.columns.entries()) this.name(each, this.nameOf(plan.inputs[0].columns[index]));
        return plan.kind;
      default:
        return WORDS[plan.kind] ?? plan.kind;
    }
  }
}

/** `noteOn` gives what is to follow an operator's line. */
export function explanationOf(plan: PhysicalPlan, noteOn: (plan: PhysicalPlan) => string = () => ""): string[] {
  return new Explainer(noteOn).lines(plan);
}
