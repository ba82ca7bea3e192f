/** Rows that are written out, or that the planner already knows. */
import type { Type, Value } from "../columns/types";
import { batchOf } from "../columns/vector";
import { at, plural, SctError } from "../errors";
import { cast } from "../functions/build";
import { commonTypeOf } from "../functions/common-type";
import { evaluate } from "../functions/evaluate";
import { contains, type Expression } from "../functions/expression";
import type { Row } from "../syntax/tree";
import { Binder } from "./binder";
import { Block } from "./block";
import type { Context } from "./context";
import { fresh, ONE_ROW, project, union, values } from "./operators";
import { type Relation, Scope } from "./scope";
import { asResult } from "./select-list";

export function relationOf(context: Context, columns: Record<string, Type>, rows: Value[][], table?: string): Relation {
  const fields = Object.entries(columns).map(([name, type]) => ({ name, table, column: context.newColumn(type) }));
  return {
    plan: values(
      fields.map(({ column }) => column),
      batchOf(Object.values(columns), rows),
    ),
    fields,
  };
}

export function planValues(context: Context, rows: readonly Row[]): Relation {
  const block = new Block(context, ONE_ROW);
  const binder = new Binder(context, { name: "values", scope: new Scope([]), block });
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
  const types = bound[0].map((_, index) =>
    at(rows[0], () =>
      commonTypeOf(
        bound.map((row) => row[index].type),
        `the values of column ${index + 1}`,
      ),
    ),
  );
  const typed = bound.map((row) => row.map((value, index) => cast(value, types[index])));
  const names = Object.fromEntries(types.map((type, index) => [`column${index + 1}`, type]));
  const isKnown = (value: Expression): boolean => !contains(value, ({ kind }) => kind === "column" || kind === "outer");
  if (typed.every((row) => row.every(isKnown)))
    return relationOf(
      context,
      names,
      typed.map((row) => row.map((value) => evaluate(value))),
    );
  const { fields } = relationOf(context, names, []);
  const inputs = typed.map((row) =>
    project(
      block.attach(ONE_ROW, row),
      row.map((value) => fresh(context, value)),
    ),
  );
  return {
    plan: union(
      fields.map(({ column }) => column),
      inputs,
    ),
    fields,
  };
}
