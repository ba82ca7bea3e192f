/** Parquet files go both ways with DuckDB. */
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import { typeName } from "../../src/columns/types/types";
import { seeded } from "../support/random";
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

/** Gives the path of a file that DuckDB has written. */
async function duckFile(session: Session, query: string, options = "compression uncompressed"): Promise<string> {
  const path = session.folder.pathOf("theirs.parquet");
  await ask(`copy (${query}) to '${path}' (${options})`);
  return path;
}

const duckLines = async (query: string) =>
  (await ask(`select columns(*)::varchar from (${query})`)).map((row) => row.join());
const built = (options: Parameters<typeof parquetWriteBuffer>[0]) =>
  Buffer.from(parquetWriteBuffer({ codec: "UNCOMPRESSED", ...options }));
const onThreads = (threads: number) =>
  new Session({ onDisk: false, options: { threads, tuning: { parallelRows: 1, operatorBytes: 400_000 } } });

/** Overwrites every `from`, which must be there, with as many bytes. */
function replaced(file: Buffer, from: Buffer, to: Buffer): Buffer {
  const copy = Buffer.from(file);
  expect(copy.includes(from)).toBe(true);
  for (let at = copy.indexOf(from); at >= 0; at = copy.indexOf(from, at + from.length)) copy.set(to, at);
  return copy;
}

test.each([9, 18, 38])("decimals of %d digits that are stored as byte arrays", async (precision) => {
  using session = new Session();
  const most = 10n ** BigInt(precision) - 1n;
  const data = [49n, -49n, 0n, 127n, 128n, -128n, -129n, 65_536n, null, most, -most];
  const file = built({
    columnData: [{ name: "d", data }],
    schema: [
      { name: "root", num_children: 1 },
      { name: "d", type: "BYTE_ARRAY", repetition_type: "OPTIONAL", converted_type: "DECIMAL", precision, scale: 2 },
    ],
  });
  const { columns, lines } = await session.run(`select * from '${session.folder.write("d.parquet", file)}'`);
  const nines = `${"9".repeat(precision - 2)}.99`;
  expect(typeName(columns[0].type)).toBe(`decimal(${precision},2)`);
  expect(lines).toEqual(["0.49", "-0.49", "0.00", "1.27", "1.28", "-1.28", "-1.29", "655.36", "", nines, `-${nines}`]);
});

test("DuckDB's second version, with unsigned columns and delta encodings", async () => {
  using session = new Session();
  const query = `select (hash(i) % 4294967296)::uinteger as u, (4294967295 - i)::uinteger as high, hash(i) as ub,
    (i * 13)::usmallint as us, case when i % 5 > 0 then (hash(i)::hugeint - 9223372036854775808)::bigint end as b,
    (-i * i)::int as n, 'text ' || i as s, i + 0.5::double as d, date '2000-01-01' + i::int as day from range(3000) r(i)`;
  const path = await duckFile(session, query, "parquet_version v2");
  expect((await ask(`select encodings from parquet_metadata('${path}')`)).flat()).toEqual(
    expect.arrayContaining(["DELTA_BINARY_PACKED", "DELTA_LENGTH_BYTE_ARRAY", "BYTE_STREAM_SPLIT"]),
  );
  expect(await session.lines(`select * from '${path}'`)).toEqual(await duckLines(query));
  expect(await session.lines(`select count(*) from '${path}' where high > 4294967290`)).toEqual(["5"]);
});

test("text that shares its start with the text before", async () => {
  using session = new Session();
  const data = Array.from({ length: 500 }, (_, row) => (row % 9 === 0 ? null : `é shared ${row * 7}`));
  const file = built({
    columnData: [{ name: "s", data, type: "STRING", encoding: "DELTA_BYTE_ARRAY" }],
    pageSize: 900,
  });
  expect((await session.values(`select * from '${session.folder.write("s.parquet", file)}'`)).flat()).toEqual(data);
});

test("a page that fails its checksum is refused, if its column is read", async () => {
  using session = new Session();
  const ours = session.folder.pathOf("ours.parquet");
  await session.run(`set dialect = 'sql'; select 1 as n, 'a' as word union all select 2, 'middle' union all select 3, 'z'
    export as parquet path='${ours}' compression='none'`);
  const path = session.folder.write(
    "bad.parquet",
    replaced(readFileSync(ours), Buffer.from("middle"), Buffer.from("muddle")),
  );
  const { error } = await session.attempt(`select * from '${path}'`);
  for (const part of [path, "word", "a page fails its checksum"]) expect(error?.message).toContain(part);
  expect(await session.lines(`select sum(n) from '${path}'`)).toEqual(["6"]);
});

