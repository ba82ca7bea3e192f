/** Encodings, standard input, and the check on users' files. */
import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";
import { Session } from "../support/session";

const bytesOf = (text: string) => Buffer.from(text, "latin1");

test.each([
  ["gbk", "\xd6\xd0\xce\xc4", "中文"],
  ["shift_jis", "\x95\x5c\x8e\xa6\x82\xa0\x82\xa2", "表示あい"],
  ["windows-1251", "\xcc\xee\xf1\xea\xe2\xe0", "Москва"],
])("%s is refused until it is named", async (encoding, written, text) => {
  using session = new Session();
  const path = session.folder.write("file.csv", bytesOf(`name\n${written}\n`));
  const { error } = await session.attempt(`select * from '${path}'`);
  expect(error?.message).toContain("line 2: the text is not UTF-8, and does not look like Windows-1252");
  expect(error?.hint).toContain("encoding=");
  expect(await session.lines(`select * from '${path}' (encoding='${encoding}')`)).toEqual([text]);
});

test("a late Windows-1252 byte and a late escaped quote are read, and told in one warning", async () => {
  using session = new Session({ onDisk: false, options: { threads: 1, tuning: { segmentBytes: 50_000 } } });
  const path = session.folder.write("file.csv", bytesOf(`s\n${"a\n".repeat(200_000)}caf\xe9 \x80\n"a \\"b\\""\n`));
  const { results, warnings } = await session.attempt(`select * from '${path}' where s != 'a'`);
  expect(results[0].lines).toEqual(["café €", '"a ""b"""']);
  expect(warnings.map(({ message }) => message)).toEqual([
    `${path}: read the bytes that are not UTF-8 as Windows-1252; read \\" as a quote`,
  ]);
  expect((await session.attempt(`select * from '${path}' (encoding='utf-8')`)).error?.message).toContain("line 200002");
});

test("standard input can be named twice, in any format, and no database is written", () => {
  using folder = new TemporaryFolder();
  sct(folder, ["-c", "select seq(3) as n export as parquet path='n.parquet'"]);
  const inputs = [
    "n\n0\n1\n2\n",
    Bun.gzipSync('{"n":0}\n{"n":1}\n{"n":2}\n'),
    readFileSync(folder.pathOf("n.parquet")),
  ];
  for (const input of inputs)
    expect(sct(folder, ["-c", "select n from '-' where n = (select max(n) from '-')"], input)).toEqual(
      printing("n\n2\n"),
    );
  expect(readdirSync(folder.path)).toEqual(["n.parquet"]);
});
