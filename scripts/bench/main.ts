/** `npm run bench -- [SUITE...] [--rows N]`: times the built executable beside its peers, on data made for the run. */
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { Engines } from "./engines";
import { bigLoad } from "./suites/big-load";
import { files } from "./suites/files";
import { grouping } from "./suites/grouping";
import { joins } from "./suites/joins";
import { memory } from "./suites/memory";
import { server } from "./suites/server";
import { shapes } from "./suites/shapes";
import { short } from "./suites/short";
import { stored } from "./suites/stored";

const SUITES: Record<string, (engines: Engines, rows: number) => Promise<void>> = {
  files,
  stored,
  grouping,
  joins,
  shapes,
  short,
  server,
  "big-load": bigLoad,
  memory,
};

const { values, positionals } = parseArgs({
  options: { rows: { type: "string", default: "10000000" } },
  allowPositionals: true,
});
const rows = Number(values.rows);
const names = positionals.length > 0 ? positionals : Object.keys(SUITES);
if (!(rows >= 1000) || names.some((name) => !Object.hasOwn(SUITES, name))) {
  process.stderr.write(`usage: npm run bench -- [${Object.keys(SUITES).join("|")}]... [--rows 1000 or more]\n`);
  process.exit(2);
}

console.log(`${availableParallelism()} cores (${cpus()[0].model}), ${rows.toLocaleString("en-US")} rows.`);
console.log("A ratio is sct's figure over the peer's: below 1, sct is ahead.");
for (const name of names) {
  console.log(`\n### ${name}`);
  const engines = new Engines();
  try {
    await SUITES[name](engines, rows);
  } finally {
    engines.close();
  }
}
