/** The manual's table of the dialects' differences is true, and has them all. */
import { expect, test } from "bun:test";
import { EXAMPLE_TABLE } from "../../src/functions/aggregates/totals";
import { allFunctions } from "../../src/functions/registry";
import { readProjectFile } from "../support/folders";
import { Session } from "../support/session";

const [TABLE] = /^\| written \| `sct`.*?\n\n/ms.exec(readProjectFile("docs/reference/language.md"));
const WRITTEN = TABLE.split("\n")
  .slice(2)
  .flatMap((line) => [...(line.split(" | ")[0] ?? "").matchAll(/`([^`]+)`/g)])
  .map(([, code]) => code.replaceAll("\\|", "|"));
const ROWS = "from (values (1, 2, 3, 100), (1, 2, 3, 10)) t(a, b, c, x)";

async function differing(queries) {
  using session = new Session("memory");
  await session.run(EXAMPLE_TABLE.sql);
  const outcome = async (dialect, sql) => {
    await session.run(`set dialect = '${dialect}'`);
    const { results, error, warnings } = await session.attempt(sql);
    return error ? "error" : `${results[0].lines} ${warnings.length}`;
  };
  const found = [];
  for (const [name, sql] of queries) if ((await outcome("sct", sql)) !== (await outcome("sql", sql))) found.push(name);
  return found;
}

test("everything in the table differs", async () => {
  const queryFor = (code) =>
    code === "union" ? "select 1 union select 1" : `select ${code.replace("select ", "")}\n${ROWS}`;
  expect(WRITTEN.length).toBeGreaterThan(15);
  expect(await differing(WRITTEN.map((code) => [code, queryFor(code)]))).toEqual(WRITTEN);
});

test("every function that differs is in the table", async () => {
  const calls = [...allFunctions()]
    .filter(
      ([name, { example }]) =>
        example &&
        /^\w+$/.test(name) &&
        !/^(rand|random|now|uuid|current_|local|get|sys|today|hash_passwd|gen_|newid|version)/.test(name),
    )
    .map(([name]) => [
      name,
      `select ${name}(n) from example where n > 0 group by n % 2, ${allFunctions().get(name).kind === "aggregate" ? "n > 9" : "n"} order by 1`,
    ]);
  const found = await differing(calls);
  expect(found).toContain("log");
  expect(found.filter((name) => !WRITTEN.includes(`${name}(x)`))).toEqual([]);
});

test("every symbol that only one dialect's grammar has is in the table", () => {
  const symbols = (path) => [...readProjectFile(path).matchAll(/"([^"\\\w\s,]+)"/g)].map(([, symbol]) => symbol);
  const shared = symbols("grammar/queries.ohm").filter((symbol) => symbol !== "||");
  const own = [...symbols("grammar/sct.ohm"), ...symbols("grammar/sql.ohm")].filter((each) => !shared.includes(each));
  expect(own).toEqual(expect.arrayContaining(["**", "//", "||"]));
  expect(own.filter((symbol) => !WRITTEN.some((code) => code.includes(symbol)))).toEqual([]);
});
