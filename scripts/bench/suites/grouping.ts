/** One table of events, with evenly spread keys of few and of many values. */
import { label, uniform } from "../data";
import type { Engines } from "../engines";
import { raceLoad, raceQueries } from "../race";

export async function grouping(engines: Engines, rows: number): Promise<void> {
  const columns = {
    country: label("country ", uniform(1, 150)),
    device: label("device ", uniform(2, 60)),
    visitor: label("visitor-", uniform(3, rows / 80)),
    shop: uniform(4, 120),
    product: uniform(5, rows / 80),
    day: `date '2023-01-01' + ${uniform(6, 900)}::int`,
    items: `1 + ${uniform(7, 9)}`,
    seconds: uniform(8, 600),
    amount: `${uniform(9, 1e7)} / 1e4`,
  };
  await raceLoad(engines, [{ table: "events", rows, columns }]);
  await raceQueries(engines, {
    "small text key": "select country, sum(items) as items from events group by country",
    "two text keys": "select country, device, sum(items) as items from events group by country, device",
    "large text key": "select visitor, sum(items) as items, avg(amount) as amount from events group by visitor",
    "large number key": "select product, min(seconds) as low, max(amount) as high from events group by product",
    "a group a row": "select visitor, product, day, count(*) as events from events group by visitor, product, day",
    "count distinct": "select country, count(distinct product) as products from events group by country",
    median: "select shop, device, median(amount) as middle, stddev(amount) as spread from events group by shop, device",
    correlation: "select shop, device, corr(items, seconds) as closeness from events group by shop, device",
    "best two of each":
      "select product, amount from events qualify row_number() over (partition by product order by amount desc) <= 2",
    "running total": "select sum(items) over (partition by product order by amount) as total from events",
    filter: "select sum(amount * items) as total from events where day < date '2023-07-01' and seconds > 200",
    like: "select count(*) as events from events where visitor like '%42%'",
    "top 100": "select amount from events order by amount desc limit 100",
    sort: "select amount, product from events order by amount",
  });
}
