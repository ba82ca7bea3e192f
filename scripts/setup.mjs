// Installs the pinned dependencies, Bun among them, unless they already match the lock file.
// It runs under Node: Bun is not there yet.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const stampPath = "node_modules/.sct-setup";
const stamp = createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");

if (!existsSync(stampPath) || readFileSync(stampPath, "utf8") !== stamp) {
  console.error("Installing dependencies...");
  const { status } = spawnSync("npm ci --include=dev --ignore-scripts=false --no-audit --no-fund", {
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stampPath, stamp);
}
