/** The server's part of the configuration: where it listens, its limits, and who may log in. */

import { readFileSync } from "node:fs";
import { createSecureContext, type SecureContext } from "node:tls";
import {
  type Dialect,
  PERMISSIONS,
  type Permission,
  parseVerifier,
  RULES,
  type Rule,
  type Section,
  type Verifier,
} from "../database";
import { quote, SctError, suggestion, systemError } from "../errors";

export const DEFAULT_ADDRESS = { host: "127.0.0.1", port: 55_555 };

export interface User {
  readonly verifier: Verifier;
  readonly permissions: ReadonlySet<Permission>;
}

export interface ServerConfiguration {
  readonly host: string;
  readonly port: number;
  /** What a client starts in, unless it asks for another. */
  readonly dialect: Dialect;
  readonly tls?: SecureContext;
  readonly requiresTls: boolean;
  readonly maxConnections: number;
  readonly maxMessageBytes: number;
  readonly loginTimeoutMs: number;
  readonly idleTransactionTimeoutMs: number;
  readonly users: ReadonlyMap<string, User>;
}

const PORT: Rule<number> = {
  expected: "a whole number up to 65535",
  accepts: (value): value is number => RULES.whole.accepts(value) && value < 2 ** 16,
};

const GRANTS: Rule<Permission[]> = {
  expected: `a list of some of ${PERMISSIONS.map(quote).join(", ")}`,
  accepts: (value): value is Permission[] => Array.isArray(value) && value.every((each) => PERMISSIONS.includes(each)),
};

const HASHING = `sct --no-header -c 'select hash_passwd("PASSWORD")'`;

function usersOf(file: Section): Map<string, User> {
  const [listed, users] = [file.section("groups"), file.section("users")];
  const groups = new Map(listed.keys.map((name) => [name, new Set(listed.get(name, GRANTS))]));
  const userOf = (user: Section): User => {
    const verifier = parseVerifier(user.get("password", RULES.text) ?? "");
    if (!verifier) throw user.wrong("password", "must be a password's hash", `make one with ${HASHING}`);
    const group = user.get("group", RULES.text) ?? "";
    const permissions = groups.get(group);
    if (permissions) return { verifier, permissions };
    throw user.wrong("group", "must name one of the [groups]", suggestion(group, groups.keys()));
  };
  return new Map(users.keys.map((name) => [name, userOf(users.section(name))]));
}

function tlsOf(server: Section): SecureContext | undefined {
  const keys = ["tls_cert", "tls_key"];
  const paths = keys.map((key) => server.get(key, RULES.text));
  if (paths.every((path) => path === undefined)) return undefined;
  const [cert, key] = paths.map((path, index) => {
    if (path === undefined) throw server.wrong(keys[index], `must be given with ${keys[1 - index]}`);
    try {
      return readFileSync(path);
    } catch (error) {
      throw systemError("file", `read ${quote(path)}`, error);
    }
  });
  try {
    return createSecureContext({ cert, key });
  } catch (error) {
    throw server.wrong("tls_cert", "and tls_key must be a certificate and its key, in PEM", (error as Error).message);
  }
}

export function noUsers(path: string): SctError {
  const steps = [
    `hash a password with ${HASHING}, and put this in ${path}:`,
    "  [groups]",
    `  owners = [${PERMISSIONS.map(quote).join(", ")}]`,
    "  [users.NAME]",
    '  password = "SCRAM-SHA-256$..."',
    '  group = "owners"',
  ];
  return new SctError("value", "no users are configured, so nobody could log in", { hint: steps.join("\n") });
}

export function serverConfigurationOf(file: Section): ServerConfiguration {
  const server = file.section("server");
  const [tls, requiresTls] = [tlsOf(server), server.get("tls_required", RULES.flag) ?? false];
  if (requiresTls && !tls) throw server.wrong("tls_required", "needs tls_cert and tls_key");
  return {
    host: server.get("host", RULES.text) ?? DEFAULT_ADDRESS.host,
    port: server.get("port", PORT) ?? DEFAULT_ADDRESS.port,
    dialect: file.get("dialect", RULES.dialect) ?? "sql",
    tls,
    requiresTls,
    maxConnections: server.get("max_connections", RULES.positive) ?? 100,
    maxMessageBytes: server.get("max_message_size", RULES.positive) ?? 64 * 2 ** 20,
    loginTimeoutMs: (server.get("login_timeout", RULES.seconds) ?? 10) * 1000,
    idleTransactionTimeoutMs: (server.get("idle_transaction_timeout", RULES.seconds) ?? 60) * 1000,
    users: usersOf(file),
  };
}
