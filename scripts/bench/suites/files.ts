/** Files queried and converted in place, as whole processes beside the `duckdb` command. */
import { type DataSet, label, skewed, sometimesNull, uniform, writeCsv } from "../data";
import type { Engines } from "../engines";
import { geometricMean, median, megabytes, printHeading, printRow, versus } from "../report";

const DUCKDB = process.env.DUCKDB ?? "duckdb";
const RUNS = 3;

/** A query, and the file that its rows are exported to, if they are. */
type Job = readonly [query: string, target?: string];

/** Support tickets: long ids, free text with commas and quotes, skewed keys and empty cells. */
function tickets(rows: number): DataSet {
  const customer = skewed(1, rows / 4);
  return {
    table: "tickets",
    rows,
    columns: {
      id: "i",
      opened: `timestamp '2024-01-01' + to_seconds(i * 7 + ${uniform(2, 600)})`,
      customer: `(hash(${customer}) >> 1)::bigint`,
      queue: label("queue ", skewed(3, 60)),
      subject: `'Order ' || ${skewed(4, rows * 10)} || ', "' || md5(${skewed(5, 3000)}::text)[:18] || '" has not come'`,
      reply: sometimesNull(6, 50, `'See https://help.example/articles/' || md5(${skewed(7, rows)}::text)`),
      minutes: `${skewed(8, 100_000)} / 10`,
      refund: sometimesNull(9, 90, `${uniform(10, 20_000)} / 100`),
      solved: `${uniform(11, 9)} > 0`,
    },
  };
}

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

async function race(engines: Engines, title: string, jobs: Record<string, Job>): Promise<void> {
  const duckdb = (sql: string): ReturnType<Engines["process"]> =>
    engines.process([DUCKDB, "-csv", "-noheader"], `${sql};`);
  const ratios: number[] = [];
  printHeading(`${title}, ms`, "sct", "DuckDB", "ratio", "peak MB");
  for (const [name, [query, target]] of Object.entries(jobs)) {
    const [ours, peers, peaks]: number[][] = [[], [], []];
    // DuckDB reads back what either has written.
    const answerOf = async (output: string): Promise<string> =>
      target
        ? (await duckdb(`select count(*), sum(hash(t)) from '${target}' t`)).output
        : output.replaceAll(/\.0$|\r/gm, "");
    for (let run = 0; run < RUNS; run++) {
      const peer = await duckdb(target ? `copy (${query}) to '${target}'` : query);
      const wanted = run === 0 && (await answerOf(peer.output));
      const own = await engines.sct(target ? `${query} export as ${target.split(".")[1]} path='${target}'` : query);
      if (run === 0 && wanted !== (await answerOf(own.output))) throw new Error(`the answers to ${name} differ`);
      ours.push(own.elapsedMs);
      peers.push(peer.elapsedMs);
      peaks.push(own.peakBytes);
    }
    ratios.push(median(ours) / median(peers));
    printRow(name, ...versus(median(ours), median(peers)), megabytes(Math.max(...peaks)));
  }
  printRow("**geometric mean**", "", "", geometricMean(ratios).toFixed(2), "");
}

export async function files(engines: Engines, rows: number): Promise<void> {
  if (!Bun.which(DUCKDB)) return console.log("This suite needs the duckdb command, on the path or named by DUCKDB.");
  const copies: string[] = [];
  for (const data of [tickets(rows / 5), readings(rows / 2)]) {
    const path = await writeCsv(engines, data);
    console.log(`${data.table}: ${megabytes(engines.sizeBytes(path))} MB of CSV`);
    const extensions = ["parquet", "jsonl", ...(data.table === "tickets" ? ["csv.gz"] : [])];
    copies.push(...extensions.map((extension) => `copy (from '${path}') to '${path.replace(/csv$/, extension)}';`));
  }
  await engines.duckdb((connection) => connection.run(copies.join("")), ":memory:");
  await race(engines, "text files", TEXT_JOBS);
  await race(engines, "Parquet", PARQUET_JOBS);
}
