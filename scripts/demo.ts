/** Loads the sample file into a database in a temporary folder, and shows a few queries. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const STATEMENTS = [
  "load sales from csv path='fixtures/sales.csv'",
  "select * from sales limit 5",
  "select region, count(*) as sales, round(sum(quantity * price), 2) as takings from sales group by region order by takings desc",
  "select product, round(avg(rating), 2) as rating from sales where day >= 2025-04-01 group by product order by rating desc limit 3",
];

const folder = mkdtempSync(join(tmpdir(), "sct-demo-"));
try {
  for (const statement of STATEMENTS) {
    console.log(`\nsct> ${statement};`);
    const command = ["dist/sct", "--db", join(folder, "demo"), "--format", "table", "-c", statement];
    if (!Bun.spawnSync(command, { stdout: "inherit", stderr: "inherit" }).success) {
      process.exitCode = 1;
      break;
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
if (!process.exitCode) console.log("\nRun dist/sct for a shell, or dist/sct --help for the options.");
