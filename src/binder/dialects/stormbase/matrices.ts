/**
 * Stormbase's matrices, as rows: a key `x`, a column `y`, and the cell. One without a key is given a constant one
 * while it is worked on. Each function is written in SQL, so it is lowered to the same operators as any query.
 */
import { TRUE } from "../../../functions/expression/expression";
import { extend, fresh } from "../../../plan/builders";
import { planOver } from "../../builtin-sql";
import type { BindContext } from "../../context";
import type { Field, Relation } from "../../scope";

/** Whether the first field is the key of a grouping. */
export function hasKey({ fields }: Relation): boolean {
  return fields[0].isKey === true;
}

function keyed(context: BindContext, relation: Relation, ...names: string[]): Relation {
  const constant = hasKey(relation) ? [] : [fresh(context, TRUE)];
  const columns = [...constant, ...relation.fields.map(({ column }) => column)];
  const fields = ["x", ...names].map((name, index) => ({ name, column: columns[index] }));
  return { plan: extend(relation.plan, constant), fields };
}

/** Gives the columns of a result, whose first is `x`, the names and types of `like`, which may have no key. */
function named({ plan, fields }: Relation, like: readonly Omit<Field, "column">[]): Relation {
  const own = fields.slice(fields.length - like.length);
  return { plan, fields: like.map((field, index) => ({ ...field, table: undefined, column: own[index].column })) };
}

/** A filter without a key holds for every key. */
function meets(filter: Relation, alias: string): string {
  return `${alias}.y = f.y${hasKey(filter) ? ` and ${alias}.x is not distinct from f.x` : ""}`;
}

/** `rows` has the key and the column. The result also has each column's position for its key. */
export function buildFilter(context: BindContext, rows: Relation, isDescending: boolean, kept: number): Relation {
  const sql = `select x, y, row_number() over (partition by x order by y ${isDescending ? "desc" : ""}) as position
    from (select distinct x, y from source where y is not null)
    ${kept < Infinity ? `qualify position <= ${kept}` : ""} order by x, position`;
  return named(planOver(context, { source: keyed(context, rows, "y") }, sql), [...rows.fields, { name: "position" }]);
}

export const PIVOT_CELLS: Record<string, string> = {
  sum: "v",
  last: "v",
  sumprevious: "coalesce(sum(v) over (partition by x order by position), 0)",
  sumafter: "coalesce(sum(v) over (partition by x order by position desc), 0)",
};

/** `rows` has the key, the column and the value. A running sum has a cell even where there is no row. */
export function pivot(context: BindContext, rows: Relation, operator: string, filter?: Relation): Relation {
  const all = filter
    ? `select x, y, position from (select distinct x from cells) as k
       ${hasKey(filter) ? "join (select x as owner, y, position from filter) on owner is not distinct from x" : ", (select y, position from filter)"}`
    : "select x, y, y as position from (select distinct x from cells), (select distinct y from cells)";
  const sql = `with cells as (select x, y, ${operator === "last" ? "last" : "sum"}(v) as v from source
      where y is not null group by x, y)
    select x, y, ${PIVOT_CELLS[operator]} from (select f.*, v from (${all}) as f
      ${PIVOT_CELLS[operator] === "v" ? "" : "left"} join cells on cells.x is not distinct from f.x and cells.y = f.y)
    order by x, position`;
  const isSparse = !filter && PIVOT_CELLS[operator] === "v";
  const plain = `select x, y, ${operator}(v) from source where y is not null group by x, y order by x, y`;
  const sources = {
    source: keyed(context, rows, "y", "v"),
    ...(filter && { filter: keyed(context, filter, "y", "position") }),
  };
  return named(planOver(context, sources, isSparse ? plain : sql), rows.fields);
}

export function filterPivot(context: BindContext, matrix: Relation, filter: Relation): Relation {
  const sources = { source: keyed(context, matrix, "y", "v"), f: keyed(context, filter, "y") };
  const sql = `select * from source where exists (select 1 from f where ${meets(filter, "source")})`;
  return named(planOver(context, sources, sql), matrix.fields);
}

export function unpivot(context: BindContext, matrix: Relation, operator: string): Relation {
  const sql = `select x, ${operator}(v) from source group by x order by x`;
  const rows = planOver(context, { source: keyed(context, matrix, "y", "v") }, sql);
  return named(rows, matrix.fields.toSpliced(-2, 1));
}
