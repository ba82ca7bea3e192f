/** Scripts of many short statements, as whole processes beside the `sqlite3` command. */
import { PRIME, STRIDE } from "../data";
import type { Engines } from "../engines";
import { median, printHeading, printRow, versus } from "../report";

function repeated(count: number, statement: (id: number, index: number) => string): string {
  return Array.from({ length: count }, (_, index) => `${statement((index * STRIDE) % PRIME, index)};\n`).join("");
}

export async function short(engines: Engines, rows: number): Promise<void> {
  if (!Bun.which("sqlite3")) return console.log("This suite needs the sqlite3 command.");
  const [inserts, lookUps, commits] = [20, 100, 5000].map((share) => Math.ceil(rows / share));
  const race = async (name: string, runs: number, script: string): Promise<void> => {
    const [ours, peers]: number[][] = [[], []];
    for (let run = 0; run < runs; run++) {
      const [got, wanted] = [
        await engines.sct(script),
        await engines.process(["sqlite3", "-csv", "peer.sqlite"], script),
      ];
      if (got.output !== wanted.output.replaceAll("\r", "")) throw new Error(`the answers to ${name} differ`);
      ours.push(got.elapsedMs);
      peers.push(wanted.elapsedMs);
    }
    printRow(name, ...versus(median(ours), median(peers)));
  };
  const counted = (count: number, what: string): string => `${count.toLocaleString("en-US")} ${what}`;
  printHeading("script, ms", "sct", "SQLite", "ratio");
  await race("start, and one constant", 15, "select 1;");
  await race(
    counted(inserts, "inserts in a transaction"),
    1,
    `create table accounts (id int primary key, owner text, balance int); begin;
    ${repeated(inserts, (id, index) => `insert into accounts values (${id}, 'owner${index}', ${index % 1000})`)} commit;`,
  );
  await race(
    counted(lookUps, "look-ups"),
    3,
    repeated(lookUps, (id) => `select owner, balance from accounts where id = ${id}`),
  );
  await race(
    counted(commits, "commits"),
    3,
    repeated(commits, (id) => `update accounts set balance = balance - 1 where id = ${id}`),
  );
}
