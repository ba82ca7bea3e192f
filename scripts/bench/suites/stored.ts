/** One query on a table that was loaded before, as whole processes beside the `duckdb` command. */
import { tickets } from "../data";
import type { Engines } from "../engines";
import { hasDuckdb, type Job, raceJobs } from "../jobs";
import { raceLoad } from "../race";

const commonest = (key: string): Job => [`select ${key}, count(*) from tickets group by 1 order by 2 desc, 1 limit 10`];

const JOBS: Record<string, Job> = {
  "one week": ["select count(*), max(minutes) from tickets where opened >= '2024-03-04' and opened < '2024-03-11'"],
  "by queue": ["select queue, count(*), max(minutes) from tickets group by 1 order by 1"],
  "commonest 64-bit key": commonest("customer"),
  "commonest long text": commonest("subject"),
  "distinct long text": ["select count(distinct reply) from tickets"],
  like: ["select count(*) from tickets where subject like '%77, %'"],
  "rows that match": ["select id, reply from tickets where lower(subject) like 'order 4711%' order by id"],
  "a piece of text": commonest("substr(reply, 35, 2)"),
  "a pattern": commonest("regexp_extract(subject, ' (\\d\\d)', 1)"),
  percentile: ["select solved, quantile_disc(minutes, 0.95) from tickets group by 1 order by 1"],
  "a window for each customer": [
    "select max(waited) from (select id - lag(id) over (partition by customer order by id) as waited from tickets) as t",
  ],
  "join on a 64-bit key": [
    "select sum(n) from tickets join (select customer, count(*) as n from tickets group by 1) as c using (customer) where id % 2 = 0",
  ],
  "join on long text": ["select count(*) from tickets where reply in (select reply from tickets where refund > 100)"],
};

export async function stored(engines: Engines, rows: number): Promise<void> {
  if (!hasDuckdb()) return;
  await raceLoad(engines, [tickets(rows / 2)]);
  await raceJobs(engines, "query", JOBS, engines.peers);
}
