/** `sync`, which makes a table hold a query's rows, and leaves alone those that it already has. */

import { planDifferences, Reconciling } from "../../binder/dialects/ami/sync";
import { planQuery } from "../../binder/query/query";
import { namedIn, planInserted } from "../../binder/statement/changes";
import { quote, SctError } from "../../errors";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext } from "../statement-context";
import { changeRows, insertPlan } from "../write/rows";
import { change } from "./changes";

export function sync(
  context: StatementContext,
  { table: name, columns, keys = [], source }: StatementOf<"sync">,
): Promise<Outcome> {
  const { binding } = context;
  return change(context, "sync", name, async (target, table) => {
    const { schema } = table;
    const [targets, matched] = [namedIn(schema, columns), namedIn(schema, keys)];
    const stray = matched.findIndex((each) => !targets.includes(each));
    if (stray >= 0)
      throw new SctError("name", `${quote(matched[stray].name)} is not among the columns that are synced`, {
        span: keys[stray],
      });
    const [given, keyPositions] = [targets, matched].map((list) => list.map((each) => schema.columns.indexOf(each)));
    const offered = planInserted(binding, schema, targets, planQuery(binding, source), source);
    const plan = planDifferences(binding, table, given, offered);
    const changes = new Reconciling(binding, await context.materialized(plan), given, keyPositions);
    // Deleting comes first, since a row that goes may hold a key that another needs.
    const deleted = await changeRows(target, table, context.optimized(changes.deleted(table)), []);
    const updated =
      keys.length > 0
        ? await changeRows(target, deleted.table, context.optimized(changes.updated(deleted.table)), schema.keys)
        : { ...deleted, rows: 0 };
    const inserted = await insertPlan(target, updated.table, context.optimized(changes.inserted()));
    return { table: inserted.table, rows: deleted.rows + updated.rows + inserted.rows };
  });
}
