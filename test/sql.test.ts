/** Runs every script under `sql/` in every mode. For one of them: `bun test sql.test -t 'grouping.sql in tiny'`. */
import { test } from "bun:test";
import { projectFiles, readProjectFile } from "./support/folders";
import { parseScript, wholeText } from "./support/script-format";
import { checkScript } from "./support/script-runner";

for (const path of projectFiles("test/sql/**/*.sql")) {
  const script = parseScript(path, wholeText(readProjectFile(path)));
  for (const mode of script.modes) test(`${path} in ${mode}`, () => checkScript(script, mode));
}
