/** Compiles `dist/sct`: the program, its worker thread, Bun and the LZ4 library in one file. */
import "./generate";

await Bun.build({
  entrypoints: ["src/cli/main.ts", "src/executor/worker.ts"],
  root: "src",
  define: { WORKER_PATH: JSON.stringify("./executor/worker.ts") },
  bytecode: true,
  format: "esm",
  minify: { syntax: true, whitespace: true },
  // The folder that a user runs us in is theirs: its files must not configure or preload anything.
  compile: { outfile: "dist/sct", autoloadDotenv: false, autoloadBunfig: false },
});
