/** Scalar functions against references that share no code with them. */
import { expect, test } from "bun:test";
import { DuckDBInstance } from "@duckdb/node-api";
import fc from "fast-check";
import { civilDate, FIRST_DAY, LAST_DAY, monthNumber } from "../../src/columns/types/calendar";
import { normalize } from "../../src/columns/types/exact";
import { formatValue } from "../../src/columns/types/format";
import { intervalOf, monthsOf, nanosOf, readInterval } from "../../src/columns/types/interval";
import { BIGINT, INTERVAL, TEXT } from "../../src/columns/types/types";
import { call } from "../../src/functions/expression/builders";
import { evaluate } from "../../src/functions/expression/evaluate";
import { constant } from "../../src/functions/expression/expression";
import { formatVerifier, makeVerifier, parseVerifier } from "../../src/functions/scalar/strings/passwords";
import { regexOf } from "../../src/functions/scalar/strings/regex";
import { seeded } from "../support/random";
import { Session } from "../support/session";

test("monthNumber agrees with civilDate on every day", () => {
  for (let days = FIRST_DAY; days <= LAST_DAY; days++) {
    const { year, month } = civilDate(days);
    if (monthNumber(days) !== year * 12 + month - 1) throw new Error(`they differ on day ${days}`);
  }
});

test("an interval keeps its parts, and reads back from its text", () => {
  const parts = [fc.integer({ min: -12e6, max: 12e6 }), fc.bigInt(-(10n ** 22n), 10n ** 22n).map(normalize)] as const;
  fc.assert(
    fc.property(...parts, (months, nanos) => {
      const interval = intervalOf(months, nanos) ?? 0;
      expect([monthsOf(interval), nanosOf(interval)].map(String)).toEqual([months, nanos].map(String));
      expect(String(readInterval(formatValue(INTERVAL, interval)))).toBe(String(interval));
    }),
    seeded(500),
  );
});

test("fuzzy_match holds just when levenshtein is within the limit", () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab😀"), maxLength: 8 }).map((value) => constant(TEXT, value));
  fc.assert(
    fc.property(text, text, fc.integer({ min: -1, max: 6 }), (left, right, limit) => {
      const distance = Number(evaluate(call("levenshtein", left, right)));
      expect(evaluate(call("fuzzy_match", left, right, constant(BIGINT, limit)))).toBe(+(distance <= limit));
    }),
    seeded(2000),
  );
});

test("a pattern matches what ECMAScript says it does", () => {
  const atoms = String.raw`a b . \s \S \w \W \d [ab] [^a] [^] [] [\s1] [^\S] [a-c-] \u00a0 \x61 \cJ 😀 \ud83d\ude00 (a|b) (?:ab) (a)\1 \.`;
  const piece = fc.oneof(
    fc
      .tuple(fc.constantFrom(...atoms.split(" ")), fc.constantFrom("", "", "*", "+", "?", "{2}", "*?"))
      .map((parts) => parts.join("")),
    fc.constantFrom("^", "$", "|", "\\b", "(?=a)", "(?<!b)"),
  );
  const text = fc.string({ unit: fc.constantFrom(..."aab1 .-\n\r\u00a0😀"), maxLength: 4 });
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 3 }), text, (pieces, value) => {
      const pattern = pieces.join("");
      expect(regexOf(pattern).coversAll(value)).toBe(new RegExp(`^(?:${pattern})$`, "u").test(value));
      expect(regexOf(pattern).occursIn(value)).toBe(new RegExp(pattern, "u").test(value));
    }),
    seeded(3000),
  );
});

test("a verifier reads back, and its keys are those of SCRAM", async () => {
  using session = new Session();
  const [written] = await session.lines("select hash_passwd('pencil')");
  const verifier = parseVerifier(written);
  expect(verifier && formatVerifier(makeVerifier("pencil", verifier.salt, verifier.iterations))).toBe(written);
  expect([written.slice(0, -2), "pencil"].map(parseVerifier)).toEqual([undefined, undefined]);

  // The exchange in RFC 7677, whose last message is signed with the server key.
  const [salt, nonce] = ["W22ZaJ0SNY7soEsUEjb6gQ==", "rOprNGfwEbeRWgbNEkqO%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0"];
  const { serverKey } = makeVerifier("pencil", Buffer.from(salt, "base64"));
  const messages = `n=user,r=rOprNGfwEbeRWgbNEkqO,r=${nonce},s=${salt},i=4096,c=biws,r=${nonce}`;
  expect(new Bun.CryptoHasher("sha256", serverKey).update(messages).digest("base64")).toBe(
    "6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=",
  );
});

