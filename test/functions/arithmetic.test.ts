/** Integer arithmetic on columns against `BigInt`, at the sizes where generated code changes its representation. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { seeded } from "../support/random";
import { Session } from "../support/session";

const [LEAST, GREATEST] = [-(2n ** 63n), 2n ** 64n - 1n];

const OPERATORS: Record<string, (left: bigint, right: bigint) => bigint | boolean | null> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => (right === 0n ? null : left / right),
  "%": (left, right) => (right === 0n ? null : left % right),
  "<": (left, right) => left < right,
  "=": (left, right) => left === right,
};

const bits = fc.constantFrom(3n, 8n, 16n, 26n, 27n, 31n, 32n, 52n, 53n, 54n, 62n, 63n);
const pairs = fc.tuple(bits, bits).chain(([left, right]) => {
  const pair = fc.tuple(fc.bigInt(-(2n ** left), 2n ** left - 1n), fc.bigInt(0n, 2n ** (right + 1n) - 1n));
  return fc.array(pair, { minLength: 1, maxLength: 8 });
});

test.each(["memory", "tiny"] as const)("bigint with ubigint is exact or overflows, in %s", async (mode) => {
  using session = new Session(mode);
  await fc.assert(
    fc.asyncProperty(pairs, async (rows) => {
      const values = rows.map((row) => `(${row})`).join(", ");
      await session.run(`create or replace table t (a bigint, b ubigint); insert into t values ${values}`);
      for (const [operator, apply] of Object.entries(OPERATORS)) {
        const expected = rows.map(([left, right]) => apply(left, right));
        const { results, error } = await session.attempt(`select a ${operator} b from t`);
        if (expected.some((value) => typeof value === "bigint" && (value < LEAST || value > GREATEST)))
          expect(error?.message).toContain("overflow");
        else expect(error ?? results[0].lines).toEqual(expected.map((value) => String(value ?? "")));
      }
      const totals = [0, 1].map((column) => rows.reduce((sum, row) => sum + row[column], 0n));
      expect(await session.lines("select sum(a), sum(b) from t")).toEqual([totals.join(",")]);
    }),
    seeded(60),
  );
});
