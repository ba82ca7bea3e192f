/** What a statement does when sct itself is at fault, and what an export does to last. */
import { expect, spyOn, test } from "bun:test";
import * as fs from "node:fs";
import { Script } from "../../src/database";
import { Session } from "../support/session";

test("a bug fails only its own statement", async () => {
  using session = new Session("memory");
  const seen = [];
  await session.connection.run(Script.of("test", "select 1; select 2"), {
    columns() {
      if (seen.length === 0) throw new TypeError("a bug");
    },
    rows() {},
    warning() {},
    finished: ({ command }) => seen.push(command),
    failed: ({ message }) => seen.push(message) && "continue",
  });
  expect(seen).toEqual(["internal error: a bug", "select"]);
});

test("an export syncs its folder once the file has its name", async () => {
  using session = new Session("memory");
  const [path, synced] = [session.folder.pathOf("out.csv"), []];
  using _spy = spyOn(fs, "fsyncSync").mockImplementation((handle) => {
    synced.push([fs.fstatSync(handle).ino, fs.existsSync(path)]);
  });
  await session.run(`select 1 export as csv path='${path}'`);
  expect(synced).toEqual([[fs.statSync(session.folder.path).ino, true]]);
});
