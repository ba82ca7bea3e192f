/** Imports point down the list of layers. One of types alone may point up, since it loads no code. */
import { expect, test } from "bun:test";
import { dirname, join } from "node:path";
import { projectFiles, readProjectFile } from "./support/folders";

const FRONT_ENDS = ["cli", "server", "library"];
const ENGINE = [
  "database",
  "syntax",
  "planner",
  "executor",
  "functions",
  "formats",
  "storage",
  "columns",
  "lookout",
  "c-library",
  "errors",
];
const PUBLIC = ["src/database", "src/c-library", "src/errors"];
const IMPORT = /\b(?:(?:import|export)\s+(type\s)?[^;"]*?from\s+|import\s*\(?|require\()"(\.[^"]*)"/g;

const layerOf = (path: string) => path.split("/")[1].replace(/\.ts$/, "");
const files = projectFiles("src/**/*.ts");
const crossings = files
  .flatMap((file) =>
    [...readProjectFile(file).matchAll(IMPORT)].map(([, isType, path]) => ({
      file,
      target: join(dirname(file), path),
      isType: Boolean(isType),
    })),
  )
  .filter(({ file, target }) => target.startsWith("src/") && layerOf(file) !== layerOf(target));

test("every file is in a layer, and the imports between layers are found", () => {
  expect(files.filter((file) => ![...FRONT_ENDS, ...ENGINE].includes(layerOf(file)))).toEqual([]);
  expect(crossings).toContainEqual({ file: "src/cli/arguments.ts", target: "src/database", isType: false });
});

test("the engine's imports point down", () => {
  const upward = crossings.filter(({ file, target, isType }) => {
    const [from, to] = [ENGINE.indexOf(layerOf(file)), ENGINE.indexOf(layerOf(target))];
    return from >= 0 && (to < 0 || (to < from && !isType));
  });
  expect(upward).toEqual([]);
});

test("the front ends use only the public API, but for the command starting the server", () => {
  const inward = crossings.filter(({ file, target }) => {
    const startsServer = layerOf(file) === "cli" && layerOf(target) === "server";
    return FRONT_ENDS.includes(layerOf(file)) && !PUBLIC.includes(target) && !startsServer;
  });
  expect(inward).toEqual([]);
});
