/** Makes well-typed expressions: converts operands as their function needs. */

import { NumberSpelling } from "../../columns/types/parse-number";
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  decimal,
  isNumeric,
  isWhole,
  MAX_PRECISION,
  MAX_STORED_PRECISION,
  NULL,
  sameType,
  scaleOf,
  TEXT,
  TIMESTAMP,
  type Type,
  typeName,
  typesOf,
} from "../../columns/types/types";
import { assert, SctError } from "../../errors";
import type { FunctionDefinition } from "../definition";
import { allFunctions } from "../registry";
import { commonType, commonTypeOf } from "./common-type";
import { folded } from "./constant-folding";
import { converter, type Strictness } from "./convert";
import {
  type Comparison,
  column,
  constant,
  contains,
  type Expression,
  FALSE,
  isConstant,
  MIRRORED,
  TRUE,
} from "./expression";

/** Fails, since a function does not take such operands. */
export function refuse({ name, signature }: FunctionDefinition, operands: readonly Expression[]): never {
  const types = operands.map(({ type }) => typeName(type));
  const [given, hint] = /^\w/.test(name)
    ? [`(${types.join(", ")})`, `it is written ${signature}`]
    : [types.join(" and "), "convert an operand with cast(x as TYPE)"];
  throw new SctError("type", `${name} does not take ${given}`, { hint });
}

/** Calls a scalar function or an operator of the registry. */
export function call(name: string, ...operands: Expression[]): Expression {
  const definition = allFunctions().get(name);
  assert(definition?.kind === "scalar", `${name} is a scalar function`);
  const implementation = definition.resolve(typesOf(operands)) ?? refuse(definition, operands);
  const converted = operands.map((operand, index) => coerce(operand, implementation.parameters[index]));
  return folded({ kind: "call", name: definition.name }, implementation.returns, converted);
}

const watchers = new WeakMap<Expression, (type: Type) => void>();

/** Finds out what type a NULL is wanted as, which is how a parameter's type is inferred. */
export function watchConversions(operand: Expression, watcher: (type: Type) => void): void {
  watchers.set(operand, watcher);
}

function convert(operand: Expression, type: Type, strictness: Strictness, ...rest: Expression[]): Expression {
  if (sameType(operand.type, type)) return operand.type.kind === "decimal" ? { ...operand, type } : operand;
  if (isConstant(operand) && operand.value === null) {
    watchers.get(operand)?.(type);
    return constant(type, null);
  }
  if (!converter(operand.type, type, strictness)) {
    const subject = rest.length > 0 && isConstant(rest[0]) ? ` for ${rest[0].value}` : "";
    throw new SctError("type", `cannot convert ${typeName(operand.type)} to ${typeName(type)}${subject}`);
  }
  return folded({ kind: "call", name: strictness }, type, [operand, ...rest]);
}

export function cast(operand: Expression, type: Type): Expression {
  return convert(operand, type, "cast");
}

export function tryCast(operand: Expression, type: Type): Expression {
  return convert(operand, type, "try_cast");
}

/** Converts a value for storing, where nothing may be cut. `subject` names the column in an error. */
export function assign(operand: Expression, type: Type, subject: string): Expression {
  return convert(operand, type, "assign", constant(TEXT, subject));
}

/** A conversion that the user did not write. Integers of all widths, and all text, already look alike. */
export function coerce(operand: Expression, type: Type): Expression {
  const from = operand.type;
  const isAlike =
    from.kind === type.kind && (type.kind === "integer" || (type.kind === "text" && sameType(type, TEXT)));
  return isAlike ? operand : cast(operand, type);
}

/** A number is true when it is not 0. */
export function condition(operand: Expression): Expression {
  if (isNumeric(operand.type)) return cast(operand, BOOLEAN);
  throw new SctError("type", `a condition must be true or false, and this is ${typeName(operand.type)}`, {
    hint: "compare it with something",
  });
}

/** The type to read text as, to compare it with a value of type `other`. */
function readingOf(text: Expression, other: Type): Type {
  if (other.kind === "date")
    return isConstant(text) && String(text.value).trim().length <= "2000-01-01".length ? other : TIMESTAMP;
  if (other.kind !== "integer" && other.kind !== "decimal") return other;
  const spelling = new NumberSpelling();
  const scale =
    isConstant(text) && spelling.readText(String(text.value)) ? Math.max(0, spelling.scale) : MAX_STORED_PRECISION;
  return scale < MAX_PRECISION ? decimal(MAX_PRECISION, scale) : DOUBLE;
}

/**
 * Between two columns, as in a join, text that is no number just matches nothing. Beside a constant it is an error,
 * since quotes were probably forgotten or added.
 */
function readBeside(text: Expression, other: Expression): Expression {
  const type = readingOf(text, other.type);
  if (!isNumeric(type) || type.kind === "boolean") return cast(text, type);
  return convert(text, type, isConstant(text) || isConstant(other) ? "compare" : "try_cast");
}

/** The value by which another is equal to this one, or sorts beside it: `30 days` and `1 month` have the same. */
export function asCompared(value: Expression): Expression {
  const isDone = value.type.kind !== "interval" || (value.kind === "call" && value.name === "interval length");
  return isDone ? value : call("interval length", value);
}

