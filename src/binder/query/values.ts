/** Rows that are written out, or that the planner already knows. */

import { BIGINT, type Type, typesOf, type Value } from "../../columns/types/types";
import { at, plural, SctError } from "../../errors";
import { caseOf, cast, compare } from "../../functions/expression/builders";
import { commonTypeOf } from "../../functions/expression/common-type";
import { evaluate } from "../../functions/expression/evaluate";
import { column, constant, contains, type Expression } from "../../functions/expression/expression";
import { ONE_ROW, projected, replicate, stacked, valuesOfRows } from "../../plan/builders";
import type { Column, Plan } from "../../plan/logical";
import type { Loop, Row } from "../../syntax/ast";
import type { BindContext } from "../context";
import { Binder } from "../expression/expression-binder";
import { extended } from "../extension";
import { NO_TABLE, type Relation, Scope } from "../scope";
import { Block } from "./block";
import { asResult } from "./select-list";

export function relationOf(
  context: BindContext,
  columns: Record<string, Type>,
  rows: Value[][],
  table?: string,
): Relation {
  const fields = Object.entries(columns).map(([name, type]) => ({ name, table, column: context.newColumn(type) }));
  const made = fields.map(({ column }) => column);
  return { plan: valuesOfRows(made, rows), fields };
}

/** The one of some values that a column's number, from 0, picks. */
export function choiceAt(index: Column, choices: readonly Expression[]): Expression {
  const isAt = (position: number): Expression => compare("=", column(index), constant(BIGINT, position));
  return caseOf(
    choices.slice(0, -1).map((choice, position) => [isAt(position), choice]),
    choices[choices.length - 1],
  );
}

/** With `loops`, all the rows come once for each turn. */
export function planValues(context: BindContext, rows: readonly Row[], loops: readonly Loop[] = []): Relation {
  const turns = extended("loops", context, loops) ?? NO_TABLE;
  const block = new Block(context, turns.plan);
  const binder = new Binder(context, { name: "values", scope: Scope.of(turns), block });
  const width = rows[0].cells.length;
  const bound = rows.map((row) => {
    if (row.cells.length !== width)
      throw new SctError("syntax", `this row has ${plural(row.cells.length, "value")}, and the first has ${width}`, {
        span: row,
      });
    return row.cells.map((cell) => {
      if (cell.kind !== "default") return asResult(binder.bind(cell));
      throw new SctError("syntax", "default can stand only among the plain values of an insert", { span: cell });
    });
  });
  const columnAt = (all: Expression[][], index: number): Expression[] => all.map((row) => row[index]);
  const types = at(rows[0], () =>
    bound[0].map((_, index) => commonTypeOf(typesOf(columnAt(bound, index)), `the values of column ${index + 1}`)),
  );
  const typed = bound.map((row) => row.map((value, index) => cast(value, types[index])));
  const names = Object.fromEntries(types.map((type, index) => [`column${index + 1}`, type]));
  const isKnown = (value: Expression): boolean => !contains(value, ({ kind }) => kind === "column" || kind === "outer");
  if (loops.length === 0 && typed.every((row) => row.every(isKnown)))
    return relationOf(
      context,
      names,
      typed.map((row) => row.map((value) => evaluate(value))),
    );
  const byTurns = (): Plan => {
    const index = context.newColumn(BIGINT);
    const cells = types.map((_, position) => choiceAt(index, columnAt(typed, position)));
    const repeated = replicate(block.attach(turns.plan, cells), constant(BIGINT, rows.length), index);
    return projected(context, repeated, cells);
  };
  const alone = (row: Expression[]): [Plan, Expression[]] => [block.attach(ONE_ROW, row), row];
  const plan = loops.length > 0 ? byTurns() : stacked(context, typed.map(alone));
  return { plan, fields: Object.keys(names).map((name, index) => ({ name, column: plan.columns[index] })) };
}
