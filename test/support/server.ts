/** A server on loopback, with a database of its own and a user for each permission: `await using site = await serve()`. */
import { generateKeyPairSync, sign } from "node:crypto";
import pg from "pg";
import { Database, type DatabaseOptions, makeVerifier, Section } from "../../src/database";
import { formatVerifier } from "../../src/functions/scalar/strings/passwords";
import { Server, serverConfigurationOf } from "../../src/server";
import { EXECUTABLE } from "./command";
import { TemporaryFolder } from "./folders";

const GROUPS = {
  owner: ["read", "write", "alter", "files"],
  admin: ["read", "write", "alter"],
  editor: ["read", "write"],
  reader: ["read"],
  writer: ["write"],
  builder: ["alter"],
  guest: [],
};

export const PASSWORD = "sésame";
const HASH = formatVerifier(makeVerifier(PASSWORD));

/** Each user is named as its group is. `server` is more lines for that section. */
export function configurationText(server = ""): string {
  const groups = Object.entries(GROUPS).map(([name, grants]) => `${name} = ${JSON.stringify(grants)}\n`);
  const users = Object.keys(GROUPS).map((name) => `[users.${name}]\npassword = "${HASH}"\ngroup = "${name}"\n`);
  return `[server]\nport = 0\n${server}\n[groups]\n${groups.join("")}${users.join("")}`;
}

export async function serve(server = "", options: DatabaseOptions = {}) {
  const folder = new TemporaryFolder();
  const database = new Database(folder.pathOf("database"), { threads: 2, tuning: { unsharedMs: 50 }, ...options });
  const file = Section.read(folder.write("server.toml", configurationText(server)));
  const running = await Server.start(database, serverConfigurationOf(file));
  const address = { host: "127.0.0.1", port: running.port };
  return {
    ...address,
    folder,
    /** A `pg` client that has logged in. Closing the server ends it. */
    async client(user = "owner", more = {}) {
      const client = new pg.Client({ ...address, user, password: PASSWORD, ...more }).on("error", () => {});
      await client.connect();
      return client;
    },
    async [Symbol.asyncDispose]() {
      await running.close();
      database.close();
      folder[Symbol.dispose]();
    },
  };
}

/** `sct serve` as a process, in a folder that has its `sct_rdb.toml`. */
export async function spawnServer(folder: TemporaryFolder, server = "") {
  folder.write("sct_rdb.toml", configurationText(server));
  const child = Bun.spawn([EXECUTABLE, "serve"], { cwd: folder.path, stderr: "pipe" });
  const greeting = new TextDecoder().decode((await child.stderr.getReader().read()).value);
  const port = Number(/^serving sct_data on 127\.0\.0\.1:(\d+)/.exec(greeting)?.[1]);
  if (!port) throw new Error(greeting);
  return {
    child,
    port,
    async [Symbol.asyncDispose]() {
      child.kill();
      await child.exited;
    },
  };
}

export async function valuesOf(client, text: string, values?: unknown[]) {
  return (await client.query({ text, values, rowMode: "array" })).rows;
}

/** The error that a promise is rejected with. */
export function failureOf(promise: Promise<unknown>) {
  return promise.then(
    () => Promise.reject(new Error("it did not fail")),
    (error) => error,
  );
}

function der(tag: number, ...parts: (Uint8Array | number[])[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const length =
    body.length < 128
      ? [body.length]
      : body.length < 256
        ? [0x81, body.length]
        : [0x82, body.length >> 8, body.length & 255];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}

/** Makes a self-signed certificate for 127.0.0.1, and gives its path and the lines that have a server use it. */
export function certificateIn(folder: TemporaryFolder): { path: string; lines: string } {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const sequence = (...parts) => der(0x30, ...parts);
  const algorithm = sequence(der(6, [0x2a, 0x86, 0x48, 0xce, 0x3d, 4, 3, 2]));
  const name = sequence(der(0x31, sequence(der(6, [0x55, 4, 3]), der(0x0c, Buffer.from("sct test")))));
  const validity = sequence(der(0x17, Buffer.from("200101000000Z")), der(0x18, Buffer.from("99991231235959Z")));
  const address = sequence(der(6, [0x55, 0x1d, 0x11]), der(4, sequence(der(0x87, [127, 0, 0, 1]))));
  const key = publicKey.export({ type: "spki", format: "der" });
  const signed = sequence(
    der(0xa0, der(2, [2])),
    der(2, [1]),
    algorithm,
    name,
    validity,
    name,
    key,
    der(0xa3, sequence(address)),
  );
  const whole = sequence(signed, algorithm, der(3, [0], sign("sha256", signed, privateKey))).toString("base64");
  const path = folder.write(
    "cert.pem",
    `-----BEGIN CERTIFICATE-----\n${whole.replace(/.{1,64}/g, "$&\n")}-----END CERTIFICATE-----\n`,
  );
  const keyPath = folder.write("key.pem", privateKey.export({ type: "pkcs8", format: "pem" }));
  return { path, lines: `tls_cert = "${path}"\ntls_key = "${keyPath}"` };
}
