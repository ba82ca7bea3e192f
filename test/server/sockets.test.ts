/** What no driver sends, or sends at will: exact sequences of messages, malformed ones, silence and sudden leaving. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { POSTGRES_TYPES } from "../../src/database";
import { dial } from "../../src/server/dialling";
import { numericBytes, numericText } from "../../src/server/values/numeric";
import { readParameter } from "../../src/server/values/parameters";
import { binaryEncoder, textEncoder } from "../../src/server/values/results";
import { cancel, ENDLESS, fetch, loggedIn, open, query, replies } from "../support/messages";
import { seeded } from "../support/random";
import { failureOf, serve, valuesOf } from "../support/server";

const SLOW_ROWS =
  "select sum(levenshtein(repeat('a', 2000) || n, repeat('b', 2000))) from generate_series(1, 60000) as s (n)";

test("portals take turns within a transaction, and end with it", async () => {
  await using site = await serve();
  const channel = await loggedIn(site);
  expect(await query(channel, "begin")).toBe("C ZT");
  open(channel, "a", "select * from generate_series(1, 200000)");
  expect(await fetch(channel, "a", 2)).toBe("1 2 D1 D2 s ZT");
  open(channel, "b", "select * from generate_series(7, 9)");
  expect(await fetch(channel, "b", 1)).toBe("1 2 D7 s ZT");
  expect(await fetch(channel, "a", 1)).toBe("D3 s ZT");
  expect(await fetch(channel, "b", 0)).toBe("D8 D9 C ZT");
  open(channel, "c", "select * from generate_series(1, 60000000000)");
  expect(await fetch(channel, "c", 1)).toBe("1 2 D1 s ZT");
  expect(await query(channel, "commit")).toBe("C ZI");
  expect(await fetch(channel, "a", 1)).toBe("E34000 ZI");
});

test("after an error, messages are ignored up to the next Sync, and nothing since the last is kept", async () => {
  await using site = await serve();
  const channel = await loggedIn(site);
  await query(channel, "create table t (a int)");
  for (const sql of ["insert into t values (1)", "select nope", "insert into t values (2)"]) {
    open(channel, "", sql);
    channel.outbox.start("E").text("").int32(0);
  }
  expect(await fetch(channel, "", 0)).toBe("1 2 C 1 2 E42703 ZI");
  expect(await query(channel, "set dialect = sql; begin; insert into t values (1); commit; selec")).toBe("E42601 ZI");
  expect(await query(channel, "select count(*) from t")).toBe("T D0 C ZI");
  open(channel, "", "");
  channel.outbox.start("D").raw("S").text("").start("D").raw("P").text("");
  expect(await fetch(channel, "", 0)).toBe("1 2 t n n I ZI");
});

test("rows are never sent under types other than those that were described", async () => {
  await using site = await serve();
  const channel = await loggedIn(site);
  await query(channel, "create table t as select 1 as a");
  channel.outbox.start("P").text("s").text("select * from t").uint16(0).start("D").raw("S").text("s").start("S");
  expect(await replies(channel)).toBe("1 t T ZI");
  await query(channel, "create or replace table t as select 'x' as a");
  channel.outbox.start("B").text("").text("s").uint16(0).uint16(0).uint16(0);
  expect(await fetch(channel, "", 0)).toBe("2 E0A000 ZI");
});

test.each([
  ["an unknown letter", "?\0\0\0\x04", "E08P01 closed"],
  ["a length below 4", "Q\0\0\0\x01", "E08P01 closed"],
  ["a length beyond the limit", "Q\0\0\x10\x01", "E54000 closed"],
  ["a text with no end", "Q\0\0\0\x05x", "E08P01 closed"],
  ["a value that runs past the end", "B\0\0\0\x0e\0\0\0\0\0\x01\0\0\0\x09", "E08P01 closed"],
  ["bytes left over", "S\0\0\0\x05x", "E08P01 closed"],
  ["text that is not UTF-8", "Q\0\0\0\x06\xff\0", "E22021 ZE"],
])("%s ends no more than its own connection", async (_, bytes, expected) => {
  await using site = await serve("max_message_size = 4096");
  const [other, channel] = [await site.client(), await loggedIn(site)];
  await other.query("create table t (a int)");
  await query(channel, "begin; insert into t values (1)");
  channel.outbox.raw(Buffer.from(bytes, "latin1"));
  expect(await replies(channel)).toBe(expected);
  await other.query("insert into t values (2)");
  expect(await valuesOf(other, "select a from t")).toEqual([[2]]);
});

test("random messages, before and after a login, are refused without an internal error", async () => {
  await using site = await serve();
  const body = fc.uint8Array({ maxLength: 12, max: 2 });
  const survives = fc.asyncProperty(
    fc.boolean(),
    fc.array(fc.tuple(fc.constantFrom(..."QPBDECHFdp"), body), { minLength: 1 }),
    async (isIn, messages) => {
      const channel = await (isIn ? loggedIn(site) : dial(site));
      for (const [letter, bytes] of messages) channel.outbox.start(isIn ? letter : "").raw(bytes);
      channel.outbox.start("X");
      expect(await replies(channel, "closed")).not.toContain("XX000");
    },
  );
  await fc.assert(survives, seeded(80));
  expect(await valuesOf(await site.client(), "select 'up'")).toEqual([["up"]]);
});

test("the limits on logging in, on connections and on idle transactions", async () => {
  await using site = await serve("login_timeout = 1\nidle_transaction_timeout = 0.2\nmax_connections = 2");
  const [silent, idle, other] = [await dial(site), await loggedIn(site), await site.client()];
  expect(await failureOf(site.client())).toMatchObject({
    code: "53300",
    message: expect.stringContaining("limit of 2 connections"),
  });
  await other.query("create table t (a int)");
  await query(idle, "begin; insert into t values (1)");
  await other.query("insert into t values (2)");
  expect([await replies(idle), await replies(silent)]).toEqual(["E25P03 closed", "E54000 closed"]);
  expect(await valuesOf(await site.client(), "select a from t")).toEqual([[2]]);
});

test.each([ENDLESS, SLOW_ROWS])("others are served beside %s, until it is cancelled", async (sql) => {
  await using site = await serve();
  const [busy, other] = [await site.client(), await site.client()];
  const failure = failureOf(busy.query(sql));
  await cancel(site, { processID: busy.processID, secretKey: busy.secretKey ^ 1 });
  expect(await valuesOf(other, "select count(*) from generate_series(1, 2000000)")).toEqual([["2000000"]]);
  expect(Bun.peek.status(failure)).toBe("pending");
  await cancel(site, busy);
  expect((await failure).code).toBe("57014");
  expect(await valuesOf(busy, "select 'on'")).toEqual([["on"]]);
});

test("statement_timeout cancels a statement", async () => {
  await using site = await serve();
  expect((await failureOf((await site.client("guest", { statement_timeout: 50 })).query(ENDLESS))).code).toBe("57014");
});

test("an endless result streams, a client that stops reading it holds up nobody, and one that leaves is rolled back", async () => {
  await using site = await serve();
  const [channel, other] = [await loggedIn(site), await site.client()];
  await other.query("create table t (a int)");
  channel.outbox.start("Q").text("begin; insert into t values (1); select * from generate_series(1, 60000000000)");
  expect(await replies(channel, "D")).toBe("C C T D1");
  expect(await valuesOf(other, "select count(*) from t")).toEqual([["0"]]);
  channel.close();
  await other.query("insert into t values (2)");
  expect(await valuesOf(other, "select a from t")).toEqual([[2]]);
});

test("transfers on many connections keep their total, for readers too", async () => {
  await using site = await serve("", { tuning: { logBytes: 2048 } });
  const clients = await Promise.all(Array.from({ length: 6 }, () => site.client()));
  await clients[0].query(
    "create table t (id int primary key, n int); insert into t values (0, 100), (1, 100), (2, 100)",
  );
  const work = async (client, index) => {
    for (let turn = 0; turn < 40; turn++) {
      await client.query(index < 3 ? "begin immediate" : "begin");
      if (index < 3) await client.query("update t set n = n - 1 where id = $1", [turn % 3]);
      if (index < 3) await client.query("update t set n = n + 1 where id = $1", [index]);
      let total = 0;
      for (const id of [0, 1, 2]) total += (await valuesOf(client, "select n from t where id = $1", [id]))[0][0];
      expect(total).toBe(300);
      await client.query(turn % 4 === 0 ? "rollback" : "commit");
    }
  };
  await Promise.all(clients.map(work));
  expect(await valuesOf(clients[0], "select n from t order by id")).toEqual([[100], [100], [100]]);
});

test("a value is read back as it was written, in text and in binary", () => {
  const micros = (min, max) => fc.bigInt({ min, max }).map((count) => count * 1000n);
  const values = {
    bool: fc.nat(1),
    int2: fc.integer({ min: -(2 ** 15), max: 2 ** 15 - 1 }),
    int8: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    float8: fc.double({ noNaN: true }).map((value) => value + 0),
    date: fc.integer({ min: -700_000, max: 2_900_000 }),
    time: micros(0n, 86_399_999_999n).map(Number),
    timestamp: micros(-(6n * 10n ** 16n), 2n * 10n ** 17n),
    interval: fc
      .tuple(fc.bigInt({ min: -99n, max: 99n }), micros(-(10n ** 13n), 10n ** 13n))
      .map(([months, nanos]) => (months * 2_592_000n * 10n ** 9n + nanos) * 10n ** 12n + months),
  };
  for (const [name, arbitrary] of Object.entries(values)) {
    const declared = POSTGRES_TYPES[name];
    const returns = fc.property(arbitrary, fc.boolean(), (given, isBinary) => {
      const value = typeof given === "bigint" && Number.isSafeInteger(Number(given)) ? Number(given) : given;
      const bytes = Buffer.from((isBinary ? binaryEncoder : textEncoder)(declared.type)(value));
      expect(readParameter(bytes, declared, isBinary, 1).value).toBe(value);
    });
    fc.assert(returns, seeded(200));
  }
  expect(numericBytes(-123_456_700, 4).toString("hex")).toBe("0003000140000004000109291a2c");
  expect(numericText(numericBytes(5, 9))).toBe("0.000000005");
});

test("a syntax error anywhere in a message runs none of it", async () => {
  await using site = await serve();
  const channel = await loggedIn(site);
  await query(channel, "create table t (a int)");
  expect(await query(channel, "begin; insert into t values (1); commit; selec")).toBe("E42601 ZI");
  expect(await query(channel, "select count(*) from t")).toBe("T D0 C ZI");
  expect(await query(channel, "set dialect = 'sct'; select 18:59:31")).toContain("D18:59:31");
});

test("a Parse that fails still ends the unnamed statement before it", async () => {
  await using site = await serve();
  const channel = await loggedIn(site);
  open(channel, "", "select 1");
  expect(await fetch(channel, "", 0)).toBe("1 2 D1 C ZI");
  channel.outbox.start("P").text("").text("selec").uint16(0).start("S");
  expect(await replies(channel)).toBe("E42601 ZI");
  channel.outbox.start("B").text("").text("").uint16(0).uint16(0).uint16(0);
  expect(await fetch(channel, "", 0)).toBe("E26000 ZI");
});
