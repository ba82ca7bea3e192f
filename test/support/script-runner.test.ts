/** The runner must fail what it should, or no script proves anything. */
import { expect, test } from "bun:test";
import { parseScript, sqlBlocks, wholeText } from "./script-format";
import { differencesIn } from "./script-runner";

const parse = (text: string) => parseScript("a.sql", wholeText(text));
const differences = (text: string) => differencesIn(parse(text), "memory");
const TABLE = "create table t (a int); insert into t values (1), (2);\n";

test("a difference gives the file, the line, the statement and both sides", async () => {
  expect(await differences(`${TABLE}\n-- A comment.\nselect a\nfrom t;\n--> 1\n--> 3`)).toEqual([
    "a.sql:4\n    select a\n    from t;\n  expected\n    --> 1\n    --> 3\n  got\n    --> 1\n    --> 2",
  ]);
});

test.each([
  ["an unmarked result", "select 1;", "--> 1"],
  ["an unmarked empty result", "select 1 where false;", "--> (no rows)"],
  ["a result before the marked one", "select 7; select 2;\n--> 2", "--> 7"],
  ["a missing result", "drop table t;\n--> (no rows)", "(nothing)"],
  ["a NULL in place of no rows", "select null;\n--> (no rows)", "got\n    --> "],
  ["rows out of order", "select a from t;\n--> 2\n--> 1", "got\n    --> 1\n    --> 2"],
  ["a row too many", "select 1 from t;\n--~ 1", "got\n    --~ 1\n    --~ 1"],
  ["another header", "select 1 as a;\n--: b\n--> 1", "--: a"],
  ["an unmarked error", "drop table u;", '--! there is no table "u"'],
  ["another error", "drop table u;\n--! no column", '--! there is no table "u"'],
  ["a missing error", "drop table t;\n--! no table", "(nothing)"],
  ["an unmarked warning", "commit;", "--? there is no transaction"],
  ["a missing warning", "drop table t;\n--? careful", "(nothing)"],
  ["marks after a comment alone", "select 1;\n--> 1\n-- select 2;\n--> 2", "(no statement)"],
  ["other contents", "--# file f\n--| a\n--# holds f\n--| b", "got\n    --| a"],
  ["a missing file", "--# holds f\n--| b", "(no such file)"],
  ["an open transaction", "begin;", "ended before commit"],
])("%s fails", async (_, text, part) => {
  expect(await differences(TABLE + text)).toEqual([expect.stringContaining(part)]);
});

test.each([
  ["--> 1", "a.sql:1: --> must follow a statement"],
  ["select 1;\n--!", "a.sql:2: --! needs some of the message"],
  ["select 1;\n--> 1\n--~ 2", "cannot mix"],
  ["select 1;\n--| a", "must follow --# file"],
  ["--# files a", "--# takes file NAME"],
  ["--# modes -quick", "-quick is not one of -memory"],
])("%j is refused", (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test("a script can leave out a mode", () => {
  expect(parse("--# modes -reopened").modes).toEqual(parse("").modes.filter((mode) => mode !== "reopened"));
});

test("only blocks fenced as sql are taken from a page, with their lines", () => {
  const page = "Text\n```sh\nsct\n```\n````text\n```sql\nno\n```\n````\n- Item\n  ```sql\n  select 1;\n  --> 1\n  ```";
  expect(sqlBlocks(page)).toEqual([{ firstLine: 12, lines: ["select 1;", "--> 1"] }]);
});
