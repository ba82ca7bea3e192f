/** `help` covers the language and fits a terminal, and the function reference is current. */
import { expect, test } from "bun:test";
import { functionReference } from "../../scripts/function-reference";
import { helpOn, helpTopics } from "../../src/database/help/manual";
import { plainText } from "../../src/database/help/plain-text";
import { readProjectFile } from "../support/folders";
import { Session } from "../support/session";

const TOPICS = `create insert update delete truncate alter drop rename load import exec set help begin atom_exec commit
  rollback vacuum backup rows_of cols_of fields_of show describe select where into order group inner adj all_each first
  last range nth exists recompute project join union export csvs summarize chart shell`.split(/\s+/);

test("docs/reference/functions.md is what npm run docs makes", () => {
  expect(readProjectFile("docs/reference/functions.md")).toBe(functionReference());
});

test("every statement and step is a topic", () => {
  expect(TOPICS.filter((topic) => !helpTopics().includes(topic))).toEqual([]);
});

test("the overview fits one screen, and prose fits its width", () => {
  expect(helpOn(undefined).split("\n").length).toBeLessThanOrEqual(30);
  const lines = [...helpTopics(), "functions"].flatMap((topic) => helpOn(topic).split("\n"));
  expect(lines.filter((line) => line.length > 80 && !line.startsWith("    "))).toEqual([]);
});

test("a topic may be asked for as it is written, and a function by any of its names", async () => {
  using session = new Session();
  expect(await session.values("help order by")).toEqual(await session.values("help ORDER"));
  expect(helpOn("lcase")).toBe(helpOn("lower"));
  expect(helpOn("sum")).toContain("select sum(n) from example;");
});

test("tables become columns, and code keeps its marks", () => {
  const page =
    "## `a`\n\n| x | y |\n|---|---|\n| `a \\|\\| b` | **or**, `` `c` `` |\n\n```sql\nselect `d`;\n--! no\n```\n";
  expect(plainText(page)).toBe("a\n\n  x       y\n  a || b  or, `c`\n\n    select `d`;\n    --> error: no");
});
