/** Runs the SQL in the documentation. The blocks of one page are one script. */
import { test } from "bun:test";
import { projectFiles, readProjectFile } from "./support/folders";
import { parseScript, sqlBlocks } from "./support/script-format";
import { checkScript } from "./support/script-runner";

for (const path of [...projectFiles("README.md"), ...projectFiles("docs/**/*.md")]) {
  const blocks = sqlBlocks(readProjectFile(path));
  if (blocks.length > 0) test(`the examples in ${path}`, () => checkScript(parseScript(path, blocks), "memory"));
}
