/** psql, psycopg, JDBC and libpq against the executable. They are not Node's, so `npm test` leaves this file out. */
import { afterAll, expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { PROJECT_ROOT, readProjectFile, TemporaryFolder } from "../../support/folders";
import { certificateIn, PASSWORD, spawnServer } from "../../support/server";

const folder = new TemporaryFolder();
const server = await spawnServer(folder, certificateIn(folder).lines);
const env = {
  ...process.env,
  PGHOST: "127.0.0.1",
  PGPORT: `${server.port}`,
  PGUSER: "owner",
  PGPASSWORD: PASSWORD,
  PGDATABASE: "sct",
  LC_ALL: "C.UTF-8",
};
symlinkSync(`${PROJECT_ROOT}/node_modules`, folder.pathOf("node_modules"));

afterAll(async () => {
  await server[Symbol.asyncDispose]();
  folder[Symbol.dispose]();
});

function run(command: string): string {
  const { stdout, stderr } = Bun.spawnSync(["bash", "-ec", command], { cwd: folder.path, env });
  return `${stdout}${stderr}`;
}

const JAVA = "java -cp /usr/share/java/postgresql.jar";
/** Debian's own, which sees Debian's packages. */
const PYTHON = "/usr/bin/python3";

test.each([
  ["bash", "example.sh", "bash example.sh"],
  ["js", "example.mjs", "node example.mjs"],
  ["ts", "example.ts", "node_modules/.bin/bun example.ts"],
  ["python", "example.py", `${PYTHON} example.py`],
  ["java", "Example.java", `${JAVA} Example.java`],
  ["c", "example.c", "cc example.c -I/usr/include/postgresql -lpq && ./a.out"],
])("the manual's example in %s", (language, name, command) => {
  folder.write(name, readProjectFile("docs/guide/clients.md").split(`\`\`\`${language}\n`)[1].split("```")[0]);
  expect(run(command)).toBe("tea 3.50\n");
});

test("psql lists tables, points at an error, and uses TLS", () => {
  expect(
    run("psql -Atq -c 'create view cheap as select 1' -c '\\dt' -c '\\dt it*' -c '\\dt no*' -c '\\dv' -c '\\dn'"),
  ).toBe("public|items|table|sct\npublic|items|table|sct\npublic|cheap|view|sct\npublic|sct\ntemp|sct\n");
  expect(run("psql -c 'select nme from items'")).toContain(
    "LINE 1: select nme from items\n               ^\nHINT:  did you mean name?",
  );
  expect(run("psql -c '\\conninfo'")).toContain("SSL connection");
});

test.each([
  ["psycopg", `${PYTHON} ${import.meta.dir}/check.py`],
  ["JDBC", `${JAVA} -ea ${import.meta.dir}/Check.java`],
])("%s has its types, transactions, errors and cancelling", (_, command) => {
  expect(run(command)).toBe("ok\n");
});
