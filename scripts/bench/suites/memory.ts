/** The peak memory of work that does not fit in a small limit, beside the same work with no limit. */
import { type DataSet, skewed, uniform, writeCsv } from "../data";
import type { Engines } from "../engines";
import { megabytes, printHeading, printRow } from "../report";

const LIMIT = ["--memory-limit", "64MB"];

export async function memory(engines: Engines, rows: number): Promise<void> {
  const sets: DataSet[] = [
    {
      table: "numbers",
      rows: rows / 2,
      columns: { id: "i", key: skewed(1, rows), amount: `${uniform(2, 1e9)} / 100` },
    },
    { table: "essays", rows: rows / 2000, columns: { id: "i", essay: "repeat(md5(i::text), 625)" } },
    {
      table: "wide",
      rows: rows / 4000,
      columns: Object.fromEntries(
        Array.from({ length: 4096 }, (_, index) => [`c${index}`, `i * ${index + 1} % 10007`]),
      ),
    },
  ];
  for (const set of sets)
    await engines.sct(`load ${set.table} from big_csv path='${await writeCsv(engines, set)}'`, ...LIMIT);
  const queries = {
    sort: "select id from numbers order by amount, id limit 1 offset 999999",
    group: "select max(n) from (select count(*) as n from numbers group by amount)",
    median: "select median(amount) from numbers",
    join: "select count(*) from numbers a join numbers b on a.id = b.key",
    "20 kB cells: distinct": "select count(distinct essay) from essays",
    "4,096 columns: top row": "select * from wide order by c7 desc, c0 limit 1",
  };
  printHeading("query", `peak MB with ${LIMIT[1]}`, "ms", "peak MB with no limit", "ms");
  for (const [name, sql] of Object.entries(queries)) {
    const runs = [await engines.sct(sql, ...LIMIT), await engines.sct(sql)];
    if (runs[0].output !== runs[1].output) throw new Error(`the answers to ${name} differ`);
    printRow(name, ...runs.flatMap(({ peakBytes, elapsedMs }) => [megabytes(peakBytes), elapsedMs.toFixed(0)]));
  }
}