/** Converts two operands so that their values can be compared directly. */
export function comparable(left: Expression, right: Expression): [Expression, Expression] {
  const [leftType, rightType] = [left.type, right.type];
  if (
    (leftType.kind === "text") !== (rightType.kind === "text") &&
    leftType.kind !== "null" &&
    rightType.kind !== "null"
  ) {
    return leftType.kind === "text"
      ? comparable(readBeside(left, right), right)
      : comparable(left, readBeside(right, left));
  }
  // A date plus an interval is a timestamp. Read as a date, it leaves a column of dates as it is, so chunks are skipped.
  if (leftType.kind === "date" && rightType.kind === "timestamp" && isConstant(right) && right.value !== null) {
    const day = converter(rightType, leftType, "assign")?.(right.value as never);
    if (day !== undefined) return [left, constant(leftType, day)];
  }
  const type = commonType(leftType, rightType);
  if (!type) throw new SctError("type", `cannot compare ${typeName(leftType)} with ${typeName(rightType)}`);
  // A 4-byte float has too few digits to stand for an integer.
  const hasInteger = [leftType, rightType].some((side) => side.kind !== "null" && isWhole(side));
  const meeting = type.kind === "float" && hasInteger ? DOUBLE : type;
  const isReady = (side: Type): boolean =>
    side.kind !== "null" && (meeting.kind === "decimal" || isWhole(meeting)) && scaleOf(side) === scaleOf(meeting);
  return [isReady(leftType) ? left : coerce(left, meeting), isReady(rightType) ? right : coerce(right, meeting)];
}

/** `77.0` beside an integer is 77, which leaves the integer's column as it is, for an index or a chunk's bounds. */
export function wholeBeside(other: Expression, operand: Expression): Expression {
  const { type } = operand;
  if (other.type.kind !== "integer" || (type.kind !== "decimal" && type.kind !== "float")) return operand;
  if (!isConstant(operand) || typeof operand.value !== "number" || !Number.isSafeInteger(operand.value)) return operand;
  const unit = 10 ** scaleOf(type);
  return operand.value % unit === 0 ? constant(BIGINT, operand.value / unit + 0) : operand;
}

/** A constant goes on the right, where zone maps and code generation look for it. */
export function compare(operator: Comparison, left: Expression, right: Expression): Expression {
  if (isConstant(left) && !isConstant(right)) return compare(MIRRORED[operator], right, left);
  const operands = comparable(left, wholeBeside(left, right)).map(asCompared);
  if (operands.some((operand) => isConstant(operand) && operand.value === null)) return constant(BOOLEAN, null);
  return folded({ kind: "compare", operator }, BOOLEAN, operands);
}

export function isNull(operand: Expression): Expression {
  return folded({ kind: "isNull" }, BOOLEAN, [operand]);
}

/** Identity, under which NULL is the same as NULL, and different from every value. */
export function isSame(left: Expression, right: Expression): Expression {
  if (isConstant(left) && !isConstant(right)) return isSame(right, left);
  if (isConstant(right) && right.value === null) return isNull(left);
  return folded({ kind: "same" }, BOOLEAN, comparable(left, right));
}

export function not(operand: Expression): Expression {
  return call("not", condition(operand));
}

function connect(kind: "and" | "or", given: readonly Expression[]): Expression {
  const [neutral, deciding] = kind === "and" ? [TRUE, FALSE] : [FALSE, TRUE];
  const is = (operand: Expression, { value }: typeof TRUE): boolean => isConstant(operand) && operand.value === value;
  const flat = given.map(condition).flatMap((operand) => (operand.kind === kind ? operand.operands : [operand]));
  // `a and a`, where `a` is such a list too, would double with each step.
  const operands = (flat.length > given.length ? [...new Set(flat)] : flat).filter((operand) => !is(operand, neutral));
  if (operands.some((operand) => is(operand, deciding))) return deciding;
  return operands.length <= 1 ? (operands[0] ?? neutral) : folded({ kind }, BOOLEAN, operands);
}

export function and(operands: readonly Expression[]): Expression {
  return connect("and", operands);
}

export function or(operands: readonly Expression[]): Expression {
  return connect("or", operands);
}

/** Each value equals the one at its position in the other list. */
export function allEqual(left: readonly Expression[], right: readonly Expression[]): Expression {
  return and(left.map((value, index) => compare("=", value, right[index])));
}

/** The same for columns, where NULL is the same as NULL. */
export function allSame(left: readonly { id: number; type: Type }[], right: typeof left): Expression {
  return and(left.map((each, index) => isSame(column(each), column(right[index]))));
}

export function caseOf(
  branches: readonly (readonly [Expression, Expression])[],
  otherwise: Expression = constant(NULL, null),
): Expression {
  const type = commonTypeOf([...branches.map(([, result]) => result.type), otherwise.type], "the results");
  const operands: Expression[] = [];
  let last = cast(otherwise, type);
  for (const [holds, result] of branches.map(([test, value]) => [condition(test), cast(value, type)])) {
    if (!isConstant(holds)) operands.push(holds, result);
    else if (holds.value) {
      last = result;
      break;
    }
  }
  return operands.length === 0 ? last : folded({ kind: "case" }, type, [...operands, last]);
}

/** Lets `body` use each value more than once while it is computed only once. */
export function withValues(values: readonly Expression[], body: (...values: Expression[]) => Expression): Expression {
  const held: Expression[] = [];
  const stands = values.map((value): Expression => {
    if (value.kind === "column" || value.kind === "constant") return value;
    return { kind: "bound", index: held.push(value) - 1, type: value.type, operands: [] };
  });
  const result = body(...stands);
  const isUsed = held.length > 0 && contains(result, ({ kind }) => kind === "bound");
  return isUsed ? { kind: "let", type: result.type, operands: [...held, result] } : result;
}
