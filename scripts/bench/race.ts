/** Loads the same files and runs the same queries in sct and in DuckDB, and refuses figures whose answers differ. */
import type { DuckDBConnection } from "@duckdb/node-api";
import { type DataSet, writeCsv } from "./data";
import { type Engines, timed } from "./engines";
import { geometricMean, median, megabytes, printHeading, printRow, versus } from "./report";

/** The first run is in a new process. The median of the others is the warm time. */
const RUNS = 4;
/** A worker takes this long to start and to optimise its own copy of the code. */
const SETTLING_MS = 500;
/** Sums of floats depend on the order of adding. */
const TOLERANCE = 1e-7;

export async function raceLoad(engines: Engines, sets: DataSet[]): Promise<void> {
  const paths: string[] = [];
  for (const set of sets) paths.push(await writeCsv(engines, set));
  const loads = (statement: (table: string, path: string) => string): string =>
    sets.map(({ table }, index) => `${statement(table, paths[index])};`).join("");
  const peersMs = await engines.duckdb((connection) =>
    timed(() => connection.run(`${loads((table, path) => `create table ${table} as from '${path}'`)} checkpoint`)),
  );
  const ours = await engines.sct(loads((table, path) => `load ${table} from csv path='${path}'`));
  printHeading(
    `${megabytes(paths.reduce((sum, path) => sum + engines.sizeBytes(path), 0))} MB of CSV`,
    "sct",
    "DuckDB",
    "ratio",
  );
  printRow("load, ms", ...versus(ours.elapsedMs, peersMs));
  printRow("size, MB", ...versus(engines.sizeBytes(engines.ours) / 1e6, engines.sizeBytes(engines.peers) / 1e6));
}

/** A query that sums up every column of the table `answer` in one row of numbers. */
async function digestQuery(connection: DuckDBConnection): Promise<string> {
  const columns = (await connection.runAndReadAll("describe answer")).getRowsJson();
  const parts = columns.flatMap(([name, type]) => {
    const value = /INT|DOUBLE|FLOAT|DECIMAL/.test(String(type)) ? `"${name}"` : `length(cast("${name}" as text))`;
    return [`count("${name}")`, `min(${value})`, `max(${value})`, `sum(cast(${value} as double))`];
  });
  return `select count(*), ${parts} from answer`;
}

function agree(ours: string[], peers: unknown[]): boolean {
  const isClose = (left: number, right: number): boolean => Math.abs(left - right) <= TOLERANCE * Math.abs(right);
  return ours.length === peers.length && ours.every((cell, index) => isClose(Number(cell), Number(peers[index])));
}

/** The best time with one thread over that with two, once each process has settled. */
async function speedUp(engines: Engines, statement: string, warmMs: number): Promise<number> {
  const unsettled = 1 + Math.ceil(SETTLING_MS / warmMs);
  const settledMs = async (threads: string): Promise<number> => {
    const { timesMs } = await engines.sct(statement.repeat(unsettled * 3), "--timer", "--threads", threads);
    return Math.min(...timesMs.slice(unsettled));
  };
  return (await settledMs("1")) / (await settledMs("2"));
}

export async function raceQueries(engines: Engines, queries: Record<string, string>): Promise<void> {
  const [warm, first]: number[][] = [[], []];
  printHeading("query, ms", "warm", "DuckDB", "ratio", "first", "DuckDB", "ratio", "second thread", "peak MB");
  for (const [name, query] of Object.entries(queries)) {
    const statement = `create or replace temporary table answer as ${query};\n`;
    const peers = await engines.duckdb(async (connection) => {
      const timesMs: number[] = [];
      for (let run = 0; run < RUNS; run++) timesMs.push(await timed(() => connection.run(statement)));
      const digest = await digestQuery(connection);
      return { timesMs, digest, answer: (await connection.runAndReadAll(digest)).getRowsJson()[0] };
    });
    const ours = await engines.sct(statement.repeat(RUNS) + peers.digest, "--timer");
    if (!agree(ours.output.trim().split(","), peers.answer))
      throw new Error(`the answers to ${name} differ:\n${ours.output}${peers.answer}`);
    const [oursMs, peersMs] = [ours, peers].map(({ timesMs }) => median(timesMs.slice(1, RUNS)));
    warm.push(oursMs / peersMs);
    first.push(ours.timesMs[0] / peers.timesMs[0]);
    printRow(
      name,
      ...versus(oursMs, peersMs),
      ...versus(ours.timesMs[0], peers.timesMs[0]),
      `${(await speedUp(engines, statement, oursMs)).toFixed(1)}×`,
      megabytes(ours.peakBytes),
    );
  }
  printRow(
    "**geometric mean**",
    "",
    "",
    geometricMean(warm).toFixed(2),
    "",
    "",
    geometricMean(first).toFixed(2),
    "",
    "",
  );
}
