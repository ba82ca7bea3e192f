/** Each construct of AMI, TARGIT and Stormbase gives what standard SQL gives for the same question. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { seeded } from "../support/random";
import { Session } from "../support/session";

const small = (max: number) => fc.option(fc.nat(max), { freq: 6 });
const rows = fc.array(fc.tuple(small(2), small(8), small(20)), { maxLength: 14, size: "max" });
const oneOf = fc.constantFrom;

function tableOf(name: string, columns: string, given: (number | null)[][]): string {
  const values = given.map((row, index) => `(${[index, ...row].map(String)})`);
  return `create or replace table ${name} (${columns.replace(/\w+/g, "$& int")});
    ${values.length > 0 ? `insert into ${name} values ${values};` : ""}`;
}

/** `a` has `i, g, t, v`, and `b` has `j, h, u, w`: a row's number, a group, a time and a value. */
const tables = fc.tuple(rows, rows).map(([a, b]) => tableOf("a", "i, g, t, v", a) + tableOf("b", "j, h, u, w", b));

const UNMATCHED = {
  left: "select *, null, null, null, null from a where not exists (select 1 from b where ON)",
  right: "select null, null, null, null, * from b where not exists (select 1 from a where ON)",
};

const WINDOW_CONDITIONS = [
  "true",
  "x.t <= a.t",
  "x.t < a.t and x.t >= a.t - 3",
  "x.t > a.v",
  "a.t - x.t between 1 and 4",
  "abs(x.t - a.t) < 2 and x.g = a.g",
  "x.t + 1 = a.t",
  "x.t + a.g < 7 and x.v > 4",
  "x.t <= a.t * 0.5 and x.t > a.t - 4.5",
  "x.t <= a.t and a.v > 4",
  "x.t::text < a.v::text and x.t::text >= a.g::text",
  "abs(time '23:59:55' + to_interval(x.t, 'second') - (time '23:59:55' + to_interval(a.t, 'second'))) <= interval 2 second",
  "x.t * 0.5 <= a.t and x.t > a.t - 1.5",
  "x.t <= a.t and x.v >= a.v",
  "x.g = a.g and a.v > 5",
  "x.t <> a.t or x.i = a.i",
  "x.t between a.t - 2 and a.t + 1 and x.v <> a.v and x.g = a.g",
  "x.v < a.v and x.t > a.t - 3 and x.t <= a.t and x.t < a.v",
  "x.t between a.t - 2 and a.t + 1 and x.g = a.t",
];

