/** Random SCT expressions, `where` forms and pipelines agree with a plain evaluator. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { MODE_NAMES, type ModeName } from "../support/modes";
import { SEED, scaled } from "../support/random";
import { allEach, type Row } from "../support/sct/evaluator";
import { binary, named, Terms } from "../support/sct/expressions";
import { cellsOf, steps, tableSql, tables, whereForms } from "../support/sct/pipelines";
import { Session } from "../support/session";

const TABLES = 3;

type Check<Case> = (session: Session, example: Case, rows: Row[], other: Row[]) => Promise<void>;

/** Writing a table costs more than a query, so each serves many cases, and only the case shrinks. */
function property<Case>(
  title: string,
  modes: ModeName[],
  cases: fc.Arbitrary<Case>,
  runs: number,
  check: Check<Case>,
): void {
  for (const mode of modes)
    test(`${title} in ${mode}`, async () => {
      using session = new Session(mode);
      const seed = SEED + MODE_NAMES.indexOf(mode) * 1000;
      const pairs = fc.sample(fc.tuple(tables(24), tables(6)), { seed, numRuns: scaled(TABLES), unbiased: true });
      for (const [index, [rows, other]] of pairs.entries()) {
        await session.run(tableSql("t", rows) + tableSql("u", other));
        const agrees = fc.asyncProperty(cases, (example) => check(session, example, rows, other));
        await fc.assert(agrees, { seed: seed + index, numRuns: runs, unbiased: true });
      }
    });
}

/** Through JSON, which writes -0 as 0: SQL does not tell them apart. */
async function resultOf(session: Session, sql: string): Promise<unknown> {
  return JSON.parse(JSON.stringify(await session.values(sql)));
}

const terms = new Terms();
const expressions = fc.tuple(terms.number(3), terms.text(2), terms.condition(2));
property("expressions", ["memory", "tiny"], expressions, 30, async (session, items, rows) => {
  const sql = `select ${items.map((item) => item.sql).join(", ")} from t`;
  expect(await resultOf(session, sql), sql).toEqual(rows.map((row) => items.map(({ of }) => of(row))));
});

const pipelines = fc.tuple(fc.option(whereForms, { freq: 2 }), fc.array(steps, { maxLength: 4 }));
property(
  "pipelines",
  ["memory", "tiny", "threads", "unrewritten"],
  pipelines,
  25,
  async (session, [where, rest], rows, other) => {
    const sql = `select * from t ${where ? `where ${where.sql}` : ""} ${rest.map((step) => step.sql).join(" ")}`;
    const expected = rest.reduce((input, { apply }) => apply(input, other), where?.apply(rows, other) ?? rows);
    expect(await resultOf(session, sql), sql).toEqual(cellsOf(expected));
  },
);

property("update and delete", ["memory", "tiny"], whereForms, 12, async (session, { sql, apply }, rows, other) => {
  const chosen = apply(rows, other);
  const after = (change: string): Promise<unknown> =>
    session.values(`begin; ${change} where ${sql}; select * from t; rollback`);
  const updated = rows.map((row) => (chosen.includes(row) ? { ...row, a: row.b, b: row.a } : row));
  expect(await after("update t set a = b, b = a"), sql).toEqual(cellsOf(updated));
  expect(await after("delete from t"), sql).toEqual(cellsOf(rows.filter((row) => !chosen.includes(row))));
});

test("all_each on more rows than are settled pair by pair", async () => {
  using session = new Session();
  const row = fc.record({ a: fc.option(fc.nat(400)), b: fc.nat(400), s: fc.constantFrom("x", "y", "z") });
  const rows: Row[] = fc.sample(row, { seed: SEED, numRuns: 4500, unbiased: true });
  await session.run(tableSql("t", rows));
  const [sameA, crossed, rising] = [
    ["==", "a", "_a"],
    ["==", "b", "_a"],
    [">", "b", "_b"],
  ].map(([operator, left, right]) => binary(operator, named(left), named(right)));
  for (const { sql, of } of [crossed, rising, binary("&&", sameA, rising), binary("||", sameA, crossed)])
    expect(await session.values(`select * from t all_each on ${sql}`), sql).toEqual(cellsOf(allEach(rows, of)));
});
