/** An indexed load under a small memory limit, at two sizes: memory should stay flat, and time grow with the rows. */
import { label, PRIME, STRIDE, uniform, writeCsv } from "../data";
import { type Engines, timed } from "../engines";
import { megabytes, printHeading, printRow, versus } from "../report";

const LIMIT = "256MB";

export async function bigLoad(engines: Engines, rows: number): Promise<void> {
  printHeading(`rows, with ${LIMIT}`, "MB of CSV", "load, ms", "DuckDB", "ratio", "µs a row", "peak MB", "look-up, ms");
  for (const [index, size] of [rows / 5, rows * 2].entries()) {
    const table = `orders${index}`;
    const columns = {
      id: `(i + 1) * ${STRIDE} % ${PRIME}`,
      customer: label("customer-", uniform(1, size / 10)),
      day: `date '2023-01-01' + ${uniform(2, 900)}::int`,
      amount: `${uniform(3, 1e7)} / 1e2`,
    };
    const path = await writeCsv(engines, { table, rows: size, columns });
    // DuckDB keeps a key's index in memory, so it gets no limit.
    const create = `create table ${table} (id uinteger primary key, customer text, day date, amount double)`;
    const peersMs = await engines.duckdb((connection) =>
      timed(() => connection.run(`${create}; copy ${table} from '${path}'; checkpoint`)),
    );
    const ours = await engines.sct(`${create}; load ${table} from big_csv path='${path}'`, "--memory-limit", LIMIT);
    const found = await engines.sct(`select id from ${table} where id = ${STRIDE * 2}`, "--timer");
    if (Number(found.output) !== STRIDE * 2) throw new Error("the look-up did not find its row");
    printRow(
      size.toLocaleString("en-US"),
      megabytes(engines.sizeBytes(path)),
      ...versus(ours.elapsedMs, peersMs),
      ((ours.elapsedMs * 1000) / size).toFixed(2),
      megabytes(ours.peakBytes),
      found.timesMs[0].toFixed(0),
    );
  }
}
