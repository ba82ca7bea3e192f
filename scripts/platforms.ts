/** The platforms that the executable can be built for, and the two native parts that each needs. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { dependencies } from "../package.json";

const PLATFORMS: Record<string, { bun: string; lz4: string }> = {
  "linux-x64": { bun: "linux-x64", lz4: "linux-x64-gnu" },
  "linux-arm64": { bun: "linux-aarch64", lz4: "linux-arm64-gnu" },
  "darwin-x64": { bun: "darwin-x64", lz4: "darwin-x64" },
  "darwin-arm64": { bun: "darwin-aarch64", lz4: "darwin-arm64" },
};

export interface Platform {
  readonly compile: Bun.CompileBuildOptions;
  readonly plugins: Bun.BunPlugin[];
}

/** Fetches a platform's Bun and LZ4 with npm, into a folder that lasts until this program ends. */
export function fetchPlatform(name: string): Platform {
  if (!Object.hasOwn(PLATFORMS, name)) {
    process.stderr.write(`error: the platforms are ${Object.keys(PLATFORMS).join(", ")}\n`);
    process.exit(2);
  }
  const [bun, lz4] = [`@oven/bun-${PLATFORMS[name].bun}`, `@antoniomuso/lz4-napi-${PLATFORMS[name].lz4}`];
  const folder = mkdtempSync(join(tmpdir(), "sct-platform-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  // Without --force, npm refuses a package that is for another platform.
  const install = ["npm", "install", "--prefix", folder, "--force", "--ignore-scripts", "--loglevel=error"];
  const packages = [`${bun}@${dependencies.bun}`, `${lz4}@${dependencies["lz4-napi"]}`];
  if (!Bun.spawnSync([...install, ...packages], { stderr: "inherit" }).success) process.exit(1);
  const path = Bun.resolveSync(lz4, folder);
  return {
    compile: {
      outfile: `dist/sct-${name}`,
      target: `bun-${name}` as Bun.Build.CompileTarget,
      executablePath: join(folder, "node_modules", bun, "bin/bun"),
    },
    plugins: [{ name: "LZ4", setup: (build) => void build.onResolve({ filter: /^lz4-napi$/ }, () => ({ path })) }],
  };
}
