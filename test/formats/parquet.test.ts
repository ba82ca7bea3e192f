/** Parquet files go both ways with DuckDB. */
import { expect, test } from "bun:test";
import { DuckDBInstance } from "@duckdb/node-api";
import { typeName } from "../../src/columns/types/types";
import { Session } from "../support/session";

const duck = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
const ask = async (sql: string) => (await duck.runAndReadAll(sql)).getRows();

/** Our type, DuckDB's, and a value as both print it. */
const COLUMNS = [
  ["boolean", "BOOLEAN", "true"],
  ["tinyint", "TINYINT", "-128"],
  ["uint", "UINTEGER", "4294967295"],
  ["bigint", "BIGINT", "-9223372036854775808"],
  ["ubigint", "UBIGINT", "18446744073709551615"],
  ["decimal(4,2)", "DECIMAL(4,2)", "-0.05"],
  ["decimal(18,4)", "DECIMAL(18,4)", "99999999999999.9999"],
  ["float", "FLOAT", "0.1"],
  ["double", "DOUBLE", "0.30000000000000004"],
  ["text", "VARCHAR", "Zoë 007"],
  ["date", "DATE", "0001-01-01"],
  ["time", "TIME", "23:59:59.999999"],
  ["timestamp", "TIMESTAMP", "9999-12-31 23:59:59.999999"],
  ["timestamp", "TIMESTAMP_NS", "1969-12-31 23:59:59.123456789"],
];
const VALUES = COLUMNS.map(([, , value]) => value);
const selection = (side: number) =>
  `select ${COLUMNS.map((column, index) => `cast('${column[2]}' as ${column[side]}) as c${index}`)} union all select ${COLUMNS.map(() => "null")}`;

test("DuckDB reads our types and values", async () => {
  using session = new Session();
  const path = session.folder.pathOf("ours.parquet");
  await session.run(
    `set dialect = 'sql'; create table t as ${selection(0)}; select * from t export as parquet path='${path}'`,
  );
  expect((await ask(`describe from '${path}'`)).map((row) => row[1])).toEqual(COLUMNS.map(([, type]) => type));
  expect(await ask(`select columns(*)::varchar from '${path}'`)).toEqual([VALUES, VALUES.map(() => null)]);
});

test.each(["snappy", "zstd", "gzip", "lz4", "brotli"])("we read DuckDB's, compressed with %s", async (codec) => {
  using session = new Session();
  const path = session.folder.pathOf("theirs.parquet");
  await ask(`copy (${selection(1)}) to '${path}' (compression ${codec})`);
  const { columns, lines } = await session.run(`select * from '${path}'`);
  expect(columns.map(({ type }) => typeName(type))).toEqual(COLUMNS.map(([type]) => type));
  expect(lines).toEqual([VALUES.join(), VALUES.map(() => "").join()]);
});

test("wide decimals, offsets, intervals and nested values", async () => {
  using session = new Session("disk");
  const [theirs, ours] = ["theirs.parquet", "ours.parquet"].map((name) => session.folder.pathOf(name));
  const wide = "-1234567890123456789012345678.0123456789";
  await ask(`copy (select '${wide}'::decimal(38,10) as d, timestamptz '2021-08-06 15:18:00+02' as t,
    interval '1 month 2 days 3 seconds' as i, {'a': [9007199254740993, null]} as s, '\\xff'::blob as b) to '${theirs}'`);
  expect(await session.lines(`load t from parquet path='${theirs}'; select * from t`)).toEqual([
    `${wide},2021-08-06 13:18:00,1 month 2 days 00:00:03,"{""a"":[9007199254740993,null]}",\\xff`,
  ]);
  await session.run(`select d from t export as parquet path='${ours}'`);
  expect(await ask(`select d::varchar from '${ours}'`)).toEqual([[wide]]);
});

test("many row groups keep their order both ways", async () => {
  using session = new Session({ onDisk: false, options: { threads: 1, tuning: { operatorBytes: 400_000 } } });
  const [theirs, ours] = ["theirs.parquet", "ours.parquet"].map((name) => session.folder.pathOf(name));
  await ask(
    `copy (select i, nullif('k' || i % 7, 'k0') as k from range(20000) r(i)) to '${theirs}' (row_group_size 4096)`,
  );
  await session.run(`select * from '${theirs}' export as parquet path='${ours}'`);
  expect(await ask(`select count(distinct row_group_id) > 1 from parquet_metadata('${ours}')`)).toEqual([[true]]);
  expect(await ask(`from '${ours}'`)).toEqual(await ask(`from '${theirs}'`));
});
