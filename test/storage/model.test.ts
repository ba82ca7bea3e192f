/** Random transactions, rollbacks, checkpoints, reopenings and power cuts, against the model in `reference.ts`. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { IN_MEMORY } from "../../src/database";
import { seeded } from "../support/random";
import { run } from "../support/results";
import { Client } from "./client";
import { anyChange, type Change, create, type Model, Refusal } from "./reference";
import { SimulatedFileSystem } from "./simulated-file-system";

const transaction = fc.record({
  changes: fc.array(anyChange, { minLength: 1, maxLength: 5 }),
  ending: fc.constantFrom("each alone", "each alone", "commit", "commit", "rollback"),
  /** Two clients take turns, so each must follow what the other wrote. */
  writer: fc.constantFrom(0, 0, 1),
  afterwards: fc.constantFrom("nothing", "nothing", "nothing", "nothing", "reopen", "power cut", "vacuum"),
  seed: fc.nat(),
});
const history = fc.array(transaction, { minLength: 1, maxLength: 25, size: "max" });

/** Gives the model after the change, or nothing if both it and the database refuse. */
async function applied(client: Client, model: Model, change: Change) {
  const error = await client.errorOf(change.sql(model));
  const next = structuredClone(model);
  try {
    change.apply(next);
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    expect(error?.message ?? "no error").toContain(refusal.message);
    return undefined;
  }
  expect(error).toBeUndefined();
  return next;
}

async function expectContents(client: Client, model: Model) {
  const found = (await client.contents()).map(({ name, rows, nextRowId }) => ({ name, rows, nextRowId }));
  const wanted = [...model].map(([name, { rows, nextRowId }]) => ({ name, rows, nextRowId }));
  expect<unknown>(found).toEqual(wanted.sort((left, right) => left.name.localeCompare(right.name)));
}

/** Gives the model as the transaction leaves it. */
async function transact(client: Client, committed: Model, changes: Change[], ending: string) {
  let model = committed;
  if (ending === "each alone") {
    for (const change of changes) model = (await applied(client, model, change)) ?? model;
    return model;
  }
  await client.run("begin");
  for (const change of changes) {
    const next = await applied(client, model, change);
    if (!next) return committed;
    model = next;
  }
  for (const [name, { rows }] of model) {
    const { values } = await run(client.connection, `select * from ${name}`);
    expect(values).toEqual(rows.map((row) => row.slice(1)));
  }
  await client.run(ending);
  return ending === "commit" ? model : committed;
}

const start = (client: Client) => transact(client, new Map(), [create("a"), create("b")], "commit");

test("a database in a folder agrees with the model, through two clients", () =>
  fc.assert(
    fc.asyncProperty(history, async (transactions) => {
      let files = new SimulatedFileSystem();
      let clients = [Client.on(files), Client.on(files)];
      let model = await start(clients[0]);
      for (const { changes, ending, writer, afterwards, seed } of transactions) {
        model = await transact(clients[writer], model, changes, ending);
        if (afterwards === "vacuum") await clients[writer].run("vacuum");
        if (afterwards === "power cut") files = files.afterPowerCut(seed);
        if (afterwards === "power cut" || afterwards === "reopen") {
          for (const client of clients) client.close();
          clients = [Client.on(files), Client.on(files)];
        }
        // Reading alters what is cached and when a delta store is folded, so it is not done every time.
        if (seed % 3 > 0) await expectContents(clients[seed % 2], model);
      }
      for (const client of clients) await expectContents(client, model);
      expect(await clients[0].faults()).toEqual([]);
      expect(clients[0].litter()).toEqual([]);
      for (const client of clients) client.close();
      expect(files.openHandles).toBe(0);
    }),
    seeded(150),
  ));

test("a database in memory agrees with the model, and so does its backup", () =>
  fc.assert(
    fc.asyncProperty(history, async (transactions) => {
      const files = new SimulatedFileSystem();
      using client = Client.open(IN_MEMORY, { files });
      let model = await start(client);
      for (const { changes, ending } of transactions) model = await transact(client, model, changes, ending);
      await expectContents(client, model);
      await client.run("backup '/copy'");
      using copy = Client.open("/copy", { files: files.afterPowerCut(1) });
      await expectContents(copy, model);
      expect(await copy.faults()).toEqual([]);
    }),
    seeded(80),
  ));
