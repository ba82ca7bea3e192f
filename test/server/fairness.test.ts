/** No client can keep the others from writing, and one that leaves or cancels leaves no work running. */
import { expect, test } from "bun:test";
import { cancel, ENDLESS, fetch, loggedIn, open, query, replies } from "../support/messages";
import { serve, valuesOf } from "../support/server";

const WRITES_THEN_STREAMS = "insert into t values (1); select * from generate_series(1, 60000000000)";

async function withTable(server = "") {
  const site = await serve(server);
  const other = await site.client();
  await other.query("create table t (a int)");
  const expectUndone = async () =>
    expect(await other.query("insert into t values (2)").then(() => valuesOf(other, "select a from t"))).toEqual([[2]]);
  return Object.assign(site, { other, expectUndone });
}

test("a client that stops reading in an implicit transaction loses the write lock", async () => {
  await using site = await withTable("idle_transaction_timeout = 0.1");
  const channel = await loggedIn(site);
  channel.outbox.start("Q").text(WRITES_THEN_STREAMS);
  expect(await replies(channel, "D")).toBe("C T D1");
  await site.expectUndone();
});

test("a connection that holds no lock may be idle for as long as it likes", async () => {
  await using site = await withTable("idle_transaction_timeout = 0.05");
  const [reader, failed, writer] = [await loggedIn(site), await loggedIn(site), await loggedIn(site)];
  await query(reader, "begin; create temporary table mine as select * from t");
  await query(failed, "begin; insert into t values (1); select * from missing");
  // The writer became idle last, so the limit has passed for all once it is dropped.
  await query(writer, "begin; insert into t values (1)");
  expect(await replies(writer)).toBe("E25P03 closed");
  expect([await query(reader, "commit"), await query(failed, "rollback")]).toEqual(["C ZI", "C ZI"]);
});

test("a cancel stops a statement whose client is not reading", async () => {
  await using site = await withTable();
  const channel = await loggedIn(site);
  channel.outbox.start("Q").text(`begin; ${WRITES_THEN_STREAMS}; commit`);
  await replies(channel, "D");
  while (!channel.socket.isPaused()) await Bun.sleep(5);
  await cancel(site, channel);
  await site.expectUndone();
  channel.close();
});

test("a cancel stops a writer that waits for its turn, and does nothing to an idle connection", async () => {
  await using site = await withTable();
  const channel = await loggedIn(site);
  await site.other.query("begin immediate");
  channel.outbox.start("Q").text("insert into t values (1)");
  await channel.flush();
  await cancel(site, channel);
  expect(await replies(channel)).toBe("E57014 ZI");
  await query(channel, "begin");
  open(channel, "a", "select * from generate_series(1, 70000)");
  expect(await fetch(channel, "a", 1)).toBe("1 2 D1 s ZT");
  await cancel(site, channel);
  expect(await fetch(channel, "a", 0)).toEndWith("D70000 C ZT");
});

test.each([0, 2 ** 23])("a client that leaves with %d bytes unread has its statement stopped", async (unread) => {
  await using site = await withTable();
  const channel = await loggedIn(site);
  await query(channel, "begin; insert into t values (1)");
  channel.outbox.start("Q").text(ENDLESS).start("Q").text(" ".repeat(unread));
  channel.socket.write(channel.outbox.take());
  // A message from the server shows that it has stopped reading.
  if (unread > 0) expect((await channel.receive(Infinity)).letter).toBe("S");
  channel.socket.destroy();
  await site.expectUndone();
});

const COSTLY = "levenshtein(repeat('a', 30000), repeat('b', 30000))";

test.each([
  ["a costly function of constants", `select ${Array(20).fill(COSTLY).join(" + ")}`],
  ["a costly function in an insert", `insert into t values (${Array(20).fill(COSTLY).join(" + ")})`],
  [
    "a statement that is long to parse",
    `select count(*) from (${ENDLESS}) e, (${"select 1 union all ".repeat(5000)} select 1) u`,
  ],
])("others are answered during %s, and it can be cancelled", async (_, sql) => {
  await using site = await withTable();
  const channel = await loggedIn(site);
  channel.outbox.start("Q").text(sql);
  await channel.flush();
  expect(await valuesOf(site.other, "select 2::int")).toEqual([[2]]);
  await cancel(site, channel);
  expect(await replies(channel)).toEndWith("E57014 ZI");
});

test("a mistake in a long statement, which another thread parses, has its place", async () => {
  await using site = await withTable();
  const sql = `${"select 1 union all ".repeat(2000)} select from from`;
  const error = await site.other.query(sql).catch((thrown) => thrown);
  expect([error.message, Number(error.position)]).toEqual(['syntax error at "from"', sql.length - 8]);
});
