/** Runs the example in every function's definition, which is also what the reference shows. */
import { expect, test } from "bun:test";
import { EXAMPLE_TABLE } from "../../src/functions/aggregates/totals";
import "../../src/functions/builtins";
import { allFunctions } from "../../src/functions/registry";
import { Session } from "../support/session";

for (const [name, { kind, example, name: ownName }] of allFunctions()) {
  if (!example) continue;
  const [written, result] = example;
  const expression = written.replace(`${ownName}(`, `${name}(`);
  test(`${name}: ${expression} gives ${result}`, async () => {
    using session = new Session();
    const sql =
      kind === "scalar" || kind === "macro"
        ? `select ${expression}`
        : `${EXAMPLE_TABLE.sql} select ${expression} from ${EXAMPLE_TABLE.name}`;
    expect((await session.lines(sql)).map((line) => line || "NULL").join(" ")).toBe(result);
  });
}
