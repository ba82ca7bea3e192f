/** Files queried and converted in place, as whole processes beside the `duckdb` command. */
import { type DataSet, label, tickets, uniform, writeCsv } from "../data";
import type { Engines } from "../engines";
import { hasDuckdb, type Job, raceJobs } from "../jobs";
import { megabytes } from "../report";

/** Meter readings: few columns, and short fields. */
function readings(rows: number): DataSet {
  const columns = {
    day: `date '2020-01-01' + (i * 1500 // ${rows})::int`,
    meter: uniform(1, 5000),
    zone: label("z", uniform(2, 20)),
    used: `${uniform(3, 9000)} / 100`,
  };
  return { table: "readings", rows, columns };
}

const byQueue = (file: string): Job => [`select queue, count(*), max(minutes) from '${file}' group by 1 order by 1`];
const byZone = (file: string): Job => [`select zone, sum(meter), max(used) from '${file}' group by 1 order by 1`];

const TEXT_JOBS: Record<string, Job> = {
  "CSV: first rows": ["select id, subject from 'tickets.csv' limit 5"],
  "CSV: group": byQueue("tickets.csv"),
  "CSV: commonest text": ["select subject, count(*) from 'tickets.csv' group by 1 order by 2 desc, 1 limit 10"],
  "gzip: group": byQueue("tickets.csv.gz"),
  "JSONL: group": byQueue("tickets.jsonl"),
  "short CSV: group": byZone("readings.csv"),
  "short JSONL: group": byZone("readings.jsonl"),
  "CSV to CSV": ["select * from 'tickets.csv' where solved", "out.csv"],
  "CSV to JSONL": ["select * from 'tickets.csv'", "out.jsonl"],
  "CSV to Parquet": ["select * from 'tickets.csv'", "out.parquet"],
};

const PARQUET_JOBS: Record<string, Job> = {
  count: ["select count(*) from 'tickets.parquet'"],
  "a few rows": ["select id, subject from 'tickets.parquet' where id between 900 and 904 order by id"],
  group: byQueue("tickets.parquet"),
  like: ["select count(*) from 'tickets.parquet' where subject like '%77, %'"],
  "short rows: group": byZone("readings.parquet"),
  "to CSV": ["select * from 'tickets.parquet'", "out.csv"],
};

export async function files(engines: Engines, rows: number): Promise<void> {
  if (!hasDuckdb()) return;
  const copies: string[] = [];
  for (const data of [tickets(rows / 5), readings(rows / 2)]) {
    const path = await writeCsv(engines, data);
    console.log(`${data.table}: ${megabytes(engines.sizeBytes(path))} MB of CSV`);
    const extensions = ["parquet", "jsonl", ...(data.table === "tickets" ? ["csv.gz"] : [])];
    copies.push(...extensions.map((extension) => `copy (from '${path}') to '${path.replace(/csv$/, extension)}';`));
  }
  await engines.duckdb((connection) => connection.run(copies.join("")), ":memory:");
  await raceJobs(engines, "text files", TEXT_JOBS);
  await raceJobs(engines, "Parquet", PARQUET_JOBS);
}
