/** Generates the code for an expression into a kernel's loop. */

import { type Exact, rangeOver } from "../../columns/types/exact";
import { BIGINT, BOOLEAN, physicalType, rangeOfType, type Type, type Value } from "../../columns/types/types";
import { measure } from "../../columns/vector/bounds";
import { withLimbCount } from "../../columns/vector/limbs";
import { withSortedText } from "../../columns/vector/sorted-text";
import { type Vector, vectorOf } from "../../columns/vector/vector";
import { assert } from "../../errors";
import { type Expression, type ExpressionOf, fingerprint } from "../../functions/expression/expression";
import { implementationOf } from "../../functions/registry";
import { checkInterruptSometimes } from "../../interrupt";
import type { ColumnStats, Inputs } from "../pipeline/column-layout";
import { formFor, generateCall } from "./calls";
import { generateComparison, generateMembership } from "./comparisons";
import type { Captured, Kernel } from "./kernel";
import { anyNull, asValue, isTrue, limbCountOf, NEVER_NULL, type Operand, statsFrom, unless } from "./operand";

function truth(code: string, isNull: string): Operand {
  return { type: BOOLEAN, form: "limbs", parts: [code], isNull, range: rangeOfType(BOOLEAN) };
}

/** A shared node: the statement that computes it unless the row already has, and its result. */
interface Outlined {
  readonly code: string;
  readonly result: Operand;
}