test("two columns of one name are both read", async () => {
  using session = new Session();
  const file = readFileSync(await duckFile(session, "select 1 as twin, 'x' as twig"));
  const path = session.folder.write("twins.parquet", replaced(file, Buffer.from("twig"), Buffer.from("twin")));
  const { header, lines } = await session.run(`select * from '${path}'`);
  expect([header, ...lines]).toEqual(["twin,twin_2", "1,x"]);
});

test.each([
  ["[time '01:02:03.5', null]", '["01:02:03.5",null]'],
  ["{'at': timestamp '2021-08-06 15:18:00.000001'}", '{"at":"2021-08-06 15:18:00.000001"}'],
  ["[[date '2024-02-29'], [], null]", '[["2024-02-29"],[],null]'],
  ["['inf'::double, '-inf'::double, 1.5]", '["inf","-inf",1.5]'],
  ["map {1: 'a', 2: null}", '{"1":"a","2":null}'],
  ["map {'__proto__': [1.50], 'b': []}", '{"__proto__":[1.50],"b":[]}'],
  ["[map {date '2024-02-29': {'n': 1}}]", '[{"2024-02-29":{"n":1}}]'],
])("the nested value %s", async (value, json) => {
  using session = new Session();
  const path = await duckFile(session, `select ${value} as v union all select null union all select ${value}`);
  expect(await session.values(`select * from '${path}'`)).toEqual([[json], [null], [json]]);
});

test.each([1, 2])("statistics that are too narrow leave sums and groups right, on %d threads", async (threads) => {
  using session = onThreads(threads);
  const most = 2n ** 62n + 12_345n;
  const query = `select (case when i % 1000 = 999 then ${most} else i % 3 end)::bigint as n from range(5000) r(i)`;
  const file = readFileSync(await duckFile(session, query, "compression uncompressed, row_group_size 2048"));
  const footerAt = file.length - 8 - file.readUInt32LE(file.length - 8);
  const [real, wrong] = [most, 2n].map((value) => Buffer.from(BigInt64Array.of(value).buffer));
  const path = session.folder.write(
    "wrong.parquet",
    Buffer.concat([file.subarray(0, footerAt), replaced(file.subarray(footerAt), real, wrong)]),
  );
  for (const start of ["select sum(n), max(n) from $", "select n, count(*) from $ group by n order by n"])
    expect(await session.lines(start.replace("$", `'${path}'`))).toEqual(
      await duckLines(start.replace("$", `(${query})`)),
    );
});

test.each(["snappy", "zstd", "uncompressed, parquet_version v2"])(
  "any rows of one large page, with %s",
  async (codec) => {
    using session = onThreads(1);
    // The texts' lengths are uneven enough to upset any guess at where some of them end.
    const query = `select i, if(i % 7 = 3 or i between 20000 and 37000, null, md5(i::text) || repeat('é', if(i % 9000 = 8999, 70000, i // 15000))) as t,
    if(i % 5 = 0, null, i * 1.5)::double as x, if(i % 3 = 0, null, i % 200) as coded from range(60000) r(i)`;
    const path = await duckFile(session, query, `compression ${codec}`);
    const agrees = fc.asyncProperty(
      fc.nat(60_000),
      fc.nat(20_000),
      fc.integer({ min: 1, max: 30_000 }),
      async (from, count, step) => {
        const sql = `select count(t), sum(length(t)), max(left(t, 40)), sum(x), sum(coded), count(coded) from $
      where i between ${from} and ${from + count} and i % ${step} < 9`;
        expect(await session.lines(sql.replace("$", `'${path}'`))).toEqual(
          await duckLines(sql.replace("$", `(${query})`).replace("sum(x)", "replace(sum(x)::text, '.0', '')")),
        );
      },
    );
    await fc.assert(agrees, seeded(8));
  },
);

test("row groups and pages are skipped by their statistics", async () => {
  using session = new Session();
  const numbers = Array.from({ length: 4000 }, (_, row) => row);
  const fileWith = (columnIndex: boolean) =>
    session.folder.write(
      `${columnIndex}.parquet`,
      built({
        columnData: [
          { name: "n", data: numbers, type: "INT32", columnIndex },
          { name: "s", data: numbers.map((n) => (n % 2 ? `row ${n}` : null)), type: "STRING" },
        ],
        rowGroupSize: 1000,
        pageSize: 400,
      }),
    );
  const [plain, indexed] = [fileWith(false), fileWith(true)];
  const plan = async (query: string) => (await session.values(`explain ${query}`)).join("\n");
  const some = (path: string) => `select * from '${path}' where n between 2550 and 2551`;
  expect(await plan(some(plain))).toEndWith("2 of 2 parquet columns, 1,000 rows in 1 of 4 row groups");
  expect(await plan(some(indexed))).toMatch(/ (99|100) rows in 1 of 4 row groups$/);
  expect(await plan(`select n from '${plain}' where n < 0`)).toEndWith("0 rows in 0 of 4 row groups");
  expect(await plan(`select count(*) from '${plain}'`)).not.toContain("scan");

  const row = fc.integer({ min: -10, max: 4010 });
  const agrees = fc.asyncProperty(row, fc.nat(1200), async (least, more) => {
    expect(await session.values(`select * from '${indexed}' where n >= ${least} and n < ${least + more}`)).toEqual(
      numbers.filter((n) => n >= least && n < least + more).map((n) => [n, n % 2 ? `row ${n}` : null]),
    );
  });
  await fc.assert(agrees, seeded(30));
});

