/** Data that evenly spread keys would not show: skew, order, NULLs, long unique text, and a hundred columns. */
import { label, skewed, sometimesNull, uniform } from "../data";
import type { Engines } from "../engines";
import { raceLoad, raceQueries } from "../race";

const WIDE_COLUMNS = 100;

export async function shapes(engines: Engines, rows: number): Promise<void> {
  const names = Array.from({ length: WIDE_COLUMNS }, (_, index) => `c${index}`);
  await raceLoad(engines, [
    {
      table: "keys",
      rows: rows / 2,
      columns: {
        rising: "i // 5",
        lopsided: skewed(1, rows),
        sparse: `${uniform(2, rows / 50)} * 1000000007`,
        gappy: sometimesNull(3, 40, label("g", uniform(4, 1000))),
        amount: sometimesNull(5, 20, `${uniform(6, 1e6)} / 100`),
      },
    },
    { table: "notes", rows: rows / 10, columns: { id: "i", note: "md5(i::text) || ' ' || sha256(i::text)" } },
    {
      table: "wide",
      rows: rows / 20,
      columns: Object.fromEntries(names.map((name, salt) => [name, uniform(salt, 10 ** (1 + (salt % 5)))])),
    },
  ]);
  const totalBy = (key: string): string => `select ${key}, sum(amount) as total from keys group by ${key}`;
  await raceQueries(engines, {
    "sorted key": totalBy("rising"),
    "skewed key": totalBy("lopsided"),
    "sparse 64-bit key": totalBy("sparse"),
    "key with NULLs": totalBy("gappy"),
    "sort with NULLs": "select amount, lopsided from keys order by amount, lopsided",
    "unique text: like": "select count(*) as n from notes where note like '%abc12%'",
    "unique text: distinct": "select count(distinct note) as n from notes",
    "unique text: sort": "select id, note from notes order by note",
    "100 columns: sums": `select ${names.map((name) => `sum(${name}) as ${name}`)} from wide`,
    "100 columns: grouped": `select c0 as key, ${names.map((name) => `stddev(${name}) as ${name}_spread`)} from wide group by c0`,
    "100 columns: distinct": "select count(*) as n from (select distinct * from wide)",
    "100 columns: top 100": "select * from wide order by c4, c9, c14 limit 100",
  });
}
