/** The peak memory of work that does not fit in a small limit: at two sizes, on many connections, and with no limit. */
import { type DataSet, skewed, uniform, writeCsv } from "../data";
import type { Engines } from "../engines";
import { megabytes, printHeading, printRow } from "../report";

const LIMIT = ["--memory-limit", "128MB"];
const CONNECTIONS = 6;

function dataSets(rows: number, suffix: string): DataSet[] {
  const wide = Array.from({ length: 4096 }, (_, index) => [`c${index}`, `i * ${index + 1} % 10007`]);
  return [
    {
      table: `numbers${suffix}`,
      rows,
      columns: { id: "i", key: skewed(1, rows * 2), amount: `${uniform(2, 1e9)} / 100` },
    },
    { table: `essays${suffix}`, rows: rows / 1000, columns: { id: "i", essay: "repeat(md5(i::text), 625)" } },
    { table: `wide${suffix}`, rows: rows / 2000, columns: Object.fromEntries(wide) },
  ];
}

function queriesOn(suffix: string): Record<string, string> {
  const numbers = `numbers${suffix}`;
  return {
    sort: `select id from ${numbers} order by amount, id limit 1 offset 299999`,
    group: `select max(n) from (select count(*) as n from ${numbers} group by amount)`,
    median: `select median(amount) from ${numbers}`,
    join: `select count(*) from ${numbers} a join ${numbers} b on a.id = b.key`,
    "outer join on one key": `select count(b.amount) from (values (0), (7)) a (k) left join ${numbers} b on a.k = b.id % 2`,
    "window, one partition": `select max(step) from (select id - lag(id) over (order by amount, id) as step from ${numbers})`,
    "temporary table": `create temporary table copy as select * from ${numbers}; select max(amount) from copy`,
    "20 kB cells: distinct": `select count(distinct essay) from essays${suffix}`,
    "4,096 columns: top row": `select * from wide${suffix} order by c7 desc, c0 limit 1`,
  };
}

export async function memory(engines: Engines, rows: number): Promise<void> {
  for (const set of [...dataSets(rows / 10, "_small"), ...dataSets(rows, "")])
    await engines.sct(`load ${set.table} from big_csv path='${await writeCsv(engines, set)}'`, ...LIMIT);
  const small = queriesOn("_small");
  printHeading(`peak MB under ${LIMIT[1]}`, "a tenth", "all", "ms", `${CONNECTIONS} connections`, "no limit", "ms");
  for (const [name, sql] of Object.entries(queriesOn(""))) {
    const tenth = await engines.sct(small[name], ...LIMIT);
    const runs = [await engines.sct(sql, ...LIMIT), await engines.sct(sql)];
    if (runs[0].output !== runs[1].output) throw new Error(`the answers to ${name} differ`);
    const sharedBytes = await engines.serving([...LIMIT, "--dialect", "sql"], async (connect) => {
      const ask = async (): Promise<void> => {
        await using connection = connect(1);
        await connection.unsafe(sql).simple();
      };
      await Promise.all(Array.from({ length: CONNECTIONS }, ask));
    });
    const [limited, free] = runs.map(({ peakBytes, elapsedMs }) => [megabytes(peakBytes), elapsedMs.toFixed(0)]);
    printRow(name, megabytes(tenth.peakBytes), ...limited, megabytes(sharedBytes), ...free);
  }
}
