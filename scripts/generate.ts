/** Makes the generated modules: the grammars as recipes, which load ten times faster, and the SIMD kernels. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

interface Compiler {
  main(options: string[], hooks: object): Promise<{ error: Error | null; stderr: object }>;
}

const ROOT = dirname(import.meta.dir);

/** Writes `target` unless it was already made from the same `sources`. */
async function generate(target: string, folders: string[], make: () => Promise<string>): Promise<void> {
  const sources = [
    ...folders.flatMap((folder) =>
      readdirSync(join(ROOT, folder))
        .sort()
        .map((name) => join(folder, name)),
    ),
    "scripts/generate.ts",
    "src/syntax/ohm/recipes.ts",
    "src/syntax/ohm/shortcuts.ts",
    "package.json",
  ];
  const hash = createHash("sha256");
  for (const source of sources) hash.update(readFileSync(join(ROOT, source)));
  const heading = `// Generated from ${folders[0]} by scripts/generate.ts (${hash.digest("hex")}).\n`;
  const path = join(ROOT, target);
  if (existsSync(path) && readFileSync(path, "utf8").startsWith(heading)) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${heading}${await make()}\n`);
}

await generate("src/syntax/generated/recipes.ts", ["grammar"], async () => {
  const { grammarSource, readGrammars } = await import("./grammars");
  const { recipesOf } = await import("../src/syntax/ohm/recipes");
  const recipes = Object.entries(readGrammars()).map(
    ([dialect, grammar]) => `${dialect}: () => (${JSON.stringify(recipesOf(grammar))})`,
  );
  const keywords = [...new Set([...grammarSource().matchAll(/kw<"(\w+)">/g)].map(([, word]) => word))].sort();
  return `export const KEYWORDS: readonly string[] = ${JSON.stringify(keywords)};
export const RECIPES: Record<"sct" | "sql", () => Record<string, string>> = { ${recipes} };`;
});

async function compileKernels(folder: string, memoryOptions: string[]): Promise<string> {
  // Its declarations make globals of `min`, `load` and many more, which would hide a missing import from the checker.
  const untyped: string = "assemblyscript/asc";
  const compiler: Compiler = (await import(untyped)).default;
  let binary: Uint8Array | undefined;
  const options = [
    "-O3",
    "--runtime",
    "stub",
    "--enable",
    "simd",
    "--noAssert",
    "--initialMemory",
    "1",
    ...memoryOptions,
    "--outFile",
    "kernels.wasm",
  ];
  const { error, stderr } = await compiler.main([join(ROOT, folder, "kernels.ts"), ...options], {
    writeFile(_name: string, contents: string | Uint8Array) {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary) throw new Error(`the kernels did not compile:\n${stderr}`);
  return `export const KERNELS_BASE64: string = "${Buffer.from(binary).toString("base64")}";`;
}

const [COLUMNS, FORMATS] = ["src/columns/kernels/assembly", "src/formats/kernels/assembly"];
/** Only shared memory can grow without spoiling the arrays that lie in it. */
const SCRATCH_MEMORY = ["--importMemory", "--sharedMemory", "--maximumMemory", "65536", "--enable", "threads"];

await generate("src/columns/kernels/generated/kernels.ts", [COLUMNS], () => compileKernels(COLUMNS, SCRATCH_MEMORY));
await generate("src/formats/kernels/generated/kernels.ts", [FORMATS, COLUMNS], () => compileKernels(FORMATS, []));
