/** Random `where` forms and steps, each with its meaning. Every step takes and gives the columns `a`, `b` and `s`. */
import fc from "fast-check";
import { compareValues } from "../values";
import {
  AGGREGATES,
  adjacent,
  allEach,
  beside,
  best,
  type Cell,
  distinct,
  isTrue,
  lastOf,
  OPERATORS,
  ordered,
  padded,
  type Row,
  some,
} from "./evaluator";
import { binary, counts, named, smallNumbers, type Term, Terms, wholeColumn, words } from "./expressions";

export interface Step {
  readonly sql: string;
  /** `other` is the table `u`. */
  apply(rows: Row[], other: Row[]): Row[];
}

const NAMES = ["a", "b", "s"];
const OTHER = "select a as _a, b as _b, s as _s from u";
const [own, paired] = [new Terms(), new Terms(["", "_"])];
const names = fc.constantFrom(...NAMES);

function step(sql: string, apply: Step["apply"]): Step {
  return { sql, apply };
}

export function tables(maxLength: number): fc.Arbitrary<Row[]> {
  const row = fc.record({ a: fc.option(smallNumbers), b: fc.option(smallNumbers), s: fc.option(words) });
  return fc.array(row, { minLength: 1, maxLength, size: "max" });
}

export function cellsOf(rows: Row[]): Cell[][] {
  return rows.map((row) => NAMES.map((name) => row[name]));
}

export function tableSql(name: string, rows: Row[]): string {
  const values = cellsOf(rows).map((cells) => `(${JSON.stringify(cells).slice(1, -1)})`);
  return `create or replace table ${name} (a i32, b i64, s string16); insert into ${name} values ${values.join("")};`;
}

const positions = fc.tuple(counts, counts).chain(([one, other]) =>
  fc.constantFrom(
    step("first", (rows) => rows.slice(0, 1)),
    step("last", (rows) => rows.slice(-1)),
    step(`first ${one + other}`, (rows) => rows.slice(0, one + other)),
    step(`last ${one + other}`, (rows) => lastOf(rows, one + other)),
    step(`nth ${one + 1}`, (rows) => rows.slice(one, one + 1)),
    step(`range ${one + 1} ${one + other}`, (rows) => rows.slice(one, one + other)),
  ),
);

const extremes = fc
  .tuple(names, fc.constantFrom("max", "min"), counts)
  .map(([name, end, count]) => step(`${name} ${end} ${count}`, (rows) => best(rows, name, end === "max", count)));

const conditions = own
  .condition(1)
  .map((term) => step(`(${term.sql})`, (rows) => rows.filter((row) => isTrue(term.of(row)))));

const memberships = fc
  .tuple(names, fc.boolean())
  .map(([name, isIn]) =>
    step(`${name} ${isIn ? "in" : "not in"} (select ${name} from u)`, (rows, other) =>
      rows.filter((row) => some(other.map((each) => OPERATORS["=="](row[name], each[name]))) === Number(isIn)),
    ),
  );

const choices = fc.oneof(positions, extremes, conditions, memberships);

/** What follows `where`. */
export const whereForms: fc.Arbitrary<Step> = fc.oneof(
  choices,
  fc.tuple(choices, fc.constantFrom("&&", "||"), choices).map(([left, operator, right]) =>
    step(`${left.sql} ${operator} ${right.sql}`, (rows, other) => {
      const [one, two] = [left, right].map((side) => side.apply(rows, other));
      return rows.filter((row) => OPERATORS[operator](Number(one.includes(row)), Number(two.includes(row))));
    }),
  ),
);

const equalities = fc
  .constantFrom("a _a", "b _b", "s _s", "a _b", "_b b")
  .map((pair) => binary("==", ...(pair.split(" ").map(named) as [Term, Term])));

/** Equalities are common, since they are hashed and the rest are not. */
const pairConditions = fc.oneof(
  equalities,
  paired.condition(1),
  fc
    .tuple(fc.constantFrom("&&", "||"), equalities, fc.oneof(equalities, paired.condition(0)))
    .map((parts) => binary(...parts)),
);

