// Builds the executable in an installed package, with the Bun that came as a dependency. It runs under Node.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = dirname(dirname(fileURLToPath(import.meta.url)));

/** Bun's own install script moves the program out of its platform's package, unless npm was told to run no scripts. */
function findBun() {
  const manifest = createRequire(import.meta.url).resolve("bun/package.json");
  const require = createRequire(manifest);
  const unmoved = Object.keys(require(manifest).optionalDependencies).flatMap((name) =>
    require.resolve.paths(name).map((folder) => join(folder, name, "bin/bun")),
  );
  const runs = (path) => existsSync(path) && spawnSync(path, ["--version"]).status === 0;
  return [join(dirname(manifest), "bin/bun.exe"), ...unmoved].find(runs);
}

console.error("Building sct for this machine...");
const bun = findBun();
if (!bun) console.error("error: the bun package has no program that runs on this machine");
process.exit(bun ? (spawnSync(bun, ["scripts/build.ts"], { cwd: root, stdio: ["ignore", 2, 2] }).status ?? 1) : 1);
