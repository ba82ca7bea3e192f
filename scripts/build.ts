/**
 * Compiles `dist/sct`: the program, its worker thread, Bun and the LZ4 library in one file. Given the name of a
 * platform, it compiles `dist/sct-PLATFORM` instead.
 */

import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { JIT_RELUCTANCE } from "../src/columns/kernels/jit-policy";
import { ohmForRecipes } from "../src/syntax/ohm/bundling";
import "./generate";
import { fetchPlatform } from "./platforms";
import { rehearse } from "./rehearsal";

const OTHER_NAMES = ["sct_local", "sct_s", "sct_c"];

const platform = process.argv[2] ? fetchPlatform(process.argv[2]) : undefined;

function compile(options: Bun.CompileBuildOptions, plugins: Bun.BunPlugin[] = []): Promise<Bun.BuildOutput> {
  return Bun.build({
    plugins: [ohmForRecipes, ...plugins],
    entrypoints: ["src/cli/main.ts", "src/executor/parallel/worker.ts"],
    root: "src",
    define: { WORKER_PATH: JSON.stringify("./executor/parallel/worker.ts") },
    bytecode: true,
    format: "cjs",
    minify: { syntax: true, whitespace: true },
    compile: {
      jitPolicy: JIT_RELUCTANCE,
      // The folder that a user runs us in is theirs: its files must not configure or preload anything.
      autoloadDotenv: false,
      autoloadBunfig: false,
      ...options,
    },
  });
}

mkdirSync("dist", { recursive: true });
const folder = mkdtempSync(resolve("dist/rehearsal-"));
try {
  const outfile = join(folder, "sct");
  await compile({ outfile });
  const bytecodeOrder = rehearse(outfile, folder);
  await compile({ outfile: "dist/sct", bytecodeOrder, ...platform?.compile }, platform?.plugins);
} finally {
  rmSync(folder, { recursive: true });
}

for (const name of platform ? [] : OTHER_NAMES) {
  rmSync(`dist/${name}`, { force: true });
  symlinkSync("sct", `dist/${name}`);
}
