/** The mixed workload that crashes and failures are injected into. Each item is one transaction. */
import { join } from "node:path";
import { IN_MEMORY } from "../../src/database";
import { Client, type Contents, rowsFrom } from "./client";

const CITIES = join(import.meta.dir, "cities.csv");
const accounts = (first: number, count: number) => rowsFrom(first, count, (id) => `'owner ${id % 7}', ${id * 10}`);

export const WORKLOAD = [
  // A first write that comes to nothing takes its folder away again.
  `begin; load cities from csv path='${CITIES}'; rollback`,
  "create table accounts (id int primary key, owner text, balance bigint not null default 0)",
  `insert into accounts values ${accounts(1, 1)}`,
  `insert into accounts values ${accounts(2, 3)}`,
  "update accounts set balance = balance + 5 where id = 2",
  "delete from accounts where id = 3",
  `insert into accounts values ${accounts(10, 50)}`,
  "create index by_balance on accounts (balance, owner)",
  "update accounts set owner = null where id = 12",
  "delete from accounts where id = 13",
  "update accounts set balance = -balance where id between 20 and 24",
  "delete from accounts where id between 30 and 55",
  `load cities from csv path='${CITIES}'`,
  "create table moves (id int unique, note text)",
  `atom_exec; update accounts set balance = balance - 7 where id = 1; insert into moves values (1, 'out');
   update accounts set balance = balance + 7 where id = 10; insert into moves values (2, 'in'); commit`,
  // These fill the log, so that one of them makes a checkpoint.
  ...[3, 4, 5, 6].map((id) => `insert into moves values (${id}, '${"long note ".repeat(15)}')`),
  "alter table accounts add opened date default '2024-02-29'",
  "insert into accounts (id) values (100)",
  "alter table accounts rename owner to holder",
  `begin; import cities from csv path='${CITIES}'; delete from moves where id = 1;
   create table rich as select id, balance from accounts where balance > 150; commit`,
  "begin; delete from accounts where id > 2; drop table moves; rollback",
  "alter table accounts modify balance decimal(12, 2)",
  "drop index by_balance",
  "rename table moves to history",
  "update history set note = 'seen' where id = 2",
  "delete from cities where name = 'Oslo'",
  "vacuum",
  "alter table cities drop founded",
  "truncate history",
  "insert into history values (1, 'again')",
  "alter table history add primary key (id, note)",
  "drop table rich",
  "begin; drop table accounts; drop table cities; create table accounts (id int); commit",
  "insert into accounts values (1), (2)",
];

/** The contents before the workload and after each item, from a database that touches no file. */
export async function expectedContents() {
  using client = Client.open(IN_MEMORY);
  const expected: Contents[] = [[]];
  for (const sql of WORKLOAD) {
    await client.run(sql);
    expected.push(await client.contents());
  }
  return expected;
}
