/** The system has too little to give: few open files, no space, or no locks. */
import { describe, expect, spyOn, test } from "bun:test";
import * as fs from "node:fs";
import { constants } from "node:os";
import { syncFully, tryLock } from "../../src/storage/io/system-calls";
import { Client, FOLDER, rowsFrom } from "./client";
import { contentsOf } from "./crashes";
import { SimulatedFileSystem } from "./simulated-file-system";

const filled = new SimulatedFileSystem();
{
  using client = Client.on(filled);
  await client.run(`create table t (id int primary key, n int); insert into t values ${rowsFrom(1, 320, () => 1)};
    create table u (id int, n int); insert into u values ${rowsFrom(1, 40, () => 2)};
    create table tiny (n int); insert into tiny values (3)`);
}
const segmentsIn = (files: SimulatedFileSystem) => files.list(FOLDER).filter((name) => name.endsWith(".segment"));

describe("with more segments than may stay open", () => {
  const scarce = () => Object.assign(filled.afterKill(), { keptFiles: 3 });

  test("queries, changes, check and backup all work", async () => {
    const files = scarce();
    let [open, most] = [files.open.bind(files), 0];
    files.open = (path, mode) => {
      most = Math.max(most, files.openHandles + 1);
      return open(path, mode);
    };
    using client = Client.on(files);
    expect(await client.run("update t set n = 2; backup '/copy'; select sum(n) from t")).toEqual(["640"]);
    expect([await client.faults(), client.litter()]).toEqual([[], []]);
    expect(most).toBeLessThanOrEqual(10);
  });

  test("a reader's files outlast a drop by its own process, and then go", async () => {
    using writer = Client.on(scarce());
    const reader = new Client(writer.database);
    await reader.run("begin; select * from tiny");
    await writer.run("drop table t; vacuum");
    expect(await reader.run("select sum(n) from t")).toEqual(["320"]);
    await reader.run("commit");
    expect(writer.litter()).toEqual([]);
  });

  test("another process's drop leaves readable what a reader has used, and fails it clearly on the rest", async () => {
    const files = scarce();
    using writer = Client.on(files);
    using reader = Client.on(files);
    await reader.run("select sum(n) from t; begin; select max(id) from u");
    await writer.run("drop table t, u");
    expect(await reader.run("select sum(n) from u")).toEqual(["80"]);
    expect(await reader.errorOf("select sum(id) from t")).toMatchObject({
      message: expect.stringMatching(/^the snapshot is too old: another process has since removed .*\.segment$/),
      sqlState: "40001",
    });
  });
});

describe("on a full disk", () => {
  /** A write fails until some file has been removed. */
  function full() {
    const files = filled.afterKill();
    const held = new Set(files.list(FOLDER).map((name) => `${FOLDER}/${name}`));
    let hasRoom = false;
    files.watch = ({ action, path }) => {
      hasRoom ||= action === "remove" && held.has(path);
      return action === "write" && !hasRoom ? "ENOSPC" : undefined;
    };
    return files;
  }

  test.each(["drop table t", "truncate t", "drop table tiny", "begin; drop table t; truncate u; commit"])(
    "this works, lasts and frees its space: %s",
    async (sql) => {
      const [files, roomy] = [full(), filled.afterKill()];
      using reader = Client.on(files, { readOnly: true });
      using client = Client.on(files);
      using other = Client.on(roomy);
      await reader.run("select * from u");
      expect((await client.errorOf("insert into u values (0, 0)"))?.message).toEndWith("no space is left on the disk");
      await client.run(sql);
      await other.run(sql);
      const expected = await other.contents();
      expect([await reader.contents(), await contentsOf(files.afterPowerCut(1))]).toEqual([expected, expected]);
      expect([segmentsIn(files), await client.faults()]).toEqual([segmentsIn(roomy), []]);
      await client.run("vacuum");
      expect(client.litter()).toEqual([]);
    },
  );

  test("a power cut at any step of a drop leaves the table whole, or gone", async () => {
    const files = full();
    const [{ watch }, cuts] = [files, []];
    files.watch = (step) => void cuts.push(files.afterPowerCut(cuts.length)) ?? watch(step);
    using client = Client.on(files);
    await client.run("drop table u");
    const allowed = [await contentsOf(filled.afterKill()), await client.contents()];
    for (const cut of cuts) expect(allowed).toContainEqual(await contentsOf(cut));
  });
});

test("where there are no locks, reading works and writing says why it does not", async () => {
  const files = filled.afterKill();
  files.overwrite(`${FOLDER}/manifest.new`, Buffer.from("left by a killed process"));
  files.tryLock = () => {
    throw Object.assign(new Error("ENOLCK"), { code: "ENOLCK" });
  };
  const client = Client.on(files);
  expect(await client.run("select n from tiny")).toEqual(["3"]);
  const error = await client.errorOf("drop table t");
  expect(error?.message).toBe(`cannot lock ${FOLDER} with flock: the file system has no locks to give`);
  client.close();
  expect(files.openHandles).toBe(0);
});

test("the real flock gives the reason for a failure", () => {
  expect(() => tryLock(-1, "shared")).toThrow("flock: EBADF");
});

test("macOS's full sync is tried again if interrupted, and gives way to fsync only where it is not supported", () => {
  using fsync = spyOn(fs, "fsyncSync").mockImplementation(() => {});
  const { EINTR, EIO, ENOTSUP } = constants.errno;
  const answering = (...answers: number[]) => syncFully(7, () => answers.shift());
  answering(EINTR, 0);
  expect(() => answering(EIO)).toThrow("F_FULLFSYNC: EIO");
  expect(fsync).not.toHaveBeenCalled();
  answering(ENOTSUP);
  expect(fsync).toHaveBeenCalledWith(7);
});