function totallyOrdered(rows: Row[]): Row[] {
  return ordered(
    rows,
    NAMES.map((name) => [name, false]),
  );
}

const pairings = pairConditions.chain(({ sql, of }) => {
  const matches = (row: Row, other: Row[]): Row[] => other.filter((each) => isTrue(of(beside(row, each))));
  return fc.constantFrom(
    step(`adj on ${sql}`, (rows) => adjacent(rows, of)),
    step(`all_each on ${sql}`, (rows) => allEach(rows, of)),
    step(`exists (${OTHER} inner on ${sql})`, (rows, other) => rows.filter((row) => matches(row, other).length > 0)),
    step(`not exists (${OTHER} inner on ${sql})`, (rows, other) => rows.filter((row) => !matches(row, other).length)),
    step(`join (${OTHER} on ${sql}) project a, _b as b, s order by a, b, s`, (rows, other) =>
      totallyOrdered(rows.flatMap((row) => matches(row, other).map(({ b }) => ({ ...row, b })))),
    ),
  );
});

const groupings = fc
  .tuple(fc.constantFrom(...Object.keys(AGGREGATES)), fc.constantFrom("", "sort"))
  .map(([aggregate, inner]) =>
    step(`group ${aggregate}(${inner}(b)), max(s) as s by a order by a rename ${aggregate}(${inner}(b)) b`, (rows) => {
      const groups = [...Map.groupBy(rows, ({ a }) => a)].map(([a, members]) => {
        const values = members.map(({ b }) => b);
        const b = AGGREGATES[aggregate](inner ? values.sort(compareValues) : values);
        return { a, b, s: AGGREGATES.max(members.map(({ s }) => s)) };
      });
      return totallyOrdered(groups);
    }),
  );

const orderings = fc
  .array(fc.tuple(names, fc.boolean()), { minLength: 1, maxLength: 2 })
  .map((keys) =>
    step(`order by ${keys.map(([name, descending]) => `${name} ${descending ? "desc" : "asc"}`).join(", ")}`, (rows) =>
      ordered(rows, keys),
    ),
  );

const recomputations = fc.tuple(own.number(1), own.number(1), own.text(1)).map(([a, b, s]) =>
  step(`recompute a = ${a.sql}, b += ${b.sql}, s = ${s.sql}`, (rows) =>
    rows
      .map((row): Row => ({ ...row, a: a.of(row) }))
      .map((row): Row => ({ ...row, b: OPERATORS["+"](row.b, b.of(row)) }))
      .map((row): Row => ({ ...row, s: s.of(row) })),
  ),
);

const projections = fc
  .tuple(wholeColumn("a", 2), wholeColumn("b", 1), wholeColumn("s", 1))
  .map((columns) =>
    step(`project ${columns.map(({ sql }, index) => `${sql} as ${NAMES[index]}`).join(", ")}`, (rows) =>
      padded(columns.map(({ of }) => of(rows))).map(([a, b, s]) => ({ a, b, s })),
    ),
  );

export const steps: fc.Arbitrary<Step> = fc.oneof(
  { arbitrary: pairings, weight: 4 },
  { arbitrary: projections, weight: 2 },
  positions,
  groupings,
  orderings,
  recomputations,
  conditions.map(({ sql, apply }) => step(`inner on ${sql}`, apply)),
  whereForms.map(({ sql, apply }) =>
    step(`union (select * from u where ${sql})`, (rows, other) => [...rows, ...apply(other, other)]),
  ),
  fc.constantFrom(
    step("all_each on distinct", distinct),
    step("order by a rand order by a, b, s", totallyOrdered),
    step("rename a b, b a project a, b, s", (rows) => rows.map(({ a, b, s }) => ({ a: b, b: a, s }))),
    step("recompute b = row_id()", (rows) => rows.map((row, index) => ({ ...row, b: index + 1 }))),
  ),
);
