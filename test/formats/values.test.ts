/** The reading kernel finds in a field what `Number`, `BigInt` and a cast from text find. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { typeName } from "../../src/columns/types/types";
import { seeded } from "../support/random";
import { Session } from "../support/session";

const many = (field: fc.Arbitrary<string>) => fc.array(field, { minLength: 1, maxLength: 100, size: "max" });
const sign = fc.constantFrom("", "-");
const digits = (most: number) =>
  fc.array(fc.integer({ min: 0, max: 9 }), { minLength: 1, maxLength: most, size: "max" }).map((each) => each.join(""));
const whole = (most: number) => fc.tuple(sign, digits(most)).map(([sign, digits]) => `${sign}${BigInt(digits)}`);
const fractions = (before: number, after: number) => fc.tuple(whole(before), digits(after)).map((two) => two.join("."));

const fileOf = (session: Session, fields: string[]) =>
  session.folder.write("fields.csv", `id,v\n${fields.map((field, id) => `${id},${field}\n`).join("")}`);

/** Loads into a column that has the type already. */
const loading = (path: string, type: string) =>
  `create or replace table t (id int, v ${type}); load t from csv path='${path}'; select v from t`;

test("doubles are those that Number gives", async () => {
  using session = new Session();
  const field = fc.oneof(
    fractions(9, 10),
    fractions(1, 18),
    fractions(17, 2),
    whole(19),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
    fc.tuple(fc.integer(), fc.integer({ min: 1 })).map(([above, below]) => String(above / below)),
  );
  const agrees = fc.asyncProperty(many(field), async (fields) => {
    const values = await session.values(loading(fileOf(session, fields), "double"));
    expect(values.map(([value]) => (value as number) + 0)).toEqual(fields.map((field) => Number(field) + 0));
  });
  await fc.assert(agrees, seeded(80));
});

test("inferred doubles come back from their shortest spellings", async () => {
  using session = new Session();
  const field = fc.tuple(fc.integer(), fc.integer({ min: 1 })).map(([above, below]) => String(above / below));
  const agrees = fc.asyncProperty(many(field), async (some) => {
    const fields = ["1.5e300", ...some];
    expect((await session.values(`select v from '${fileOf(session, fields)}'`)).flat()).toEqual(fields.map(Number));
  });
  await fc.assert(agrees, seeded(40));
});

test("inferred integers are those that BigInt gives", async () => {
  using session = new Session();
  const columns = fc.oneof(
    many(whole(9).map((field) => String(BigInt(field)))),
    many(whole(18).map((field) => String(BigInt(field)))),
    many(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String)),
    many(fc.bigInt(0n, 2n ** 64n - 1n).map(String)),
  );
  const agrees = fc.asyncProperty(columns, async (fields) => {
    const { columns, values } = await session.run(`select v from '${fileOf(session, fields)}'`);
    expect(typeName(columns[0].type)).toEndWith("int");
    expect(values.map(([value]) => BigInt(value as bigint))).toEqual(fields.map(BigInt));
  });
  await fc.assert(agrees, seeded(60));
});

const instants = fc
  .date({ min: new Date("0001-01-01"), max: new Date("9999-12-31T23:59:59Z"), noInvalidDate: true })
  .map((date) => date.toISOString());
const timestamps = fc
  .tuple(instants, fc.constantFrom(" ", "T"), fc.option(digits(9)), fc.constantFrom("", "Z"))
  .map(([iso, mark, nanos, zone]) => `${iso.slice(0, 19).replace("T", mark)}${nanos ? `.${nanos}` : ""}${zone}`);
const dates = instants.map((iso) => iso.slice(0, 10));

test.each([
  ["decimal(9,4)", fc.oneof(fractions(5, 4), whole(5))],
  ["decimal(18,6)", fc.oneof(fractions(12, 6), whole(12))],
  ["date", dates],
  ["timestamp", fc.oneof(timestamps, dates)],
])("a field of %s is read as its text is cast", async (type, field) => {
  using session = new Session();
  const agrees = fc.asyncProperty(many(field), async (fields) => {
    const path = fileOf(session, fields);
    const cast = await session.values(`${loading(path, "text")}; select cast(v as ${type}) from t`);
    expect(await session.values(loading(path, type))).toEqual(cast);
  });
  await fc.assert(agrees, seeded(30));
});

test.each([
  ["date", "2024-02-29", ["2023-02-29", "1900-02-29", "2024-04-31", "2024-13-01", "2024-00-10", "2024-01-0:"]],
  ["timestamp", "2024-01-01 23:59:59", ["2024-01-01 25:00:00", "2024-01-01 10:60:00", "2024-01-01 10:00:00.1x"]],
  ["tinyint", "-128", ["128", "-129", "1:", "--1"]],
  ["bigint", "9223372036854775807", ["9223372036854775808", "-9223372036854775809", "12345678x12345678"]],
  ["ubigint", "18446744073709551615", ["-1", "18446744073709551616"]],
  ["decimal(4,2)", "99.99", ["100", "-100.00", "1.2.3"]],
])("what is nearly a %s is refused", async (type, good, bad) => {
  using session = new Session();
  for (const field of bad) {
    const { error } = await session.attempt(loading(fileOf(session, [good, field]), type));
    expect(error?.message).toContain("line 3");
    expect(error?.message).toContain(field);
  }
});
