/**
 * Records which functions ordinary commands call. Bun then lays their bytecode side by side in the executable, so
 * that a new process touches fewer of its pages. Only the layout depends on these statements.
 */
import { join } from "node:path";

const WRITING = `
  create table shops (id int primary key, name text, opened date);
  insert into shops values (0, 'north', date '2020-01-01'), (1, 'south', date '2021-06-01'), (2, 'east', null);
  update shops set name = 'west' where id = 2;
  select name from shops where id = 1;
  select n as id, n % 3 as shop, concat('p', n % 50) as product, concat('note ', n) as note, n % 900 / 10 as price
    from generate_series(1, 250000) as s(n) export as csv path='sales.csv';
  load sales from csv path='sales.csv'`;

const READING = `
  create temporary table totals as select product, sum(price * 1.2) as total, avg(price), max(id), count(distinct shop)
    from sales where price between 1 and 80 and note like '%7%' group by product having count(*) > 1;
  select s.name, year(s.opened), sum(case when product in ('p1', 'p2') or shop = 0 then price else 0 end)
    from sales left join shops as s on s.id = shop group by 1, 2 order by 3 desc;
  select id, sum(price) from sales, totals where sales.product = totals.product and total > (select avg(total) from totals)
    and exists (select * from shops where shops.id = shop) group by id order by 2 desc, id limit 5;
  select product, rank() over (order by total) from totals`;

const SCANNING = `
  select product, count(*), avg(price) from 'sales.csv' where id > 5 group by product order by product limit 5;
  select * from 'sales.csv' export as parquet path='sales.parquet';
  select product, count(*), sum(id) from 'sales.parquet' where id between 1 and 150000 group by product order by 1;
  select id, note from 'sales.parquet' where note like '%77%' export as jsonl path='sales.jsonl';
  select count(*) from 'sales.jsonl'`;

/** Runs `executable` in `folder`, and gives the files of its records, the commonest start first. */
export function rehearse(executable: string, folder: string): string[] {
  const [writing, reading, scanning, starting] = [WRITING, READING, SCANNING, "select 1"].map((statements, turn) => {
    const record = join(folder, `${turn}.order`);
    const { success, stderr } = Bun.spawnSync([executable, "--dialect", "sql", "--threads", "3", "-c", statements], {
      cwd: folder,
      env: { BUN_BYTECODE_ORDER_OUT: record },
      stdout: "ignore",
    });
    if (!success) throw new Error(`the new executable failed its first statements: ${stderr}`);
    return record;
  });
  return [starting, scanning, reading, writing];
}
