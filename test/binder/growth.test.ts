/** Statements whose expressions would be far too large as trees, or whose lists are long. */
import { expect, test } from "bun:test";
import { Session } from "../support/session";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const nested = (count, wrap) => times(count, () => wrap).reduce((inner, each) => each(inner), "n");
const aliases = (count, step) =>
  `n, n as a0, ${times(count, (index) => `${step(`a${index}`, index)} as a${index + 1}`)}`;
const repeatedly = (count, step) => (n) => times(count, (index) => index).reduce(step, n);

async function opened() {
  const session = new Session();
  await session.run("set dialect = 'sql'; create table t as select n from generate_series(1, 100) s(n)");
  return session;
}

const branching = (a, index) =>
  `case when n % 3 = ${index % 3} then ${a} - 1 when ${a} > 9 then ${a} % 7 else ${a} + 2 end`;
const branched = (n) => repeatedly(60, (a, index) => (n % 3 === index % 3 ? a - 1 : a > 9 ? a % 7 : a + 2))(n);
const steps = `with c0 as (select n, n as a from t), ${times(60, (at) => `c${at + 1} as (select n, ${branching("a", at)} as a from c${at})`)}`;

test.each([
  [
    "aliases used twice",
    `select n, a60 as a from (select ${aliases(60, (a) => `(${a} + ${a}) % 7`)} from t) x`,
    repeatedly(60, (a) => (a + a) % 7),
  ],
  ["aliases used in branches", `select n, a60 as a from (select ${aliases(60, branching)} from t) x`, branched],
  [
    "aliases in where and group by",
    `select n, a60 as a from (select ${aliases(60, branching)} from t where a60 < 99 group by n, a60) x`,
    branched,
  ],
  ["chained steps", `${steps} select n, a from c60 where a > -99`, branched],
  [
    "steps over a total",
    `select n, (${steps.replace("n, n as a from t", "max(n) as n, max(n) as a from t where n = o.n")} select a from c60) as a from t o`,
    branched,
  ],
  [
    "conditions",
    `select n, a60::int as a from (select ${aliases(60, (a, at) => (at ? `(${a} or n = 0) and (${a} and ${a})` : "n > 50"))} from t) x`,
    (n) => +(n > 50),
  ],
  ["tuples", `select n, ${nested(40, (e) => `((${e}, 1) < (n, 2))::int`)} as a from t`, () => 1],
  ["any", `select n, ${nested(30, (e) => `(${e} = any (select 1))::int`)} as a from t`, (n) => +(n === 1)],
  ["a long sum", `select n, ${times(3000, () => "n").join(" + ")} as a from t`, (n) => n * 3000],
])("%s are planned, explained and computed", async (_, sql, expected) => {
  using session = await opened();
  expect(await session.values(`select * from (${sql}) r order by n`)).toEqual(
    times(100, (at) => [at + 1, expected(at + 1)]),
  );
  expect((await session.lines(`explain ${sql}`)).join().length).toBeLessThan(200_000);
});

test("a shared expression is computed only where a row needs it, and once", async () => {
  using session = await opened();
  const list = aliases(20, (a, at) => (at === 0 ? "100 / (n - 1)" : `(${a} + ${a}) / 2`));
  expect(await session.lines(`select count(*) from (select ${list} from t where n > 1 and a20 > 0) x`)).toEqual(["99"]);
  expect(await session.lines(`select a60 from (select ${aliases(60, branching)} from (select 5 as n) one) x`)).toEqual([
    `${branched(5)}`,
  ]);
});

test("rows of a few shapes keep their values, and an error among them its place", async () => {
  using session = await opened();
  const rows = times(9000, (at) =>
    at % 3 ? `(${at}, 'it''s ${at}')` : at % 2 ? `(-${at}, null)` : "(1 + 1, upper('a'))",
  );
  rows[5000] = "(5000, (select 'it''s 5000'))";
  const totals = "select count(*), sum(a), count(*) filter (where b = 'it''s ' || a)";
  await session.run(
    `create table u (a int, b text); insert into u values ${rows}; insert into u values ${rows.with(5000, "(5000, 'it''s 5000')")}`,
  );
  expect(await session.lines(`${totals} from u`)).toEqual(["18000,40506000,12000"]);
  expect(await session.lines(`${totals} from (values ${rows.with(5000, "(5000, 'it''s 5000')")}) v(a, b)`)).toEqual([
    "9000,20253000,6000",
  ]);
  const { error } = await session.attempt(
    `insert into u values\n${rows.with(5000, "(1, 'a')").with(8500, "('x', 'y')").join(",\n")}`,
  );
  expect(error?.location).toMatchObject({ line: 8502, marked: "'x'" });
  expect(await session.lines("select count(*) from u")).toEqual(["18000"]);
});
