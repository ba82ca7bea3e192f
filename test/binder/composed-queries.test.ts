/** Random queries over several tables agree with SQLite, and with DuckDB where SQLite lacks what they use. */
import { Database as Sqlite } from "bun:sqlite";
import { expect, test } from "bun:test";
import { DuckDBInstance } from "@duckdb/node-api";
import fc from "fast-check";
import type { Mode, ModeName } from "../support/modes";
import { queryBeyondSqlite } from "../support/queries/beyond-sqlite";
import { Composer } from "../support/queries/composer";
import { keyedIndexes, keyedQuery, keyedTables } from "../support/queries/keyed";
import { type RandomTable, statementsFor, tableNamed } from "../support/queries/tables";
import { SEED, scaled } from "../support/random";
import { Session } from "../support/session";

const MODES: ModeName[] = ["memory", "tiny", "threads", "unrewritten"];
const SUBJECTS = ["joins", "mergingJoins", "subqueries", "setOperations", "namedQueries", "windows"] as const;
const QUERIES_PER_DATABASE = 10;
/** Few enough that subqueries three deep stay cheap without the rewrites. */
const MAX_ROWS = 12;
/** Enough for a pipeline to fold dictionaries, skip chunks and filter by intervals. */
const COMPILED_ROWS = 300;
const DECIMALS = 1e6;

/** The engines round differently, and DuckDB has NaN where we have NULL. JSON writes that as null, and -0 as 0. */
function comparable(rows: unknown[][], isOrdered = false): string[] {
  const plain = (value: unknown): unknown =>
    value === null || typeof value === "string" ? value : Math.round(Number(value) * DECIMALS + 0.123) / DECIMALS;
  const lines = rows.map((row) => JSON.stringify(row.map(plain)));
  return isOrdered ? lines : lines.sort();
}

async function sessionIn(mode: ModeName | Mode): Promise<Session> {
  const session = new Session(mode);
  await session.run("set dialect = 'sql'");
  return session;
}

/** The first table's rows are repeated up to `leastRows`, each copy with another `i`. */
function* databases(
  firstSeed: number,
  count: number,
  leastRows = 0,
): Generator<{ tables: RandomTable[]; sql: string; seed: number }> {
  for (let index = 0; index < scaled(count); index++) {
    const seed = firstSeed + index * 1000;
    const [whole] = fc.sample(fc.tuple(...["facts", "others", "thirds"].map(tableNamed)), { seed, unbiased: true });
    const tables = whole.map((table) => ({ ...table, rows: table.rows.slice(0, MAX_ROWS) }));
    const [{ rows }] = tables;
    for (let row = 0; rows.length > 0 && rows.length < leastRows; row++)
      rows.push(rows[row].with(0, `${rows.length + 10}`));
    yield { tables, sql: tables.map(statementsFor).join("").trim(), seed };
  }
}

for (const [modeIndex, mode] of MODES.entries()) {
  for (const [subjectIndex, subject] of SUBJECTS.entries()) {
    test(`random ${subject} agree with SQLite in ${mode}`, async () => {
      using session = await sessionIn(mode);
      using sqlite = new Sqlite(":memory:");
      sqlite.run("pragma case_sensitive_like = true");
      for (const { tables, sql: statements, seed } of databases(SEED + modeIndex * 10 + subjectIndex, 1)) {
        sqlite.run(statements);
        await session.run(statements);
        const agrees = fc.asyncProperty(fc.gen(), async (generate) => {
          const { sql, isOrdered } = new Composer(generate, tables)[subject]();
          using statement = sqlite.prepare(sql);
          const got = await session.values(sql).then((rows) => comparable(rows, isOrdered), String);
          expect(got, `${statements} ${sql}`).toEqual(comparable(statement.values(), isOrdered));
        });
        await fc.assert(agrees, { seed, numRuns: QUERIES_PER_DATABASE, unbiased: true, endOnFailure: true });
      }
    });
  }

  test(`what SQLite lacks agrees with DuckDB in ${mode}`, async () => {
    using session = await sessionIn(mode);
    const duckdb = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
    await duckdb.run("set default_null_order = 'nulls_first_on_asc_last_on_desc'");
    for (const { sql: statements, seed } of [
      ...databases(SEED + modeIndex, 1),
      ...databases(SEED - modeIndex, 2, mode === "memory" ? COMPILED_ROWS : 0),
    ]) {
      await duckdb.run(statements);
      await session.run(statements);
      const agrees = fc.asyncProperty(queryBeyondSqlite(), async (sql) => {
        const expected = comparable((await duckdb.runAndReadAll(sql)).getRows());
        expect(comparable(await session.values(sql)), statements).toEqual(expected);
      });
      await fc.assert(agrees, { seed, numRuns: 2 * QUERIES_PER_DATABASE, unbiased: true });
    }
    duckdb.closeSync();
  });
}

test("subqueries agree with SQLite on enough rows for every compiled path", async () => {
  using session = await sessionIn("memory");
  using sqlite = new Sqlite(":memory:");
  sqlite.run("pragma case_sensitive_like = true");
  for (const { tables, sql: statements, seed } of databases(SEED, 4, COMPILED_ROWS)) {
    sqlite.run(statements);
    await session.run(statements);
    const agrees = fc.asyncProperty(fc.gen(), async (generate) => {
      const { sql } = new Composer(generate, tables.slice(1)).askedOf(tables[0]);
      using statement = sqlite.prepare(sql);
      expect(await session.values(sql).then(comparable, String), `${statements} ${sql}`).toEqual(
        comparable(statement.values()),
      );
    });
    await fc.assert(agrees, { seed, numRuns: QUERIES_PER_DATABASE, unbiased: true, endOnFailure: true });
  }
});

for (const threads of [1, 2]) {
  test(`joins of thousands of rows agree with SQLite on ${threads} threads`, async () => {
    const tuning = { chunkRows: 256, segmentRows: 2048, parallelRows: 1 };
    using session = await sessionIn(threads === 1 ? "memory" : { onDisk: true, options: { threads, tuning } });
    using sqlite = new Sqlite(":memory:");
    const statements = keyedTables(SEED);
    sqlite.run(statements + keyedIndexes());
    await session.run(statements);
    const agrees = fc.asyncProperty(keyedQuery(), async (sql) => {
      using statement = sqlite.prepare(sql);
      expect(comparable(await session.values(sql))).toEqual(comparable(statement.values()));
    });
    await fc.assert(agrees, { seed: SEED + threads, numRuns: scaled(30), unbiased: true });
  });
}
