/**
 * Random queries of one source, with only one right answer. `composer.ts` puts several together.
 */
import fc from "fast-check";
import { Scope } from "./expressions";
import type { RandomTable, Term } from "./tables";

/** What follows `from`. */
export interface Source {
  readonly sql: string;
  readonly columns: Term[];
}

export interface RandomQuery {
  readonly sql: string;
  readonly columns: Term[];
  readonly isOrdered: boolean;
}

function clause(keyword: string, body: fc.Arbitrary<string>): fc.Arbitrary<string> {
  return fc.oneof(
    fc.constant(""),
    body.map((sql) => ` ${keyword} ${sql}`),
  );
}

function select(scope: Scope, depth: number, rest: fc.Arbitrary<string>): fc.Arbitrary<RandomQuery> {
  const items = fc.array(fc.oneof(fc.constantFrom(...scope.terms), scope.term(depth)), { minLength: 1, maxLength: 4 });
  return fc.tuple(fc.constantFrom("", "", "distinct "), items, rest).map(([quantifier, terms, clauses]) => ({
    sql: `select ${quantifier}${terms.map(({ sql }, index) => `${sql} as c${index}`).join(", ")} ${clauses}`,
    columns: terms.map(({ kind }, index) => ({ sql: `c${index}`, kind })),
    isOrdered: false,
  }));
}

function grouped(scope: Scope, from: fc.Arbitrary<string>): fc.Arbitrary<RandomQuery> {
  // A constant key would be read as a position.
  const key = scope.term(1).filter(({ sql }) => scope.terms.some((term) => sql.split(/[ (),]/).includes(term.sql)));
  const keys = fc.array(fc.oneof(fc.constantFrom(...scope.terms), key), { maxLength: 3 });
  return fc.tuple(keys, fc.array(scope.aggregate(), { minLength: 1, maxLength: 3 })).chain(([by, aggregates]) => {
    const groups = new Scope([...by, ...aggregates]);
    // Without keys, only a selected aggregate makes SQLite treat the query as grouped.
    if (by.length === 0) return select(groups, 1, from).filter(({ sql }) => sql.includes(aggregates[0].sql));
    const groupBy = ` group by ${by.map(({ sql }) => sql).join(", ")}`;
    const rest = fc.tuple(from, fc.constant(groupBy), clause("having", groups.expression("boolean", 1)));
    return select(
      groups,
      1,
      rest.map((parts) => parts.join("")),
    );
  });
}

/** Perhaps orders and limits. The order is by every column, so that rows that tie are the same. */
export function finished(body: RandomQuery): fc.Arbitrary<RandomQuery> {
  const { length } = body.columns;
  const direction = fc.constantFrom("", " desc", " nulls last", " desc nulls first");
  const limit = fc.tuple(fc.nat(8), clause("offset", fc.nat(4).map(String))).map((parts) => parts.join(""));
  const ordered = fc
    .tuple(
      fc.shuffledSubarray(body.columns, { minLength: length }),
      fc.array(direction, { minLength: length, maxLength: length }),
      clause("limit", limit),
    )
    .map(([keys, directions, end]) => {
      const order = keys.map(({ sql }, index) => sql + directions[index]).join(", ");
      return { ...body, sql: `${body.sql} order by ${order}${end}`, isOrdered: true };
    });
  return fc.oneof(fc.constant(body), ordered);
}

export function queryOver(source: Source): fc.Arbitrary<RandomQuery> {
  const scope = new Scope(source.columns);
  const from = clause("where", scope.expression("boolean", 2)).map((where) => `from ${source.sql}${where}`);
  return fc.oneof(select(scope, 2, from), grouped(scope, from)).chain(finished);
}

/** A table, or a query of it. That query computes nothing, since products of products could be inexact. */
export function sourceOf({ name, columns }: RandomTable): fc.Arbitrary<Source> {
  const scope = new Scope(columns);
  const from = clause("where", scope.expression("boolean", 1)).map((where) => `from ${name}${where}`);
  const subquery = select(scope, 0, from)
    .chain(finished)
    .map((query) => ({
      sql: `(${query.sql}) as inside`,
      columns: query.columns.map(({ sql, kind }) => ({ sql: `inside.${sql}`, kind })),
    }));
  return fc.oneof({ weight: 3, arbitrary: fc.constant({ sql: name, columns }) }, subquery);
}
