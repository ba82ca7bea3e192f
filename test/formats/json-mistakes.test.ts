/** Text that is not JSON is refused with its line, its cause and its cure. */
import { expect, test } from "bun:test";
import { Session } from "../support/session";

const GOOD = '{"a":1}';

async function errorFor(text: string): Promise<string> {
  using session = new Session();
  const { error } = await session.attempt(`select * from '${session.folder.write("bad.json", text)}'`);
  return `${error?.message}\n${error?.hint}`;
}

test.each([
  ['{"a":1,}', "no trailing comma\nremove the comma"],
  ['{"a":[1,2, ]}', "no trailing comma"],
  ['{"a":{"b":{"c":1,}}}', "no trailing comma"],
  ["// a note", "no comments\nremove the comment"],
  ['{"a":1 /* a note */}', "no comments"],
  ['{"a":[1, # 5" ]}', "no comments"],
  ["{'a':1}", "no single quotes\nput keys and strings in double quotes"],
  [`{"a":['5"']}`, "no single quotes"],
  ["{a:1}", "no unquoted keys\nput the key in double quotes"],
  ['{"a":{b:1}}', "no unquoted keys"],
  ['{"a":True}', "are Python, and not JSON\nwrite true, false and null"],
  ['{"a":[None]}', "are Python"],
  ['{"a":1 "b":2}', "a comma is missing\nadd the comma"],
  ['{"a":["c:\\q"]}', "is not JSON\na backslash"],
])("%s", async (bad, cause) => {
  for (const text of [`${GOOD}\n${bad}\n${GOOD}\n`, `[${GOOD},\n${bad},\n${GOOD}]`]) {
    const error = await errorFor(text);
    expect(error).toContain("bad.json, line 2: ");
    expect(error).toContain(cause);
  }
});

test.each([
  [`[${GOOD},\n${GOOD},\n]`, /line 2: .*no trailing comma/],
  [`[${GOOD}\n${GOOD}]`, /line 2: .*a comma is missing between two records/],
  [`${GOOD},\n${GOOD}`, /line 1: .*only the records of an array have commas/],
  [`${GOOD}\n{"a":[1\n${GOOD}\n`, /line 2: .*the line is cut short/],
  ['{"a":[1,\n2,\n3,\n]}', /line 1: 2 lines further on, .*no trailing comma/],
])("%j", async (text, expected) => {
  expect(await errorFor(text)).toMatch(expected);
});

test("a file that is cut at any byte says so", async () => {
  const text = '[{"a":-1.5e+3, "b":[true,{"c":"d\\u00e9"}], "e":false},\n{"a":null}]';
  for (let length = 1; length < text.length; length++)
    expect(await errorFor(text.slice(0, length)), text.slice(0, length)).toContain("the file is cut short");
});
