/** Imports, of types too, point down the list of layers, and no module outside the binder needs itself to load. */
import { expect, test } from "bun:test";
import { dirname, join } from "node:path";
import { projectFiles, readProjectFile } from "./support/folders";

const FRONT_ENDS = ["cli", "server", "library"];
const ENGINE = [
  ...[
    "database",
    "binder",
    "optimizer",
    "executor",
    "plan",
    "sources",
    "syntax",
    "functions",
    "formats",
    "catalog",
    "storage",
    "columns",
  ],
  ...["task-queue", "interrupt", "garbage-collection", "c-library", "heap-ballast", "errors"],
];
const PUBLIC = ["src/database/index.ts", "src/c-library.ts", "src/heap-ballast.ts", "src/errors.ts"];
const IMPORT = /\b(?:(?:import|export)\s+(type\s)?[^;"]*?from\s+|(typeof\s+)?import\s*\(?|require\()"(\.[^"]*)"/g;

const layerOf = (path: string) => path.split("/")[1].replace(/\.ts$/, "");
const files = projectFiles("src/**/*.ts");
const imports = files.flatMap((file) =>
  [...readProjectFile(file).matchAll(IMPORT)].flatMap(([, isType, isTypeOf, path]) => {
    const target = [".ts", "/index.ts"]
      .map((end) => join(dirname(file), path) + end)
      .find((each) => files.includes(each));
    return target ? [{ file, target, isType: Boolean(isType ?? isTypeOf) }] : [];
  }),
);
const crossings = imports.filter(({ file, target }) => layerOf(file) !== layerOf(target));

/** The files that load themselves, through any number of others. */
function inCircles(edges) {
  const targets = Map.groupBy(edges, ({ file }) => file);
  return [...targets.keys()].filter((start) => {
    const reached = new Set(targets.get(start).map(({ target }) => target));
    for (const file of reached) for (const { target } of targets.get(file) ?? []) reached.add(target);
    return reached.has(start);
  });
}

test("every file is in a layer, and the imports between layers are found", () => {
  expect(files.filter((file) => ![...FRONT_ENDS, ...ENGINE].includes(layerOf(file)))).toEqual([]);
  expect(crossings).toContainEqual({ file: "src/cli/arguments.ts", target: "src/database/index.ts", isType: false });
});

test("the engine's imports point down", () => {
  const rank = (path: string) => ENGINE.indexOf(layerOf(path));
  expect(crossings.filter(({ file, target }) => rank(target) < rank(file))).toEqual([]);
});

test("the front ends use only the public API, but for the command starting the server", () => {
  const inward = crossings.filter(({ file, target }) => {
    const startsServer = layerOf(file) === "cli" && layerOf(target) === "server";
    return FRONT_ENDS.includes(layerOf(file)) && !PUBLIC.includes(target) && !startsServer;
  });
  expect(inward).toEqual([]);
});

test("only the binder, which follows SQL's own recursion, has a circle at run time", () => {
  const circling = inCircles(imports.filter(({ isType }) => !isType));
  expect(circling).toContain("src/binder/query/query.ts");
  expect(circling.filter((file) => layerOf(file) !== "binder" || file.includes("/dialects/"))).toEqual([]);
});

test("the binder's core knows nothing of the vendors' dialects", () => {
  const isDialect = (path: string) => path.startsWith("src/binder/dialects/");
  expect(
    imports.filter(({ file, target }) => layerOf(file) === "binder" && !isDialect(file) && isDialect(target)),
  ).toEqual([]);
});

test("the optimizer, the executor and storage tell values apart only by their physical type", () => {
  const LOGICAL_TEST = /[tT]ypes?(\[\d\])?\.kind [!=]== "/;
  // A load works out a file's logical types, as the binder does a statement's.
  const lower = files.filter(
    (file) =>
      /^src\/(optimizer|executor|plan|storage|columns\/(vector|kernels))\//.test(file) && !file.includes("/load/"),
  );
  expect(lower.length).toBeGreaterThan(100);
  expect(lower.filter((file) => LOGICAL_TEST.test(readProjectFile(file)))).toEqual([]);
});
