/** The plans that each rewrite rule gives. After a deliberate change: `bun test test/optimizer/plans.test.ts --update-snapshots`. */
import { afterAll, describe, expect, test } from "bun:test";
import { Session } from "../support/session";

const session = new Session("memory");
afterAll(() => session[Symbol.dispose]());
await session.run(`
  set dialect = 'sql';
  create table sales (id int primary key, shop int, item int, amount int, note text);
  insert into sales select n, n % 50, n * 7 % 4000, n * 13 % 9973, 'note' from generate_series(1, 20000) as s(n);
  create index by_item on sales (item, amount);
  create table shops as select n as id, n % 5 as region, 'shop ' || n as name from generate_series(0, 49) as s(n);
  create table regions as select n as id, 'region ' || n as name from generate_series(0, 4) as s(n)`);

async function planOf(sql: string) {
  return (await session.values(`explain ${sql}`)).join("\n");
}

const QUERIES = {
  "filter pushdown": [
    "select amount from sales join shops on shop = shops.id where amount < 5 and region = 1",
    "select amount from sales left join shops on shop = shops.id and region = 1 where amount < 5",
    "select amount from sales left join shops on shop = shops.id where region = 1",
    "select * from (select shop, sum(amount) as total from sales group by shop) where shop = 3 and total > 9",
    "select * from (select id from shops union all select id from regions) where id = 3",
    "select * from (select id from shops order by id limit 9) where id = 3",
  ],
  disjunctions: [
    "select amount from sales, shops where (shop = shops.id and region = 1 and amount < 5) or (shop = shops.id and region = 2 and amount > 9000)",
  ],
  "sort limits": ["select note from sales order by amount desc limit 10 offset 5"],
  "window limits": [
    "select id from sales qualify row_number() over (partition by shop order by amount desc) <= 3",
    "select id from (select id, rank() over (partition by shop order by amount) as n from sales) where n = 1",
    "select id, count(*) over w from sales window w as (partition by shop) qualify rank() over (w order by amount) < 3",
  ],
  "index look-ups": [
    "select note from sales where id = 7",
    "select note from sales where id between 10 and 20 or id = 99",
    "select note from sales where id > 7",
    "select note from sales where item in (1, 2) and amount < 5000",
    "select note from sales where amount = 1",
    "select note from sales order by id desc limit 3",
    "delete from sales where id = 7",
  ],
  "join order": [
    "select amount from regions, sales, shops where shop = shops.id and region = regions.id and regions.name = 'region 1'",
  ],
  "column pruning": ["select amount from (select *, amount * 2 as twice from sales) where shop = 1"],
  decorrelation: [
    "select name from shops where exists (select 1 from sales where shop = shops.id and amount = 5)",
    "select name from shops where region < (select avg(amount) from sales where shop = shops.id)",
  ],
};

describe.each(Object.entries(QUERIES))("%s", (_, queries) => {
  test.each(queries)("%s", async (sql) => expect(await planOf(sql)).toMatchSnapshot());
});

test("explain analyze counts each step's rows", async () => {
  const plan = await planOf("analyze select shop, count(*) from sales where id <= 7 and amount > 20 group by shop");
  expect(plan.replace(/[\d.]+ ms/g, "TIME")).toMatchSnapshot();
});

test("Stormbase's tags overrule the choice of an index, and show the plan", async () => {
  const planWith = async (tags, condition) =>
    (await session.values(`select SB explain ${tags} note from sales where ${condition}`)).join("\n");
  expect(await planWith("", "id = 7")).toBe(await planOf("select note from sales where id = 7"));
  expect(await planWith("", "id = 7")).toContain("index");
  expect(await planWith("SB no_index", "id = 7")).not.toContain("index");
  expect(await planWith("", "id > 7")).not.toContain("index");
  expect(await planWith("SB use_index", "id > 7")).toContain("index");
  expect(await session.lines("select SB use_index count(note) from sales where id > 7")).toEqual(["19993"]);
});

test("explain changes nothing, and so cannot analyze a change", async () => {
  await session.run("explain delete from regions");
  await expect(session.run("explain analyze delete from regions")).rejects.toThrow("runs only queries");
  expect(await session.lines("select count(*) from regions")).toEqual(["5"]);
});
