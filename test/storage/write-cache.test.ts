/** With the write cache, a power cut may lose the last commits, but only whole ones, and only so many. */
import { expect, test } from "bun:test";
import { scaled } from "../support/random";
import { Client } from "./client";
import { SimulatedFileSystem } from "./simulated-file-system";

const UNSYNCED_ROWS = 6;

test("a power cut keeps a whole prefix of the commits, and later ones last", async () => {
  const files = new SimulatedFileSystem();
  using client = Client.on(files, { unsyncedRows: UNSYNCED_ROWS });
  await client.run("create table t (n int); insert into t select * from generate_series(1, 8)");
  const losses = new Set<number>();
  for (let rows = 10; rows <= 60; rows += 2) {
    await client.run(`insert into t values (${rows - 1}), (${rows})`);
    for (let seed = 0; seed < scaled(6); seed++) {
      const cut = files.afterPowerCut(rows * 100 + seed);
      using survivor = Client.on(cut);
      const kept = (await survivor.run("select n from t")).map(Number);
      expect(kept).toEqual(Array.from({ length: kept.length }, (_, index) => index + 1));
      losses.add(rows - kept.length);
      await survivor.run("insert into t values (0)");
      using later = Client.on(cut.afterPowerCut(seed));
      expect((await later.run("select n from t")).map(Number)).toEqual([...kept, 0]);
      expect(await later.faults()).toEqual([]);
    }
  }
  expect([...losses].filter((lost) => lost % 2 !== 0 || lost > UNSYNCED_ROWS)).toEqual([]);
  expect(Math.max(...losses)).toBeGreaterThan(0);
});

test("closing the database syncs what is cached", async () => {
  const files = new SimulatedFileSystem();
  const client = Client.on(files, { unsyncedRows: 1000 });
  await client.run("create table t (n int); insert into t values (1); insert into t values (2)");
  client.close();
  for (let seed = 0; seed < 10; seed++) {
    using survivor = Client.on(files.afterPowerCut(seed));
    expect(await survivor.run("select n from t")).toEqual(["1", "2"]);
  }
});
