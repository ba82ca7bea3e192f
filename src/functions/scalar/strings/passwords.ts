/**
 * SCRAM-SHA-256 verifiers in PostgreSQL's form, which let a server check a password that it does not know:
 *
 *   SCRAM-SHA-256$<iterations>:<salt>$<stored key>:<server key>      the last three in Base64
 */

import { TEXT } from "../../../columns/types/types";
import { countSteps } from "../../../interrupt";
import { type FunctionDefinition, scalar } from "../../definition";
import { about, taking } from "../../shorthand";

export interface Verifier {
  readonly iterations: number;
  readonly salt: Buffer;
  readonly storedKey: Buffer;
  readonly serverKey: Buffer;
}

const ITERATIONS = 4096;
const STEPS_PER_ITERATION = 128;
const SALT_BYTES = 16;
const KEY_BYTES = 32;

/** The mappings of SASLprep, which clients apply too: odd spaces become plain, and invisible characters go. */
function prepared(password: string): string {
  return password
    .replace(/[\u00a0\u1680\u2000-\u200b\u202f\u205f\u3000]/g, " ")
    .replace(/[\u00ad\u1806\u2060\ufeff]|\u034f|[\u180b-\u180d]|\u200c|\u200d|[\ufe00-\ufe0f]/g, "")
    .normalize("NFKC");
}

/** Only a client, which knows the password, has the `clientKey`. */
export function makeVerifier(
  password: string,
  salt?: Buffer,
  iterations = ITERATIONS,
): Verifier & { clientKey: Buffer } {
  // Loading this takes milliseconds, which few runs should pay.
  const { createHash, createHmac, pbkdf2Sync, randomBytes } = require("node:crypto") as typeof import("node:crypto");
  const usedSalt = salt ?? randomBytes(SALT_BYTES);
  const salted = pbkdf2Sync(prepared(password), usedSalt, iterations, KEY_BYTES, "sha256");
  const key = (name: string): Buffer => createHmac("sha256", salted).update(name).digest();
  return {
    iterations,
    salt: usedSalt,
    clientKey: key("Client Key"),
    storedKey: createHash("sha256").update(key("Client Key")).digest(),
    serverKey: key("Server Key"),
  };
}

export function formatVerifier({ iterations, salt, storedKey, serverKey }: Verifier): string {
  return `SCRAM-SHA-256$${iterations}:${salt.toString("base64")}$${storedKey.toString("base64")}:${serverKey.toString("base64")}`;
}

/** Undefined if the text is not a verifier. */
export function parseVerifier(text: string): Verifier | undefined {
  const match = /^SCRAM-SHA-256\$([1-9]\d{0,8}):([^$:]+)\$([^$:]+):([^$:]+)$/.exec(text);
  if (!match) return undefined;
  const [salt, storedKey, serverKey] = match.slice(2).map((part) => Buffer.from(part, "base64"));
  const verifier: Verifier = { iterations: Number(match[1]), salt, storedKey, serverKey };
  return storedKey.length === KEY_BYTES && serverKey.length === KEY_BYTES && formatVerifier(verifier) === text
    ? verifier
    : undefined;
}

export function passwords(): FunctionDefinition[] {
  return [
    scalar(
      about("hash_passwd(s)", "A SCRAM-SHA-256 verifier of a password, with a new salt each time.", [
        "left(hash_passwd('secret'), 18)",
        "SCRAM-SHA-256$4096",
      ]),
      {
        ...taking([TEXT], TEXT, (password: string) => {
          countSteps(ITERATIONS * STEPS_PER_ITERATION);
          return formatVerifier(makeVerifier(password));
        }),
        volatile: true,
      },
    ),
  ];
}
