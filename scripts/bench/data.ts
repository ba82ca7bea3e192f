/** Pieces of SQL from which the suites describe their files. The same row number always gives the same values. */
import { join } from "node:path";
import type { Engines } from "./engines";

export interface DataSet {
  readonly table: string;
  readonly rows: number;
  /** Each column's expression over the row number `i`. */
  readonly columns: Record<string, string>;
}

/** Multiplying by this, modulo a larger prime, scatters the ids and keeps them distinct. */
export const [STRIDE, PRIME] = [48_271, 2 ** 31 - 1];

/** A whole number from 0 below `count`. Columns with different salts are independent. */
export function uniform(salt: number, count: number): string {
  return `(hash(i * 256 + ${salt}) % ${Math.max(1, Math.floor(count))})::bigint`;
}

/** The same, but with small numbers far more common than large ones. */
export function skewed(salt: number, count: number): string {
  return `(floor(pow(${Math.floor(count)}, ${uniform(salt, 1e9)} / 1e9)) - 1)::bigint`;
}

export function label(prefix: string, number: string): string {
  return `'${prefix}' || ${number}`;
}

export function sometimesNull(salt: number, percent: number, value: string): string {
  return `case when ${uniform(salt, 100)} >= ${percent} then ${value} end`;
}

export async function writeCsv(engines: Engines, { table, rows, columns }: DataSet): Promise<string> {
  const path = join(engines.folder, `${table}.csv`);
  const items = Object.entries(columns).map(([name, expression]) => `${expression} as ${name}`);
  const copy = `copy (select ${items} from range(${Math.floor(rows)}) numbers(i)) to '${path}'`;
  await engines.duckdb((connection) => connection.run(copy), ":memory:");
  return path;
}

/** Support tickets: long ids, free text with commas and quotes, skewed keys and empty cells. */
export function tickets(rows: number): DataSet {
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