const MIXED = `select i as n, nullif('k' || i % 7, 'k0') as k, 'row ' || i as s, (i - 50.5)::double as d,
  (i * -0.25)::decimal(9,2) as m, date '2020-01-01' + i::int as day from range($) r(i)`;

test.each([
  ["none", "UNCOMPRESSED"],
  ["snappy", "SNAPPY"],
  ["gzip", "GZIP"],
  ["zstd", "ZSTD"],
  ["lz4", "LZ4_RAW"],
  ["brotli", "BROTLI"],
])("DuckDB reads ours with compression='%s'", async (compression, name) => {
  using session = new Session();
  const [theirs, ours] = [await duckFile(session, MIXED.replace("$", "3000")), session.folder.pathOf("ours.parquet")];
  await session.run(`select * from '${theirs}' export as parquet path='${ours}' compression='${compression}'`);
  expect(await ask(`select distinct compression from parquet_metadata('${ours}')`)).toEqual([[name]]);
  expect(await duckLines(`from '${ours}'`)).toEqual(await duckLines(`from '${theirs}'`));
});

test("DuckDB sees our statistics, and a dictionary where values repeat", async () => {
  using session = new Session();
  const [theirs, ours] = [await duckFile(session, MIXED.replace("$", "3000")), session.folder.pathOf("ours.parquet")];
  await session.run(`select * from '${theirs}' export as parquet path='${ours}'`);
  const statistics = (path: string) =>
    ask(`select path_in_schema, stats_min_value, stats_max_value, stats_null_count from parquet_metadata('${path}')`);
  expect(await statistics(ours)).toEqual(await statistics(theirs));
  expect(await ask(`select path_in_schema from parquet_metadata('${ours}') where encodings like '%DICT%'`)).toEqual([
    ["k"],
  ]);
});

test.each([1, 2])("nanoseconds that first come in the last row are kept, on %d threads", async (threads) => {
  using session = onThreads(threads);
  const [early, late] = ["2021-08-06 15:18:00", "2021-08-06 15:18:00.123456789"];
  const text = session.folder.write("times.csv", `t\n${`${early}\n`.repeat(40_000)}${late}\n`);
  const ours = session.folder.pathOf("ours.parquet");
  await session.run(`select * from '${text}' export as parquet path='${ours}'`);
  expect(await duckLines(`select t, count(*) from '${ours}' group by t order by t`)).toEqual([
    `${early},40000`,
    `${late},1`,
  ]);
});

test("many row groups are read and written in order on two threads", async () => {
  using session = onThreads(2);
  const theirs = await duckFile(session, MIXED.replace("$", "20000"), "row_group_size 2048");
  const [ours, expected] = [session.folder.pathOf("ours.parquet"), await duckLines(`from '${theirs}'`)];
  expect(await session.lines(`select * from '${theirs}'`)).toEqual(expected);
  const grouping = `select k, sum(m), min(s), max(day) from '${theirs}' where k is not null group by k order by k`;
  expect(await session.lines(grouping)).toEqual(await duckLines(grouping));
  await session.run(`select * from '${theirs}' export as parquet path='${ours}'`);
  expect(await ask(`select count(distinct row_group_id) > 1 from parquet_metadata('${ours}')`)).toEqual([[true]]);
  expect(await duckLines(`from '${ours}'`)).toEqual(expected);
});

test.each(["compression uncompressed", "compression snappy", "compression uncompressed, parquet_version v2"])(
  "a changed byte gives rows, or an error that names the file (%s)",
  async (options) => {
    using session = new Session();
    const query = `select *, n % 2 = 0 as b, [n, null] as l, map {s: d} as p from (${MIXED.replace("$", "40")})`;
    const file = readFileSync(await duckFile(session, query, options));
    const place = fc.noBias(fc.nat(file.length - 1));
    const survives = fc.asyncProperty(place, fc.integer({ min: 1, max: 255 }), async (at, bits) => {
      const changed = Buffer.from(file);
      changed[at] ^= bits;
      const path = session.folder.write("changed.parquet", changed);
      const { error, results } = await session.attempt(`select * from '${path}'`);
      if (error) expect(error.message).toContain(path);
      else expect(results).toHaveLength(1);
    });
    await fc.assert(survives, seeded(150));
  },
);