const PAIRS: Record<string, fc.Arbitrary<[string, string]>> = {
  "only joins": fc
    .tuple(oneOf("left", "right", "outer"), oneOf("g = h", "g = h and t < u", "v > w"))
    .map(([side, on]) => [
      `select * from a ${side} only join b on ${on}`,
      (UNMATCHED[side] ?? Object.values(UNMATCHED).join(" union all ")).replaceAll("ON", on),
    ]),
  "nearest joins": fc
    .tuple(
      oneOf("", "left", "right", "outer", "left only"),
      oneOf("true", "g = h", "g = h and w > 5 and v < 15", "v <> w"),
      oneOf("=", "<", "<=", ">", ">="),
    )
    .map(([type, on, operator]) => {
      const isBack = operator === "<=" ? "false" : "u <= t";
      const reach = operator === "=" ? "t + u is not null" : `t ${operator} u`;
      const best = `(select j from b where ${on} and ${reach} order by abs(t - u), u, if(${isBack}, -j, j) limit 1)`;
      return [
        `select i, j from a ${type} join b on ${on} nearest t ${operator} u`,
        `select i, j from (select *, ${best} as best from a) ${type} join b on best = j`,
      ];
    }),
  prepare: fc.tuple(oneOf("", "partition by g"), oneOf("t", "t desc, v")).map(([partition, order]) => {
    const running = `over (${partition} order by ${order}, i)`;
    return [
      `prepare i, stack(v), count(v), offset(v, -1), rank(v), urank(v), unique(v), norm(v) from a order by ${order} ${partition}`,
      `select i, s, n, o, r, row_number() over (${partition} order by v, p), dense_rank() over (${partition} order by seen), share
       from (select *, min(p) over (${partition ? `${partition},` : "partition by"} v) as seen from
         (select *, sum(v) ${running} as s, count(v) ${running} as n, lag(v) ${running} as o, row_number() ${running} as p,
           dense_rank() over (${partition} order by v) as r, coalesce(s, 0)::double / sum(v) over (${partition}) as share from a))`,
    ];
  }),
  analyze: fc
    .tuple(
      oneOf(...WINDOW_CONDITIONS),
      oneOf(
        "sum(x.v)",
        "count(*)",
        "min(x.v)",
        "median(x.v)",
        "count(distinct x.g)",
        "first(x.i ORDER)",
        "sum(x.v * a.i)",
      ),
      oneOf("x.t, x.i", "x.v desc, x.i", "x.t desc, x.i"),
      fc.boolean(),
    )
    .map(([on, total, order, isSplit]) => [
      `analyze i, ${total.replace("ORDER", "")} from a window x on ${on} order by ${order} ${isSplit ? "partition by g" : ""}`,
      `select i, (select ${total.replace("ORDER", `order by ${order}`)} from a as x
         where (${on}) and (${!isSplit} or x.g is not distinct from a.g)) from a`,
    ]),
  unpack: fc.constant([
    "select i, concat_ws('-', g, t, v) as piece from a unpack piece on '-' inner on piece <> ''",
    ["g", "t", "v"].map((name) => `select i, ${name}::text from a where ${name} is not null`).join(" union all "),
  ]),
  "changes with joins and limits": fc.tuple(fc.nat(3), fc.nat(5)).map(([skip, count]) => [
    `begin; delete from a join b on t = u limit ${skip}, ${count}; update a left only join b on g = h set v = -1;
     select * from a; rollback`,
    `select i, g, t, if(exists (select 1 from b where g = h), v, -1) from a
     where i not in (select i from a where t in (select u from b) order by i limit ${count} offset ${skip})`,
  ]),
  sync: oneOf("", "on (g)", "on (g, t)").map((keys) => [
    `begin; sync a (g, t, v) ${keys} select h, u, w % 2 from b union all select g, t, v from a where i % 2 = 0;
     select g, t, v from a; rollback`,
    "select h, u, w % 2 from b union all select g, t, v from a where i % 2 = 0",
  ]),
  "grouping sets": oneOf(
    ["g, t with rollup", ["g, t", "g", ""]],
    ["cube (g, t)", ["g, t", "g", "t", ""]],
    ["t, grouping sets (g, ())", ["g, t", "t"]],
  ).map(([keys, sets]) => {
    const totals = "sum(v), count(distinct v), median(i), count(t)";
    const selectOf = (set: string) =>
      `select ${["g", "t"].map((key) => (set.includes(key) ? key : "null"))}, ${+!set.includes("g")}, ${totals}
       from a ${set && `group by ${set}`}`;
    return [`select g, t, grouping(g), ${totals} from a group by ${keys}`, sets.map(selectOf).join(" union all ")];
  }),
  "pivot and unpivot": oneOf<[string, string]>(
    [
      "select * from (select g, t, v from a) pivot (sum(v) for g in ([0], 2, null))",
      "select t, sum(if(g = 0, v)), sum(if(g = 2, v)), sum(if(g is null, v)) from a group by t",
    ],
    [
      "select i, name, n from a unpivot (n for name in (t, v))",
      "select * from (select i, 't', t as n from a union all select i, 'v', v from a) where n is not null",
    ],
  ),
  balances: fc.tuple(fc.nat(6), oneOf("true", "v % 3 > 0")).map(([from, other]) => {
    const sum = (where: string) => `(select sum(v) from a where g is not distinct from k and ${other} and ${where})`;
    const rowsOf = `from a where t >= ${from} and ${other} group by 1, 2`;
    return [
      `select g, t / 3, sum(openbal(v, t)), sum(closebal(v, t)), sum(lastchild(v, t)) ${rowsOf}`,
      `select k, period, coalesce(${sum("t < low")}, 0), coalesce(${sum("t <= high")}, 0), ${sum("t = high")}
       from (select g as k, t / 3 as period, min(t) as low, max(t) as high ${rowsOf})`,
    ];
  }),
  timeshift: fc.nat(8).map((from) => [
    `select t / 2, sum(v), sum(timeshift(v, t, t + 3)) from a where t >= ${from} group by 1`,
    `select t / 2, sum(now), sum(before) from (select t, v as now, null as before from a union all select t + 3, null, v from a)
     where t >= ${from} group by 1`,
  ]),
  "filters by col_type": oneOf("", "!").chain((mark) => {
    const typed = `begin; create col_type place as int; create table x (i int, t place); create table y (u place, w int);
      insert into x select i, t from a; insert into y select u, w from b;`;
    return oneOf(
      `select i from x and y${mark}.w > 5 and y${mark}.w < 18`,
      `with f (select u, count(u) from y where w > 5 and w < 18 group by u) select i from x, f${mark}`,
    ).map((query) => [
      `${typed} ${query}; rollback`,
      `select i from a where ${mark && "not"} exists (select 1 from b where u = t and w > 5 and w < 18)`,
    ]);
  }),
  "Stormbase's functions": oneOf<[string, string]>(
    ["select g, p(v) from a function fn_having(sum, >, 15)", "select g, sum(v) from a group by g having sum(v) > 15"],
    [
      `with f as (select g, p(t) from a function fn_build_filter(desc, 2) group by g)
       select g, count(v), p(g), p(t) from a function fn_apply_filter(f) group by g`,
      `select g, count(v) from (select * from a where t is not null
         qualify dense_rank() over (partition by g order by t desc) <= 2) group by g`,
    ],
    [
      "select g, p(t), p(v) from a function fn_pivot(sumprevious, null) group by g",
      `select k, y, (select coalesce(sum(v), 0) from a where g is not distinct from k and t <= y)
       from (select distinct g as k from a where t is not null), (select distinct t as y from a where t is not null)`,
    ],
  ),
};

