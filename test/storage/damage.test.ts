/** Files are cut, altered or removed behind the database's back. It must say so, and never give wrong rows. */
import { describe, expect, test } from "bun:test";
import { checksum, FORMAT_VERSION, HEADER_BYTES } from "../../src/storage/io/framing";
import { Client, type Contents, FOLDER, rowsFrom } from "./client";
import { contentsOf, explaining, judgeRecovery } from "./crashes";
import { SimulatedFileSystem } from "./simulated-file-system";

const SEAL_BYTES = 8;
const MANIFEST = `${FOLDER}/manifest`;
const sound = new SimulatedFileSystem();
const pathsOf = (ending: string) =>
  sound
    .list(FOLDER)
    .filter((name) => name.endsWith(ending))
    .map((name) => `${FOLDER}/${name}`);

/** The log's size and the database's contents after each commit. The first is carried over by a checkpoint. */
const commits: { logBytes: number; contents: Contents }[] = [];
{
  using client = Client.on(sound);
  await client.run("create table small (id int, note text); insert into small values (1, 'carried over')");
  for (const sql of [
    `create table big (id int primary key, note text); insert into big values ${rowsFrom(1, 30, (id) => `'n${id % 3}'`)};
     update big set note = 'patched' where id <= 5`,
    "insert into small values (2, 'SEAL')",
    "begin; update big set note = null where id = 9; delete from small where id = 1; commit",
    "alter table small add flag boolean default true",
    "insert into small values (3, 'last', false)",
  ]) {
    await client.run(sql);
    commits.push({ logBytes: sound.contentsOf(pathsOf(".log")[0]).length, contents: await client.contents() });
  }
}
const [LOG] = pathsOf(".log");
const SEGMENTS = pathsOf(".segment");
const latest = commits[commits.length - 1].contents;

function altered(path: string, change: (bytes: Uint8Array) => Uint8Array, files = sound.afterKill()) {
  files.overwrite(path, change(files.contentsOf(path)));
  return files;
}

function flipped(path: string, at: number, files?: SimulatedFileSystem) {
  return altered(path, (bytes) => bytes.map((byte, index) => (index === at ? byte ^ (1 << (at % 8)) : byte)), files);
}

function without(path: string) {
  const files = sound.afterKill();
  files.remove(path);
  return files;
}

/** Reading and `check` both name the file, and neither they nor a write removes anything. */
async function expectReported(files: SimulatedFileSystem, path: string, reason = /is damaged/) {
  const names = files.list(FOLDER);
  using client = Client.on(files);
  const lookUps = [2, 10, 18, 26].map((id) => `select * from big where id = ${id};`).join("");
  const reading = await client
    .contents()
    .then(() => client.run(lookUps))
    .then(
      () => "no error",
      (error) => error.message,
    );
  const messages = [reading, ...(await client.faults())];
  if (!path.endsWith(".segment")) messages.push((await client.errorOf("create table u (x int)"))?.message);
  expect(messages.length).toBeGreaterThan(1);
  for (const message of messages) {
    expect(message).toContain(path);
    expect(message).toMatch(reason);
  }
  expect(files.list(FOLDER)).toEqual(names);
}

describe("the log", () => {
  const { length } = sound.contentsOf(LOG);

  test("cut at any byte gives the commits that are whole, unless the manifest vouches for more", async () => {
    for (let size = 0; size <= length; size++) {
      const files = altered(LOG, (bytes) => bytes.slice(0, size));
      const whole = commits.findLast(({ logBytes }) => logBytes - SEAL_BYTES <= size) ?? commits[0];
      await explaining(`cut at ${size}`, () =>
        size < commits[0].logBytes
          ? expectReported(files, LOG, size < HEADER_BYTES ? /does not start as/ : /is damaged: it is cut short/)
          : judgeRecovery(files, [whole.contents], size),
      );
    }
  });

  test("with any byte altered is reported, unless the byte is in a seal, which holds no data", async () => {
    for (let at = 0; at < length; at++) {
      const isInSeal = commits.some(({ logBytes }) => at >= logBytes - SEAL_BYTES && at < logBytes);
      const files = flipped(LOG, at);
      await explaining(`byte ${at}`, () =>
        isInSeal ? judgeRecovery(files, [latest], at) : expectReported(files, LOG),
      );
    }
  });

  test("names the place of damage in its middle", () =>
    expectReported(
      flipped(LOG, commits[1].logBytes + 20),
      LOG,
      new RegExp(`the commit at byte ${commits[1].logBytes} fails its checksum`),
    ));

  test.each([
    ["zeros", new Uint8Array(4096)],
    ["a copy of its own records", sound.contentsOf(LOG).slice(HEADER_BYTES)],
  ])("followed by %s is recovered", (_, tail) =>
    judgeRecovery(
      altered(LOG, (bytes) => Buffer.concat([bytes, tail])),
      [latest],
      1,
    ),
  );
});

