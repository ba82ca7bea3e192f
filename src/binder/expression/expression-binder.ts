/** Turns an expression's syntax tree into a typed expression. */

import { BIGINT, BOOLEAN, NULL, TEXT, typeName } from "../../columns/types/types";
import { at, SctError, type Span, unsupported } from "../../errors";
import { and, call, caseOf, cast, compare, condition, not, withValues } from "../../functions/expression/builders";
import { evaluate, isVolatile } from "../../functions/expression/evaluate";
import { column, constant, type Expression, isConstant, shared } from "../../functions/expression/expression";
import { anyOf } from "../../functions/expression/membership";
import { briefly, checkInterruptSometimes } from "../../interrupt";
import type { ExpressionNode, Name, NodeOf, RowPick } from "../../syntax/ast";
import type { BindContext } from "../context";
import type { Accumulating } from "../query/aggregation";
import type { Block } from "../query/block";
import { Scope } from "../scope";
import { bindSubquery } from "../subquery/binding";
import { applyFunction, bindCall } from "./calls";
import { bindCast } from "./casts";
import { bindRelation, bindTests } from "./comparisons";
import { literal, literalAt } from "./literals";
import { BARE_FUNCTIONS, bindCompared, bindQuoted, keyMeant, quotedName } from "./quoted-text";
import type { Windows } from "./windows";

/** Binds a call that means something else in some clause. Undefined for any other. */
export type SpecialCalls = (binder: Binder, node: NodeOf<"call">) => Expression | undefined;

/** Where an expression stands, which decides what it may use. */
export interface Clause {
  /** For messages, as in "an aggregate cannot be used in where". */
  readonly name: string;
  readonly scope: Scope;
  /** Takes subqueries, and whatever else needs an operator of its own. */
  readonly block?: Block;
  /** Where an aggregate of some operands goes. */
  aggregationFor?(operands: readonly Expression[]): Accumulating;
  /** The rows are not grouped, so a function may give a column of another length. */
  readonly takesColumns?: boolean;
  /** After a step such as `group sum(v) by k`, `sum(v)` means the column that has that name. */
  readonly namesByText?: boolean;
  /** It is in one of SCT's steps. One that groups names columns by their text only inside its aggregates. */
  readonly isStep?: boolean;
  readonly windows?: Windows;
  readonly special?: SpecialCalls;
  pick?(node: RowPick): Expression;
  /** What a name means if no column has it. */
  alias?(name: Name): ExpressionNode | undefined;
  /** The columns that text in double quotes stands for, since the select has them so as keys. */
  readonly quotedKeys?: readonly string[];
  /** The values that an update stores as they are. */
  readonly assigned?: readonly ExpressionNode[];
  /** An `ignore nulls` that follows an operand's call, and belongs to the call around it. */
  readonly claimedNulls?: Span;
}

export class Binder {
  /** Above 0 inside a branch that may never be taken, and so may hold a constant that fails. */
  private branchDepth = 0;
  /** What each alias was bound to. Binding one anew for each use would double the work with each that uses the last twice. */
  private meanings?: Map<ExpressionNode, Expression>;

  constructor(
    readonly context: BindContext,
    readonly clause: Clause,
  ) {}

  /** A binder for the same place under other rules. */
  with(changes: Partial<Clause>): Binder {
    const binder = new Binder(this.context, { ...this.clause, ...changes });
    binder.branchDepth = this.branchDepth;
    return binder;
  }

  /** With `isTest`, only whether the result is true matters: NULL and false may stand for each other. */
  bind(node: ExpressionNode, isTest = false): Expression {
    checkInterruptSometimes();
    return at(node, () => {
      const expression = this.build(node, isTest);
      const hasFailed = expression.kind === "call" && expression.operands.every(isConstant) && !isVolatile(expression);
      // Folding left it alone because it fails. Failing here gives the error a position.
      if (hasFailed && this.branchDepth === 0) briefly(() => evaluate(expression));
      return expression;
    });
  }

  /** Binds the condition of a filter or of a branch. */
  condition(node: ExpressionNode): Expression {
    return at(node, () => condition(this.bind(node, true)));
  }

  inBranch<Result>(work: () => Result): Result {
    this.branchDepth++;
    try {
      return work();
    } finally {
      this.branchDepth--;
    }
  }

  /** Binds a key of sorting or partitioning. */
  key(node: ExpressionNode): Expression {
    return this.bind(keyMeant(this, node));
  }

  private build(node: ExpressionNode, isTest: boolean): Expression {
    switch (node.kind) {
      case "literal": {
        const name = quotedName(this.context, node);
        return name ? bindQuoted(this, name) : literalAt(this.context.statementText, node);
      }
      case "null":
        return constant(NULL, null);
      case "boolean":
        return constant(BOOLEAN, node.value ? 1 : 0);
      case "column":
        return this.column(node);
      case "and":
      case "or":
        return this.connective(node, isTest);
      case "chain":
        return node.links.reduce((left, link) => {
          const right = this.bind(link.operand);
          if (link.operator === "^") this.doubtCaret(left, right, link);
          return at(link, () => call(link.operator, left, right));
        }, this.bind(node.first));
      case "relation":
        return bindRelation(this, node);
      case "tests":
        return bindTests(this, node, isTest);
      case "unary":
        return this.unary(node);
      case "cast":
        return bindCast(this.context, this.bind(node.operand), node);
      case "subscript":
        return this.subscript(node);
      case "case":
        return this.choice(node);
      case "call":
        return this.namedByText(node) ?? this.clause.special?.(this, node) ?? bindCall(this, node);
      case "ifColumn":
        return this.bind(this.hasColumn(node.column) ? node.present : node.absent);
      case "word":
        return constant(TEXT, node.text);
      case "subquery":
      case "exists":
        return bindSubquery(this, node);
      case "tuple":
        throw new SctError("syntax", "several values in brackets can only be compared with as many others");
      case "pick":
        if (this.clause.pick) return this.clause.pick(node);
        throw new SctError(
          "syntax",
          `rows can be picked by position or by max and min in where, but not in ${this.clause.name}`,
        );
    }
  }

