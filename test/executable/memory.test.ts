/** `--memory-limit` holds for rows that are few but large. */
import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { EXECUTABLE, printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";

const LIMIT = ["--memory-limit", "32MB", "--threads", "2"];
/** The limit twice, the runtime, and room for a late collection. */
const MOST_RESIDENT_BYTES = 256 * 2 ** 20;

async function expectWithinLimit(folder: TemporaryFolder, sql: string, expected: string): Promise<void> {
  const child = Bun.spawn([EXECUTABLE, ...LIMIT, "--no-header", "-c", sql], { cwd: folder.path });
  const [printed] = await Promise.all([new Response(child.stdout).text(), child.exited]);
  expect(printed).toBe(expected);
  expect(child.resourceUsage()?.maxRSS).toBeWithin(2 ** 20, MOST_RESIDENT_BYTES);
}

function load(folder: TemporaryFolder, lines: string[]): void {
  writeFileSync(folder.pathOf("t.csv"), lines.join("\n"));
  expect(sct(folder, [...LIMIT, "-c", "load t from big_csv path='t.csv'"])).toEqual(printing(""));
}

test("long text is sorted and grouped within the limit", async () => {
  using folder = new TemporaryFolder();
  load(folder, [
    "id,note",
    ...Array.from({ length: 3000 }, (_, id) => `${id},${`n${1000 + ((id * 7) % 3000)}`.repeat(4000)}`),
  ]);
  await expectWithinLimit(folder, "select id from t order by note limit 1 offset 2996", "428\n");
  await expectWithinLimit(folder, "select count(distinct note) from t", "3000\n");
});

test("a table of 4,096 columns is read within the limit", async () => {
  using folder = new TemporaryFolder();
  const lineOf = (cell: (position: number) => unknown): string =>
    Array.from({ length: 4096 }, (_, position) => cell(position)).join();
  const rows = Array.from({ length: 2000 }, (_, row) => lineOf((position) => 10_000 + row + position));
  load(folder, [lineOf((position) => `c${position}`), ...rows]);
  await expectWithinLimit(folder, "select * from t order by c7 % 5000 desc limit 1", `${rows[1999]}\n`);
});
