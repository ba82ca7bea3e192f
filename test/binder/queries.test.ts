/** Random queries agree with SQLite. */
import { Database as Sqlite } from "bun:sqlite";
import { expect, test } from "bun:test";
import fc from "fast-check";
import { MODE_NAMES } from "../support/modes";
import { queryOver, sourceOf } from "../support/queries/queries";
import { statementsFor, tableNamed } from "../support/queries/tables";
import { SEED, scaled } from "../support/random";
import { Session } from "../support/session";

const TABLES = 6;
const QUERIES_PER_TABLE = 30;

/** JSON writes -0 as 0, which SQL does not tell apart. */
function comparable(rows: unknown[][], isOrdered: boolean): string[] {
  const lines = rows.map((row) => JSON.stringify(row));
  return isOrdered ? lines : lines.sort();
}

for (const [modeIndex, mode] of MODE_NAMES.entries()) {
  test(`random queries agree with SQLite in ${mode}`, async () => {
    using session = new Session(mode);
    using sqlite = new Sqlite(":memory:");
    await session.run("set dialect = 'sql'");
    sqlite.run("pragma case_sensitive_like = true");
    // Writing a table costs more than a query, so each serves many, and only the query shrinks.
    const tables = fc.sample(tableNamed("facts"), { seed: SEED + modeIndex, numRuns: scaled(TABLES), unbiased: true });
    for (const [tableIndex, table] of tables.entries()) {
      const statements = statementsFor(table);
      sqlite.run(statements.trim());
      await session.run(statements);
      const agrees = fc.asyncProperty(sourceOf(table).chain(queryOver), async ({ sql, isOrdered }) => {
        using statement = sqlite.prepare(sql);
        const expected = comparable(statement.values(), isOrdered);
        expect(comparable(await session.values(sql), isOrdered), statements).toEqual(expected);
      });
      const seed = SEED + tableIndex * MODE_NAMES.length + modeIndex;
      await fc.assert(agrees, { seed, numRuns: QUERIES_PER_TABLE, unbiased: true });
    }
  });
}