export class ExpressionGenerator {
  private bound: Operand[] = [];
  /** The calls whose results every row has by this point of the loop. */
  private readonly results = new Map<string, Operand>();
  /** The keys of `results`, in the order in which they were added. */
  private readonly resultKeys: string[] = [];
  private volatileCalls = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly inputs: Inputs,
    private readonly outlined = new Map<Expression, Outlined>(),
  ) {}

  generate(expression: Expression): Operand {
    const { kernel } = this;
    const { type, operands } = expression;
    checkInterruptSometimes();
    switch (expression.kind) {
      case "column":
        return this.column(expression);
      case "outer":
        throw new Error("broken invariant: a plan that runs has no outer column");
      case "constant":
        return this.constant(type, expression.value);
      case "call":
        return this.call(expression);
      case "compare": {
        const [left, right] = this.all(operands);
        return truth(
          kernel.define(generateComparison(kernel, expression.operator, left, right)),
          anyNull([left, right]),
        );
      }
      case "same": {
        const [left, right] = this.all(operands);
        const equal = generateComparison(kernel, "=", left, right);
        return truth(
          kernel.define(`${anyNull([left, right])} ? ${left.isNull} & ${right.isNull} : ${equal}`),
          NEVER_NULL,
        );
      }
      case "and":
      case "or":
        return this.connective(expression.kind === "and", operands);
      case "isNull":
        return truth(this.generate(operands[0]).isNull, NEVER_NULL);
      case "in": {
        const operand = this.generate(operands[0]);
        const isMember = generateMembership(kernel, operand, expression.values);
        return truth(kernel.define(`${operand.isNull} ? 0 : ${isMember}`), operand.isNull);
      }
      case "case":
        return this.choice(expression);
      case "let": {
        const outer = this.bound;
        this.bound = this.all(operands.slice(0, -1));
        const body = this.generate(operands[operands.length - 1]);
        this.bound = outer;
        return { ...body, type };
      }
      case "bound":
        return this.bound[expression.index];
      case "shared": {
        const { code, result } = this.outlined.getOrInsertComputed(expression, () => this.outline(operands[0]));
        kernel.calls++;
        kernel.emit(code);
        return { ...result, type };
      }
      case "lookup": {
        const { parts, isNull } = this.generate(operands[0]);
        const { table, bounds } = expression;
        const index =
          isNull === NEVER_NULL
            ? parts[0]
            : kernel.define(`${isNull} ? ${kernel.parameter(table.limbs[0].length - 1)} : ${parts[0]}`);
        return this.element(
          type,
          table,
          index,
          statsFrom(type, bounds, table.dictionary?.sorted ? table.dictionary : null),
        );
      }
    }
  }

  all(expressions: readonly Expression[]): Operand[] {
    return expressions.map((expression) => this.generate(expression));
  }

  /** A call that is repeated is made once. Under a `let`, the same words can mean another value. */
  private call(expression: ExpressionOf<"call">): Operand {
    const { type, operands } = expression;
    const key = this.bound.length > 0 ? undefined : fingerprint(expression);
    const known = key && this.results.get(key);
    if (known) return known;
    const [implementation, volatileBefore] = [implementationOf(expression), this.volatileCalls];
    const result = generateCall(this.kernel, implementation, type, this.all(operands));
    if (implementation.volatile) this.volatileCalls++;
    if (key && this.volatileCalls === volatileBefore) {
      this.results.set(key, result);
      this.resultKeys.push(key);
    }
    return result;
  }

  /** Code that only some rows may run, so that later code cannot use its results. */
  private block(generate: () => Operand): Captured<Operand> {
    const before = this.resultKeys.length;
    const captured = this.kernel.capture(generate);
    for (const key of this.resultKeys.splice(before)) this.results.delete(key);
    return captured;
  }

  /** Makes a function that any branch can call, since no branch can count on another having run. */
  private outline(expression: Expression): Outlined {
    const { kernel } = this;
    const inner = new ExpressionGenerator(kernel, this.inputs, this.outlined);
    const { code, result } = kernel.capture(() => inner.generate(expression));
    const [isDone, compute, isNull] = [kernel.name(), kernel.name(), kernel.name()];
    const parts = result.parts.map(() => kernel.name());
    const copies = parts.map((part, index) => `${part} = ${result.parts[index]};`).join(" ");
    kernel.declare(`let ${[isDone, isNull, ...parts].map((name) => `${name} = 0`).join(", ")};
const ${compute} = () => {\n${code}\n${isDone} = 1; ${isNull} = ${result.isNull}; ${copies}\n};`);
    return {
      code: `if (!${isDone}) ${compute}();`,
      result: { ...result, parts, isNull: result.isNull === NEVER_NULL ? NEVER_NULL : isNull },
    };
  }

  private column({ id, type }: ExpressionOf<"column">): Operand {
    const { kernel } = this;
    const input = this.inputs.get(id);
    assert(input, "a stage is given every column it uses");
    const { nullable, range, dictionary } = input.stats;
    const isText = physicalType(type) === "text";
    const variables = kernel.column(input.position, limbCountOf(type, range), nullable, isText);
    return {
      type,
      form: isText ? "entry" : "limbs",
      parts: variables.limbs.map((limb) => kernel.define(`${limb}[row]`)),
      isNull: nullable ? kernel.define(`${variables.nulls}[row]`) : NEVER_NULL,
      range,
      dictionary: isText ? { variable: variables.dictionary, fixed: dictionary, position: input.position } : undefined,
    };
  }

  private constant(type: Type, value: Value): Operand {
    const isText = physicalType(type) === "text";
    const shown = value ?? (isText ? "" : 0);
    const range = isText ? rangeOfType(type) : { min: shown as Exact, max: shown as Exact };
    const isNull = value === null ? "1" : NEVER_NULL;
    return { type, form: formFor(type, range), parts: [this.kernel.parameter(shown)], isNull, range, constant: value };
  }

  /** One row of a vector that is known in advance. */
  private element(type: Type, { limbs, nulls, dictionary }: Vector, index: string, stats: ColumnStats): Operand {
    const { kernel } = this;
    const read = (array: Vector["limbs"][number]): string => kernel.define(`${kernel.array(() => array)}[${index}]`);
    return {
      type,
      form: dictionary ? "entry" : "limbs",
      parts: withLimbCount(limbs, limbCountOf(type, stats.range)).map(read),
      isNull: nulls && stats.nullable ? read(nulls) : NEVER_NULL,
      range: stats.range,
      dictionary: dictionary ? { variable: kernel.parameter(dictionary), fixed: stats.dictionary } : undefined,
    };
  }

  /** Cheap operands are all computed, since a branch that cannot be predicted costs more than they do. */
  private connective(isAnd: boolean, operands: readonly Expression[]): Operand {
    const { kernel } = this;
    const [isOpen, sawNull] = [kernel.name(), kernel.name()];
    let nullable = false;
    kernel.emit(`let ${isOpen} = 1, ${sawNull} = 0;`);
    for (const operand of operands) {
      const { code, result, hasCalls } = this.block(() => this.generate(operand));
      const leavesOpen = isAnd ? result.parts[0] : `(${result.parts[0]} ^ 1)`;
      const update =
        result.isNull === NEVER_NULL
          ? `${isOpen} &= ${leavesOpen};`
          : `${isOpen} &= ${leavesOpen} | ${result.isNull}; ${sawNull} |= ${result.isNull};`;
      nullable ||= result.isNull !== NEVER_NULL;
      kernel.emit(`${hasCalls ? `if (${isOpen}) ` : ""}{\n${code}\n${update}\n}`);
    }
    return truth(
      isAnd ? isOpen : kernel.define(`${isOpen} ^ 1`),
      nullable ? kernel.define(`${isOpen} & ${sawNull}`) : NEVER_NULL,
    );
  }

  private choice({ type, operands }: Expression): Operand {
    const results = operands.filter((_, index) => index % 2 === 1 || index === operands.length - 1);
    const labels = results.flatMap((result) =>
      result.kind === "constant" && physicalType(type) === "text" ? [result.value] : [],
    );
    if (labels.length < results.length) return this.branches(type, operands, (result) => this.generate(result));
    // Fixed labels make a dictionary, so that grouping and sorting by them work on codes.
    let branch = 0;
    const index = this.branches(BIGINT, operands, () => this.constant(BIGINT, branch++));
    const table = withSortedText(vectorOf(type, labels));
    return this.element(
      type,
      table,
      index.parts[0],
      statsFrom(type, measure(table), table.dictionary?.sorted ? table.dictionary : null),
    );
  }

  private branches(
    type: Type,
    operands: readonly Expression[],
    generateResult: (result: Expression) => Operand,
  ): Operand {
    const { kernel } = this;
    const isResult = (index: number): boolean => index % 2 === 1 || index === operands.length - 1;
    const blocks = operands.map((operand, index) =>
      this.block(() => (isResult(index) ? generateResult(operand) : this.generate(operand))),
    );
    const results = blocks.filter((_, index) => isResult(index)).map(({ result }) => result);
    const ends = results.flatMap(({ range, constant }) => (constant === null ? [] : [range.min, range.max]));
    const range = physicalType(type) === "text" ? rangeOfType(type) : rangeOver(ends.length > 0 ? ends : [0]);
    const [value, isNull, label] = [kernel.name(), kernel.name(), kernel.name()];
    kernel.emit(`let ${value} = ${physicalType(type) === "text" ? '""' : "0"}, ${isNull} = 0;\n${label}: {`);
    for (const [index, { code, result }] of blocks.entries()) {
      if (!isResult(index)) kernel.emit(`{\n${code}\nif (${isTrue(result)}) {`);
      else {
        kernel.emit(
          `${code}\n${isNull} = ${result.isNull}; ${unless(result.isNull, `${value} = ${asValue(kernel, result)};`)}`,
        );
        kernel.emit(index % 2 === 1 ? `break ${label};\n}\n}` : "}");
      }
    }
    return {
      type,
      form: formFor(type, range),
      parts: [value],
      isNull: anyNull(results) === NEVER_NULL ? NEVER_NULL : isNull,
      range,
    };
  }
}
