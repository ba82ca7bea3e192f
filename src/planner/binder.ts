/** Turns an expression's syntax tree into a typed expression. */
import { BIGINT, BOOLEAN, NULL, TEXT } from "../columns/types";
import { at, SctError } from "../errors";
import { and, call, caseOf, cast, compare, condition, isConstant, not, sharing, tryCast } from "../functions/build";
import { evaluate, isVolatile } from "../functions/evaluate";
import { column, constant, type Expression } from "../functions/expression";
import { anyOf } from "../functions/membership";
import type { ExpressionNode, Name, NodeOf, RowPick } from "../syntax/tree";
import type { Accumulating } from "./aggregation";
import type { Block } from "./block";
import { applyFunction, bindCall } from "./calls";
import { bindRelation, bindTests } from "./comparisons";
import type { Context } from "./context";
import { literal, literalAt } from "./literals";
import { matchName, spell } from "./names";
import { Scope } from "./scope";
import { bindSubquery } from "./subqueries/binding";
import { typeOf } from "./type-names";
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
}

/** The standard writes these without brackets. A column of the same name comes first. */
const BARE_FUNCTIONS = ["current_user", "session_user", "current_schema", "current_catalog"];

export class Binder {
  /** Above 0 inside a branch that may never be taken, and so may hold a constant that fails. */
  private branchDepth = 0;

  constructor(
    readonly context: Context,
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
    return at(node, () => {
      const expression = this.build(node, isTest);
      const hasFailed = expression.kind === "call" && expression.operands.every(isConstant) && !isVolatile(expression);
      // Folding left it alone because it fails. Failing here gives the error a position.
      if (hasFailed && this.branchDepth === 0) evaluate(expression);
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

  /** Binds an operand that is compared with `other`. Double quotes around a value are then no likely mistake. */
  bindBeside(node: ExpressionNode, other: ExpressionNode): Expression {
    if (node.kind !== "literal" || other.kind === "literal") return this.bind(node);
    return at(node, () => literalAt(this.context.piece, node));
  }

  private build(node: ExpressionNode, isTest: boolean): Expression {
    switch (node.kind) {
      case "literal":
        return this.literal(node);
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
          return at(link, () => call(link.operator, left, right));
        }, this.bind(node.first));
      case "relation":
        return bindRelation(this, node);
      case "tests":
        return bindTests(this, node, isTest);
      case "unary":
        return this.unary(node);
      case "cast":
        return (node.isTry ? tryCast : cast)(this.bind(node.operand), typeOf(this.context, node.type));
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

  private literal(node: ExpressionNode): Expression {
    const { piece, environment } = this.context;
    const lift = piece.literalAt(node);
    const [field] = lift.kind === "quoted" ? matchName(lift.value, this.clause.scope.fields, ({ name }) => name) : [];
    if (field) {
      const hint = `for the column, write [${field.name}]; for text, single quotes need no warning`;
      environment.warn({
        message: `${piece.textOf(node)} is text here, not the column ${spell(field.name)}`,
        hint,
        span: node,
      });
    }
    return literalAt(piece, node);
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
    if (meaning) return this.bind(meaning);
    if (!table && BARE_FUNCTIONS.includes(name.text.toLowerCase()))
      return applyFunction(this, name.text.toLowerCase(), []);
    return column(scope.require(name, table).column);
  }

  private hasColumn(node: ExpressionNode): boolean {
    const { scope } = this.clause;
    if (node.kind === "column") return scope.find(node.name, node.table) !== undefined;
    return scope.find({ ...node, text: this.context.piece.literalAt(node).value }) !== undefined;
  }

  private namedByText(node: ExpressionNode): Expression | undefined {
    const field = this.clause.namesByText ? this.clause.scope.findByText(this.context.piece.textOf(node)) : undefined;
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
    const lift = isSign && operand.kind === "literal" ? this.context.piece.literalAt(operand) : undefined;
    if (lift?.kind === "number") return literal(lift, this.context.dialect, operator);
    const value = this.bind(operand);
    if (isSign) return operator === "-" ? call("unary -", value) : value;
    return operator === "~" ? call("~", value) : not(value);
  }

  private choice(node: NodeOf<"case">): Expression {
    const subject = node.subject && this.bind(node.subject);
    return this.inBranch(() => {
      const branches = node.branches.map(
        ([test, result]) => [subject ? this.bind(test) : this.condition(test), this.bind(result)] as const,
      );
      const otherwise = node.otherwise && this.bind(node.otherwise);
      if (!subject) return caseOf(branches, otherwise);
      return sharing([subject], (value) =>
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
export function bindAlone(context: Context, node: ExpressionNode, clauseName: string): Expression {
  return new Binder(context, { name: clauseName, scope: NO_COLUMNS }).bind(node);
}

/** A count of rows, as in `limit 10`. NULL gives `otherwise`. */
export function bindCount(context: Context, node: ExpressionNode, clauseName: string, otherwise?: number): number {
  const written = bindAlone(context, node, clauseName);
  const expression = written.type.kind === "null" ? cast(written, BIGINT) : written;
  const count = evaluate(expression) ?? otherwise;
  if (expression.type.kind === "integer" && count !== undefined && Number(count) >= 0) return Number(count);
  throw new SctError("value", `${clauseName} needs a whole number that is not negative`, { span: node });
}