test.each(Object.entries(PAIRS))("%s", async (_, pairs) => {
  using plain = new Session("memory");
  using tiny = new Session("tiny");
  await fc.assert(
    fc.asyncProperty(fc.nat(2), tables, pairs, async (turn, setup, [written, standard]) => {
      const session = turn === 2 ? tiny : plain;
      await session.run(`set dialect = sql; ${setup}`);
      const [query, ending] = written.split("; rollback");
      const found = await session.lines(query).finally(() => ending === undefined || session.run("rollback"));
      expect(found.sort()).toEqual((await session.lines(standard)).sort());
    }),
    seeded(40),
  );
});

test("a range in analyze, and a nearest join, are windows and not comparisons of every pair", async () => {
  using session = new Session();
  await session.run(`set dialect = sql; ${tableOf("a", "i, g, t, v", [[1, 1, 1]])}`);
  for (const on of WINDOW_CONDITIONS.slice(0, 12))
    expect((await session.lines(`explain (analyze sum(x.v) from a window x on ${on})`)).join(), on).not.toContain(
      "join",
    );
  const plan = await session.lines("explain select * from a join a as b on a.g = b.g nearest a.t >= b.t");
  expect(plan.filter((line) => /join.*[<>]/.test(line))).toEqual([]);
});

test("ranges whose edges jump about agree with comparing every pair", async () => {
  using session = new Session("memory");
  await session.run(`set dialect = sql;
    create table a as select n as i, nullif(n * 7919 % 101, 0) as v from range(700) as r(n)`);
  const totals = "sum(x.v), max(x.v), min_by(x.i, x.v), median(x.v), count(distinct x.v), round(stddev(x.v), 6)";
  for (const on of ["x.i <= a.i and x.i > a.i - a.v * 5", "x.i >= a.v * 3 and x.i < a.i * 31 % 700"])
    expect(await session.lines(`analyze i, ${totals} from a window x on ${on}`), on).toEqual(
      await session.lines(`select a.i, ${totals} from a left join a as x on ${on} group by a.i order by a.i`),
    );
});

test("a pivot and an unpivot of a thousand columns", async () => {
  using session = new Session("memory");
  const names = Array.from({ length: 1000 }, (_, index) => `[${index}]`);
  const query = `select count(*), sum(total) from (select n % 1000 as k, n from range(2000) as r(n))
    pivot (sum(n) for k in (${names})) unpivot (total for k in (${names}))`;
  expect(await session.lines(query)).toEqual(["1000,1999000"]);
});
