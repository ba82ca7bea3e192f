/** Lets a construct be written in SQL, so that it is lowered to the same operators as any query. */
import type { Context } from "./context";
import { namedRows } from "./query/cte";
import { planQuery } from "./query/query";
import type { Relation } from "./scope";

/** Plans our own SQL, in which some tables' names stand for rows. It must hold none of the user's text. */
export function planOver(context: Context, sources: Record<string, Relation>, sql: string): Relation {
  const { piece, query } = context.environment.parseView("built in", { sql, dialect: "sql" });
  const inner = Object.entries(sources).reduce(
    (around, [name, rows]) => around.naming(namedRows(around, name, rows)),
    context.within(piece),
  );
  return planQuery(inner, query);
}
