/** `sct serve` and `sct connect` as processes. */
import { expect, test } from "bun:test";
import { EXECUTABLE, printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";
import { certificateIn, configurationText, PASSWORD, spawnServer } from "../support/server";
import { Terminal } from "../support/terminal";

const ENDLESS = "select count(*) from generate_series(1, 60000000000) as s (n) where n % 7 = 9;";

function login({ port }, password = PASSWORD) {
  return ["connect", "owner", password, "127.0.0.1", `${port}`];
}

test.each([
  ["", "no users are configured, so nobody could log in\n  hint: hash a password with sct"],
  ['[users.a]\npassword = "plain"', "users.a.password must be a password's hash"],
  [
    configurationText().replace('group = "owner"', 'group = "ownr"'),
    "users.owner.group must name one of the [groups]\n  hint: did you mean owner?",
  ],
  ['[groups]\na = ["all"]', 'groups.a must be a list of some of "read"'],
  ['[server]\ntls_cert = "a.pem"', 'cannot read "a.pem"'],
  ['[server]\ntls_key = "a.pem"', "server.tls_cert must be given with tls_key"],
  ["[server]\nport = 70000", "server.port must be a whole number up to 65535"],
])("the server refuses to start: %#", (configuration, message) => {
  using folder = new TemporaryFolder();
  folder.write("sct_rdb.toml", configuration);
  expect(sct(folder, ["serve"])).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test("a script prints the same over the network as it does locally, errors and warnings included", async () => {
  using folder = new TemporaryFolder();
  await using server = await spawnServer(folder);
  const script = `create table t (id u08(), name string08(true), at timestamp, price decimal(5,2), ok boolean);
insert into t values (1, "é", '2024-02-29 01:02:03.000000004', 2.5, true), (2, "", null, null, false);
select *, 1e21, 2.5f, 170141183460469231731687303715884105 from t; set format = json; select * from t where first;
select 1; select
  nme from t; select "name" from t where id = 9;
set dialect = 'sql'; set format = table; select "name" || '!' as "a b" from t; explain select id from t;
begin; delete from t; select 1 +; select 2; commit; select count(*) from t; help vacuum;
begin; delete from t`;
  const remote = sct(folder, [...login(server), "--continue-on-error"], script);
  expect(remote).toEqual(sct(folder, ["--db", "local", "--continue-on-error"], script));
  expect(remote.stderr).toContain('error: there is no column "nme"\n  stdin, line 5, column 3:');
  const choosy = "continue_on_error('42703'); select nme; select 1; select * from absent; select 2";
  expect(sct(folder, [...login(server), "--no-header"], choosy)).toMatchObject({ code: 1, stdout: "1\n" });
  expect(sct(folder, ["-c", "insert into t (id, name) values (3, 'local')"])).toEqual(printing(""));
  expect(sct(folder, [...login(server), "--no-header", "-c", "rows_of t"])).toEqual(printing("3\n"));
  expect(sct(folder, [...login(server), "--read-only", "-c", "truncate t"]).stderr).toContain("read only");
});

test("SIGTERM rolls back what is open, tells the clients, and exits with 0", async () => {
  using folder = new TemporaryFolder();
  await using server = await spawnServer(folder);
  const sql = `create table t as select 1 as a; atom_exec; delete from t; select 'started'; ${ENDLESS}`;
  const client = Bun.spawn([EXECUTABLE, ...login(server), "-c", sql], { stderr: "pipe" });
  await client.stdout.getReader().read();
  expect(
    sct(folder, [
      "serve",
      "--config",
      folder.write("again.toml", configurationText().replace("port = 0", `port = ${server.port}`)),
    ]).stderr,
  ).toContain("another program is using the port");
  server.child.kill("SIGTERM");
  expect([await server.child.exited, await client.exited, await client.stderr.text()]).toEqual([
    0,
    1,
    "error: the server is shutting down\n",
  ]);
  expect(sct(folder, ["-c", "select a from t"])).toEqual(printing("a\n1\n"));
  expect(sct(folder, [...login(server), "-c", "select 1"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("nothing is listening there"),
  });
});

test("the client checks a certificate when it is asked to", async () => {
  using folder = new TemporaryFolder();
  const { path, lines } = certificateIn(folder);
  await using server = await spawnServer(folder, `${lines}\ntls_required = true`);
  const run = (env) => {
    const { stdout, stderr } = Bun.spawnSync([EXECUTABLE, ...login(server, ""), "-c", "select 1 as a"], {
      env: { PGPASSWORD: PASSWORD, ...env },
    });
    return `${stdout}${stderr}`;
  };
  expect([run({}), run({ PGSSLMODE: "verify-full", PGSSLROOTCERT: path })]).toEqual(["a\n1\n", "a\n1\n"]);
  expect(run({ PGSSLMODE: "verify-full" })).toContain("error: cannot connect securely");
  expect(run({ PGSSLMODE: "disable" })).toContain("only connections over TLS");
  expect(run({ PGPASSWORD: "wrong" })).toContain("password authentication failed");
});

test("the shell asks for the password, completes names, and cancels with Ctrl-C", async () => {
  using folder = new TemporaryFolder();
  await using server = await spawnServer(folder);
  sct(folder, ["-c", "create table cities as select 'Oslo' as name"]);
  await using terminal = new Terminal(folder, { args: login(server, "") });
  await terminal.shows("Password for owner");
  terminal.press(`${PASSWORD}\r`);
  await terminal.shows("sct> ");
  terminal.press(`select 'go' + 'ing'; ${ENDLESS}\r`);
  await terminal.shows("going");
  terminal.press("\x03");
  await terminal.shows("error: interrupted");
  terminal.press("select * from cit\t;\r");
  await terminal.shows("Oslo");
});
