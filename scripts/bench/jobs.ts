/** Times whole processes, from start to exit, beside the `duckdb` command, and refuses figures whose answers differ. */
import type { Engines } from "./engines";
import { geometricMean, median, megabytes, printHeading, printRow, versus } from "./report";

const DUCKDB = process.env.DUCKDB ?? "duckdb";
const RUNS = 3;

/** A query, and the file that its rows are exported to, if they are. */
export type Job = readonly [query: string, target?: string];

export function hasDuckdb(): boolean {
  if (!Bun.which(DUCKDB)) console.log("This suite needs the duckdb command, on the path or named by DUCKDB.");
  return Bun.which(DUCKDB) !== null;
}

/** DuckDB opens `database`, and sct the one beside it. */
export async function raceJobs(
  engines: Engines,
  title: string,
  jobs: Record<string, Job>,
  database = ":memory:",
): Promise<void> {
  const duckdb = (sql: string): ReturnType<Engines["process"]> =>
    engines.process([DUCKDB, "-csv", "-noheader", "-nullvalue", "", database], `${sql};`);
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