describe.each([
  ["the manifest", MANIFEST],
  ["a segment", SEGMENTS[0]],
  ["an index", SEGMENTS[1]],
  ["a patch", SEGMENTS[2]],
])("%s", (_, path) => {
  const { length } = sound.contentsOf(path);

  test("with any byte altered is reported", async () => {
    for (let at = 0; at < length; at++) await explaining(`byte ${at}`, () => expectReported(flipped(path, at), path));
  });

  test("cut at any byte is reported", async () => {
    for (let size = 0; size < length; size++) {
      const files = altered(path, (bytes) => bytes.slice(0, size));
      await explaining(`cut at ${size}`, () => expectReported(files, path));
    }
  });
});

describe.each([
  ["manifest", MANIFEST],
  ["log", LOG],
  ["segment", SEGMENTS[0]],
])("a %s", (_, path) => {
  test("that is missing is reported", () => expectReported(without(path), path, /is damaged: it is missing/));

  test("of a newer format version is refused", () => {
    const files = altered(path, (bytes) => {
      const copy = Buffer.from(bytes);
      copy.writeUInt32LE(FORMAT_VERSION + 1, 4);
      copy.writeUInt32LE(checksum(copy.subarray(0, 8)), 8);
      return copy;
    });
    return expectReported(files, path, new RegExp(`has the newer format version ${FORMAT_VERSION + 1}$`));
  });
});

test("a damaged table leaves the others usable, is not backed up, and can be dropped", async () => {
  using client = Client.on(flipped(SEGMENTS[0], 20));
  expect(await client.run("insert into small values (4, 'new', true); select count(*) from small")).toEqual(["3"]);
  expect((await client.errorOf("backup '/copy'"))?.message).toContain(`${SEGMENTS[0]} is damaged`);
  await client.run("drop table big");
  expect(await client.faults()).toEqual([]);
});

test("a damaged patch fails every statement that needs it, and not only the first", async () => {
  using client = Client.on(flipped(SEGMENTS[2], 14));
  for (const _ of [1, 2])
    expect((await client.errorOf("select max(note) from big"))?.message).toContain(`${SEGMENTS[2]} is damaged`);
});

test("check lists all the damage, even past a damaged log", async () => {
  using client = Client.on(flipped(SEGMENTS[0], 20, flipped(LOG, commits[1].logBytes + 20, without(SEGMENTS[1]))));
  expect(await client.faults()).toEqual([
    `the database file ${LOG} is damaged: the commit at byte ${commits[1].logBytes} fails its checksum`,
    `table "big": the database file ${SEGMENTS[0]} is damaged: the block at byte 12 fails its checksum`,
    `table "big": the database file ${SEGMENTS[1]} is damaged: it is missing`,
  ]);
});

describe("a path that holds no database", () => {
  test("is refused and left as it is, if it is a folder of other files", async () => {
    const files = new SimulatedFileSystem();
    files.makeFolder("/photos");
    files.overwrite("/photos/cat.jpg", Buffer.from("cat"));
    using client = Client.open("/photos", { files });
    const message = '/photos is not an sct database: it holds other files, such as "cat.jpg"';
    expect((await client.errorOf("select * from t"))?.message).toBe(message);
    expect((await client.errorOf("create table t (x int)"))?.message).toBe(message);
    expect(await client.faults()).toEqual([message]);
    expect(files.list("/photos")).toEqual(["cat.jpg"]);
  });

  test("is refused if it is a file", async () => {
    const files = new SimulatedFileSystem();
    files.overwrite("/sales.csv", Buffer.from("a,b"));
    using client = Client.open("/sales.csv", { files });
    const message = "/sales.csv is not an sct database: it is not a folder";
    expect((await client.errorOf("create table t (x int)"))?.message).toBe(message);
    expect(await client.faults()).toEqual([message]);
  });

  test("reads as empty but can be neither checked nor backed up, if it is missing or an empty folder", async () => {
    const files = new SimulatedFileSystem();
    files.makeFolder("/empty");
    expect(await contentsOf(files)).toEqual([]);
    for (const path of ["/empty", "/missing"]) {
      using client = Client.open(path, { files });
      expect(await client.faults()).toEqual([`there is no database at ${path}`]);
      expect((await client.errorOf("backup '/copy'"))?.message).toBe(`there is no database at ${path}`);
    }
    expect(files.list("/")).toEqual(["empty"]);
  });
});
