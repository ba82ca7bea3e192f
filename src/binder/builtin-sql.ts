/** Lets a construct be written in SQL, so that it is lowered to the same operators as any query. */
import { FORMAT_VERSION } from "../storage/io/framing";
import type { BindContext } from "./context";
import { cteBinding } from "./query/cte";
import { planQuery } from "./query/query";
import type { Relation } from "./scope";

/** Plans our own SQL, in which some tables' names stand for rows. It must hold none of the user's text. */
export function planOver(context: BindContext, sources: Record<string, Relation>, sql: string): Relation {
  const { statementText, query } = context.environment.parseView("built in", {
    sql,
    dialect: "sql",
    format: FORMAT_VERSION,
  });
  const inner = Object.entries(sources).reduce(
    (around, [name, rows]) => around.withCte(cteBinding(around, name, rows)),
    context.within(statementText),
  );
  return planQuery(inner, query);
}