const UNITS = "year quarter month week day hour minute second millisecond".split(" ");
const SHARED_WITH_DUCKDB = [
  ...[...UNITS, ..."doy dow isodow isoyear yearweek decade century millennium microsecond".split(" ")].map(
    (part) => `date_part('${part}', a)`,
  ),
  ...UNITS.flatMap((unit) => [`date_trunc('${unit}', a)`, `date_diff('${unit}', a, b)`]).filter(
    (each) => !each.startsWith("date_diff('week"),
  ),
  ...["1 month", "-13 months", "1 year 2 days 03:04:05.5"].flatMap((text) => [
    `a + '${text}'::interval`,
    `a::date - '${text}'::interval`,
  ]),
  ...["a - b", "age(a, b)", "last_day(a)", "dayname(a)", "monthname(a)", "time_bucket('5 hours'::interval, a)"],
  "strftime(a, '%Y %y %m %-m %B %b %d %j %A %a %u %w %V %G %U %W %H %I %p %M %S %g %f')",
  "strptime(strftime(a, '%d %b %Y %I:%M:%S.%f %p'), '%d %b %Y %I:%M:%S.%f %p')",
  ...[
    "left(s, n)",
    "right(s, n)",
    "lpad(s, n, 'xé')",
    "rpad(s, n, 'x')",
    "repeat(s, n)",
    "reverse(s)",
    "strpos(s, 'a')",
  ],
  ...["trim(s, 'a😀')", "translate(s, 'aé', '😀')", "levenshtein(hex(s), 'C3A9')", "md5(s)", "concat_ws('-', s, n, s)"],
  ...[
    "regexp_replace(s, '(a+)', '<\\1>', 'g')",
    "regexp_extract(s, 'a(.)', 1)",
    "greatest(n, 2, length(s))",
    "gcd(n, 12)",
    "sign(n)",
  ],
  "printf('%5d|%-4d|%03d|%+d|%.2f|%e|%g', n, n, n, n, n * 1.7e0, n * 1.7e0, n * 1.7e5)",
];

test("dates and text agree with DuckDB", async () => {
  const moment = fc
    .date({ min: new Date("1970-01-01"), max: new Date("2200-01-01"), noInvalidDate: true })
    .map((date) => `'${date.toISOString().slice(0, -1)}'`);
  const text = fc.string({ unit: fc.constantFrom(..."aab é😀"), maxLength: 6 }).map((value) => `'${value}'`);
  const row = fc.tuple(
    ...[moment, moment, text, fc.integer({ min: -7, max: 7 }).map(String)].map((value) =>
      fc.option(value, { nil: "null", freq: 12 }),
    ),
  );
  const rows = fc.sample(row, seeded(300)).map((values, id) => `(${id}, ${values})`);
  const setup = `create table t (id int, a timestamp, b timestamp, s text, n int); insert into t values ${rows}`;
  using session = new Session();
  await session.run(`set dialect = 'sql'; ${setup}`);
  const instance = await DuckDBInstance.create();
  const reference = await instance.connect();
  await reference.run(setup);
  for (const expression of SHARED_WITH_DUCKDB) {
    const sql = `select cast(${expression} as text) from t order by id`;
    expect([expression, await session.values(sql)]).toEqual([
      expression,
      (await reference.runAndReadAll(sql)).getRows(),
    ] as never);
  }
  reference.closeSync();
  instance.closeSync();
});

test("a pattern on which the backtracking engine gives up is an error, and not a mismatch", () => {
  expect(() => regexOf("(a+)+\\1c|a+b").coversAll(`${"a".repeat(60)}b`)).toThrow("takes too many steps");
}, 60_000);
