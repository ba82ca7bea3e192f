import { expect, test } from "bun:test";
import { parseArgs } from "node:util";
import fc from "fast-check";
import { tokensOf } from "../../src/cli/option-tokens";
import { seeded } from "../support/random";

test("a command line is split as Node splits it", () => {
  const words = [
    "-c",
    "-cx",
    "-h",
    "-hc",
    "-hcx",
    "-q",
    "--db",
    "--db=",
    "--db=a=b",
    "--help",
    "--help=1",
    "--no",
    "--",
    "-",
    "",
    "a b",
  ];
  const options = { command: { short: "c", value: "SQL" }, db: { value: "DIR" }, help: { short: "h" } };
  const nodeOptions = {
    command: { type: "string", short: "c" },
    db: { type: "string" },
    help: { type: "boolean", short: "h" },
  };
  const plain = ({ kind, name, rawName, value }) => ({ kind, name, rawName, value });
  const agrees = fc.property(fc.array(fc.constantFrom(...words), { maxLength: 5 }), (args) => {
    const { tokens } = parseArgs({ args, options: nodeOptions, strict: false, tokens: true });
    expect(tokensOf(args, options).map(plain)).toEqual(
      tokens.filter(({ kind }) => kind !== "option-terminator").map(plain),
    );
  });
  fc.assert(agrees, seeded(500));
});
