/** Readers and writers leave the thread to others, and stop when they are told to. A test that hangs here has failed. */
import { describe, expect, test } from "bun:test";
import { closeSync, openSync, readdirSync } from "node:fs";
import { Session } from "../support/session";

/** The timer can fire only if the statement gives way. */
async function expectStopped(session: Session, sql: string): Promise<void> {
  const timer = setTimeout(() => session.connection.interrupt(), 30);
  const { error } = await session.attempt(sql);
  clearTimeout(timer);
  expect(error?.message).toBe("interrupted");
}

test("the search for a table in an endless file stops", async () => {
  using session = new Session();
  await expectStopped(session, "select * from '/dev/zero' (skip=1, encoding='utf-8')");
});

test("an export of a workbook or of partitions stops, and leaves nothing", async () => {
  using session = new Session();
  const [rows, path] = ["select n, n as m from generate_series(1, 60000) s(n)", session.folder.pathOf("out")];
  await expectStopped(session, `${rows} export as xlsx path='${path}'`);
  await expectStopped(session, `${rows} export as csv path='${path}' partition_by='m'`);
  expect(readdirSync(session.folder.path)).toEqual([]);
});

describe.if(process.platform === "linux")("a named pipe", () => {
  const EXPORT = "select n from generate_series(1, 400000) s(n) export as csv path='$'";

  function pipeIn({ folder }: Session): string {
    Bun.spawnSync(["mkfifo", folder.pathOf("pipe")]);
    return folder.pathOf("pipe");
  }

  test.each(["select * from '$'", "load t from csv path='$'", EXPORT])(
    "is waited for only until an interrupt: %s",
    async (sql) => {
      using session = new Session();
      const path = pipeIn(session);
      await expectStopped(session, sql.replace("$", path));
      const silentEnd = openSync(path, "r+");
      await expectStopped(session, sql.replace("$", path));
      closeSync(silentEnd);
    },
  );

  test.each([
    ["printf 'a\\n1\\n2\\n'", "2"],
    [":", "0"],
  ])("is read from a writer that comes late: %s", async (command, rows) => {
    using session = new Session();
    const path = pipeIn(session);
    Bun.spawn(["sh", "-c", `sleep 0.05; ${command} > "$0"`, path]);
    expect(await session.lines(`select count(*) from '${path}'`)).toEqual([rows]);
  });

  test("is written whole for a reader that is slow to start", async () => {
    using session = new Session();
    const path = pipeIn(session);
    const reader = Bun.spawn(["sh", "-c", '{ sleep 0.2; cat; } < "$0"', path]);
    const output = new Response(reader.stdout).text();
    await session.run(EXPORT.replace("$", path));
    expect(
      (await output)
        .split("\n")
        .slice(1, -1)
        .every((line, index, { length }) => Number(line) === index + 1 && length === 400_000),
    ).toBe(true);
  });
});
