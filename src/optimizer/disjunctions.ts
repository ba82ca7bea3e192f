/** Finds what follows from an `or`, so that part of it can serve as a join's key or filter one table. */
import { and, or } from "../functions/expression/builders";
import { isVolatile } from "../functions/expression/evaluate";
import { conjunctsOf, type Expression, fingerprint, usesOnly } from "../functions/expression/expression";

/** `(a and b) or (a and c)` is `a`, and `b or c`. */
export function factored(condition: Expression): readonly Expression[] {
  if (condition.kind !== "or" || condition.operands[0].kind !== "and" || isVolatile(condition)) return [condition];
  const branches = condition.operands.map(conjunctsOf);
  const common = branches[0].filter((part) =>
    branches.every((branch) => branch.some((each) => fingerprint(each) === fingerprint(part))),
  );
  if (common.length === 0) return [condition];
  const shared = new Set(common.map(fingerprint));
  return [
    ...common,
    ...conjunctsOf(or(branches.map((branch) => and(branch.filter((each) => !shared.has(fingerprint(each))))))),
  ];
}

/** Whether computing an expression sooner, on more rows, can do no harm. */
function cannotFail({ kind, operands }: Expression): boolean {
  return kind !== "call" && kind !== "shared" && operands.every(cannotFail);
}

/** A weaker condition that uses only some columns, if an `or` has one. */
export function impliedFor(condition: Expression, ids: ReadonlySet<number>): readonly Expression[] {
  if (condition.kind !== "or") return [];
  const isUsable = (part: Expression): boolean => usesOnly(part, ids) && cannotFail(part);
  return conjunctsOf(or(condition.operands.map((branch) => and(conjunctsOf(branch).filter(isUsable)))));
}
