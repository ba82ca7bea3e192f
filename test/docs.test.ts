/** Runs the SQL in the documentation. The blocks of one page are one script. */
import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { PROJECT_ROOT, projectFiles, readProjectFile } from "./support/folders";
import { parseScript, sqlBlocks } from "./support/script-format";
import { checkScript } from "./support/script-runner";

const PAGES = [...projectFiles("README.md"), ...projectFiles("docs/**/*.md")];

for (const path of PAGES) {
  const blocks = sqlBlocks(readProjectFile(path));
  if (blocks.length > 0) test(`the examples in ${path}`, () => checkScript(parseScript(path, blocks), "memory"));
}

test("every link leads to a page, and every path of the source to a file", () => {
  const exists = (path: string) => existsSync(join(PROJECT_ROOT, path));
  const broken = PAGES.flatMap((page) => {
    const text = readProjectFile(page);
    const links = [...text.matchAll(/\]\(([\w./-]+\.md)/g)].map(([, path]) => join(dirname(page), path));
    const paths = [...text.matchAll(/`((?:[\w-]+\/)+[\w.-]+\.(?:ts|ohm))`/g)].map(([, path]) => path);
    return [...links, ...paths]
      .filter((path) => !exists(path) && !exists(`src/${path}`))
      .map((path) => `${page}: ${path}`);
  });
  expect(broken).toEqual([]);
});
