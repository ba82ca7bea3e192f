/** Rows that are few but large give right answers under a small `--memory-limit`. The `memory` benchmark has the peaks. */
import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";

const LIMIT = ["--memory-limit", "32MB", "--threads", "2"];

function expectAnswer(folder: TemporaryFolder, sql: string, expected: string): void {
  expect(sct(folder, [...LIMIT, "--no-header", "-c", sql])).toEqual(printing(expected));
}

function load(folder: TemporaryFolder, lines: string[]): void {
  writeFileSync(folder.pathOf("t.csv"), lines.join("\n"));
  expect(sct(folder, [...LIMIT, "-c", "load t from big_csv path='t.csv'"])).toEqual(printing(""));
}

test("long text is sorted and grouped under the limit", () => {
  using folder = new TemporaryFolder();
  load(folder, [
    "id,note",
    ...Array.from({ length: 3000 }, (_, id) => `${id},${`n${1000 + ((id * 7) % 3000)}`.repeat(4000)}`),
  ]);
  expectAnswer(folder, "select id from t order by note limit 1 offset 2996", "428\n");
  expectAnswer(folder, "select count(distinct note) from t", "3000\n");
});

test("a table of 4,096 columns is read under the limit", () => {
  using folder = new TemporaryFolder();
  const lineOf = (cell: (position: number) => unknown): string =>
    Array.from({ length: 4096 }, (_, position) => cell(position)).join();
  const rows = Array.from({ length: 2000 }, (_, row) => lineOf((position) => 10_000 + row + position));
  load(folder, [lineOf((position) => `c${position}`), ...rows]);
  expectAnswer(folder, "select * from t order by c7 % 5000 desc limit 1", `${rows[1999]}\n`);
});
