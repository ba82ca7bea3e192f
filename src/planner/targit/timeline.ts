/** A select's rows as they are seen along one date: which of its columns and conditions are about that date. */
import { and } from "../../functions/build";
import { column, columnIdsOf, conjunctsOf, type Expression, replaceColumns } from "../../functions/expression";
import type { Plan } from "../plan";
import type { Field, Relation } from "../scope";
import { mapExpressions } from "../traversal";

/** The filters and joins at the top of a plan, which are the select's own. */
function isOwn(plan: Plan): plan is Plan & { condition: Expression } {
  return plan.kind === "filter" || plan.kind === "join";
}

function conditionsIn(plan: Plan): Expression[] {
  return isOwn(plan) ? [...conjunctsOf(plan.condition), ...plan.inputs.flatMap(conditionsIn)] : [];
}

export class Timeline {
  /** The rows before `where`. */
  readonly unfiltered: Plan;
  /** The date as the measure's own table has it. */
  readonly date: Expression;
  private readonly conjuncts: readonly Expression[];
  /** The date's columns, and those of any calendar table that is joined on it. */
  private readonly dateIds: Set<number>;

  /** With `hasWhere`, the input's plan is that filter. */
  constructor(
    private readonly input: Relation,
    hasWhere: boolean,
    measure: Expression,
    given: Expression,
  ) {
    const { plan, fields } = input;
    [this.unfiltered, this.conjuncts] =
      hasWhere && plan.kind === "filter" ? [plan.inputs[0], conjunctsOf(plan.condition)] : [plan, []];
    const facts = (this.fieldsIn(measure)[0] ?? fields[0]).table;
    const isGiven = (operand: Expression): boolean => given.kind === "column" && columnIdsOf([operand]).has(given.id);
    const equals = conditionsIn(plan)
      .filter((each) => this.isJoining(each) && each.operands.some(isGiven))
      .flatMap(({ operands }) => operands.flatMap((operand) => this.fieldsIn(operand)));
    const own = equals.find(({ table }) => table === facts);
    const calendars = new Set(equals.filter(({ table }) => own && table !== facts).map(({ table }) => table));
    this.date = own ? column(own.column) : given;
    this.dateIds = columnIdsOf([this.date]);
    for (const field of fields) if (calendars.has(field.table)) this.dateIds.add(field.column.id);
  }

  isOfDate(expression: Expression): boolean {
    const fields = this.fieldsIn(expression);
    return fields.length > 0 && fields.every((field) => this.dateIds.has(field.column.id));
  }

  /** All of `where`; what it says of the date; or what it says of anything else. Each keeps the joins in it. */
  condition(about: "all" | "date" | "others"): Expression {
    const isKept = (each: Expression): boolean =>
      about === "all" || this.isJoining(each) || this.isOfDate(each) === (about === "date");
    return and(this.conjuncts.filter(isKept));
  }

  /** The rows that the select would have if some columns had other values. */
  rowsWith(replacements: ReadonlyMap<number, Expression>, plan = this.input.plan): Plan {
    if (!isOwn(plan)) return plan;
    const inputs = plan.inputs.map((each) => this.rowsWith(replacements, each));
    return mapExpressions({ ...plan, inputs }, (condition) => replaceColumns(condition, replacements));
  }

  private fieldsIn(expression: Expression): Field[] {
    const ids = columnIdsOf([expression]);
    return this.input.fields.filter((field) => ids.has(field.column.id));
  }

  private isJoining(condition: Expression): boolean {
    if (condition.kind !== "compare" || condition.operator !== "=") return false;
    const [left, right] = condition.operands.map((operand) => this.fieldsIn(operand)[0]);
    return left !== undefined && right !== undefined && left.table !== right.table;
  }
}
