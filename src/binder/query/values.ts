/** Rows that are written out, or that the planner already knows. */

import { BIGINT, type Type, type Value } from "../../columns/types/types";
import { wholeBatch } from "../../columns/vector/recode";
import { batchesOfRows } from "../../columns/vector/vector";
import { at, plural, SctError } from "../../errors";
import { caseOf, cast, compare } from "../../functions/expression/builders";
import { commonTypeOf } from "../../functions/expression/common-type";
import { evaluate } from "../../functions/expression/evaluate";
import { column, constant, contains, type Expression } from "../../functions/expression/expression";
import { briefly, checkInterruptSometimes } from "../../interrupt";
import { newColumns, ONE_ROW, projected, replicate, stacked, values, valuesOfRows } from "../../plan/builders";
import type { Column, Plan } from "../../plan/logical";
import type { FoldedRows, Loop, Row } from "../../syntax/ast";
import { unfoldRows } from "../../syntax/folding";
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
export function planValues(
  context: BindContext,
  rows: readonly (Row | FoldedRows)[],
  loops: readonly Loop[] = [],
): Relation {
  const turns = extended("loops", context, loops) ?? NO_TABLE;
  const block = new Block(context, turns.plan);
  const binder = new Binder(context, { name: "values", scope: Scope.of(turns), block });
  const [first] = unfoldRows(rows);
  const width = first.cells.length;
  const bindRow = (row: Row): Expression[] => {
    checkInterruptSometimes();
    if (row.cells.length !== width)
      throw new SctError("syntax", `this row has ${plural(row.cells.length, "value")}, and the first has ${width}`, {
        span: row,
      });
    return row.cells.map((cell) => {
      if (cell.kind !== "default") return asResult(binder.bind(cell));
      throw new SctError("syntax", "default can stand only among the plain values of an insert", { span: cell });
    });
  };
  // The rows are bound once for their types and again for their values, since millions could not be kept between.
  const kinds = first.cells.map(() => new Map<string, Type>());
  let isKnown = loops.length === 0;
  for (const row of unfoldRows(rows))
    for (const [index, value] of bindRow(row).entries()) {
      kinds[index].set(JSON.stringify(value.type), value.type);
      isKnown &&= !contains(value, ({ kind }) => kind === "column" || kind === "outer");
    }
  const types = at(first, () =>
    kinds.map((each, index) => commonTypeOf([...each.values()], `the values of column ${index + 1}`)),
  );
  const typedRows = (): IteratorObject<Expression[]> =>
    unfoldRows(rows).map((row) => bindRow(row).map((value, index) => cast(value, types[index])));
  const named = (plan: Plan): Relation => ({
    plan,
    fields: plan.columns.map((column, index) => ({ name: `column${index + 1}`, column })),
  });
  const evaluated = (row: Expression[]): Value[] => row.map((value) => evaluate(value));
  const batches = isKnown && briefly(() => [...batchesOfRows(types, typedRows().map(evaluated))]);
  if (batches) return named(values(newColumns(context, types), wholeBatch(types, batches)));
  const typed = [...typedRows()];
  const byTurns = (): Plan => {
    const index = context.newColumn(BIGINT);
    const cells = types.map((_, position) =>
      choiceAt(
        index,
        typed.map((row) => row[position]),
      ),
    );
    const repeated = replicate(block.attach(turns.plan, cells), constant(BIGINT, typed.length), index);
    return projected(context, repeated, cells);
  };
  const alone = (row: Expression[]): [Plan, Expression[]] => [block.attach(ONE_ROW, row), row];
  return named(loops.length > 0 ? byTurns() : stacked(context, typed.map(alone)));
}