  private column({ name, table }: NodeOf<"column">): Expression {
    const { scope, alias } = this.clause;
    const field = scope.find(name, table);
    if (field) return column(field.column);
    for (const outer of this.context.outerScopes) {
      const found = outer.find(name, table)?.column;
      if (found) return { kind: "outer", id: found.id, type: found.type, operands: [] };
    }
    const meaning = table ? undefined : alias?.(name);
    if (meaning) {
      this.meanings ??= new Map();
      return this.meanings.getOrInsertComputed(meaning, () => shared(this.bind(meaning)));
    }
    if (!table && BARE_FUNCTIONS.includes(name.text.toLowerCase()))
      return applyFunction(this, name.text.toLowerCase(), []);
    return column(scope.require(name, table).column);
  }

  private doubtCaret(left: Expression, right: Expression, span: Span): void {
    if (this.context.dialect !== "sql" || !isConstant(left) || !isConstant(right)) return;
    const hint = "for a power write ** or pow(a, b)";
    this.context.environment.warn({ message: "^ is exclusive or, and not a power", hint, span });
  }

  private subscript({ operand, positions }: NodeOf<"subscript">): Expression {
    if (operand.kind === "column" && operand.name.text.toLowerCase() === "array" && !this.hasColumn(operand))
      throw unsupported("an array", "for a list of candidates write in (a, b)", operand);
    const value = this.bind(operand);
    if (value.type.kind !== "text" && value.type.kind !== "null")
      throw new SctError("type", `only text takes a subscript, and this is ${typeName(value.type)}`, {
        hint: "for an alias, put a space or as before the bracket",
      });
    const [first, last] = positions.map((node, end) => (node ? this.bind(node) : constant(BIGINT, end === 0 ? 1 : -1)));
    return last ? call("slice of text", value, first, last) : call("element of text", value, first);
  }

  private hasColumn(node: ExpressionNode): boolean {
    const { scope } = this.clause;
    if (node.kind === "column") return scope.find(node.name, node.table) !== undefined;
    return scope.find({ ...node, text: this.context.statementText.literalAt(node).value }) !== undefined;
  }

  private namedByText(node: ExpressionNode): Expression | undefined {
    const field = this.clause.namesByText
      ? this.clause.scope.findByText(this.context.statementText.textOf(node))
      : undefined;
    return field && column(field.column);
  }

  private connective({ kind, operands, usesBars }: NodeOf<"and" | "or">, isTest: boolean): Expression {
    const conditions = operands.map((node, index) => {
      const operand = index === 0 ? this.bind(node, isTest) : this.inBranch(() => this.bind(node, isTest));
      if (usesBars && operand.type.kind === "text") {
        throw new SctError("type", "|| means or in the sct dialect, and this is text", {
          hint: "join text with +, or use --dialect sql",
          span: node,
        });
      }
      return at(node, () => condition(operand));
    });
    return kind === "and" ? and(conditions) : anyOf(conditions);
  }

  private unary({ operator, operand }: NodeOf<"unary">): Expression {
    const isSign = operator === "-" || operator === "+";
    const lift = isSign && operand.kind === "literal" ? this.context.statementText.literalAt(operand) : undefined;
    if (lift?.kind === "number") return literal(lift, this.context.dialect, operator);
    const value = this.bind(operand);
    if (isSign) return operator === "-" ? call("unary -", value) : value;
    return operator === "~" ? call("~", value) : not(value);
  }

  private choice(node: NodeOf<"case">): Expression {
    const written = node.subject;
    const subject =
      written &&
      bindCompared(
        this,
        written,
        node.branches.map(([test]) => test),
      );
    return this.inBranch(() => {
      const branches = node.branches.map(
        ([test, result]) =>
          [written ? bindCompared(this, test, [written]) : this.condition(test), this.bind(result)] as const,
      );
      const otherwise = node.otherwise && this.bind(node.otherwise);
      if (!subject) return caseOf(branches, otherwise);
      return withValues([subject], (value) =>
        caseOf(
          branches.map(([test, result]) => [compare("=", value, test), result]),
          otherwise,
        ),
      );
    });
  }
}

const NO_COLUMNS = new Scope([]);

/** Binds an expression that can use no column. */
export function bindAlone(context: BindContext, node: ExpressionNode, clauseName: string): Expression {
  return new Binder(context, { name: clauseName, scope: NO_COLUMNS }).bind(node);
}

/** A count of rows, as in `limit 10`. NULL gives `otherwise`. */
export function bindCount(context: BindContext, node: ExpressionNode, clauseName: string, otherwise?: number): number {
  const written = bindAlone(context, node, clauseName);
  const expression = written.type.kind === "null" ? cast(written, BIGINT) : written;
  const count = evaluate(expression) ?? otherwise;
  if (expression.type.kind === "integer" && count !== undefined && Number(count) >= 0) return Number(count);
  throw new SctError("value", `${clauseName} needs a whole number that is not negative`, { span: node });
}
