/** A connection's first messages: the choice of TLS, and then a request to cancel, or a user's name and password. */
import { TLSSocket } from "node:tls";
import { plural, quote } from "../errors";
import type { Channel } from "./channel";
import type { ServerConfiguration, User } from "./configuration";
import type { Attempt, Lockout } from "./lockout";
import { AUTHENTICATION, Fatal, type Message, malformed, PROTOCOL_VERSION, REQUESTS, textOf } from "./messages";
import { challenge, decoyFor, MECHANISM } from "./scram";

export type Greeting =
  | { readonly kind: "cancel"; readonly id: number; readonly secret: number }
  | { readonly kind: "start"; readonly options: ReadonlyMap<string, string>; readonly isEncrypted: boolean };

const MAX_MESSAGE_BYTES = 10_000;
const MAX_USER_LENGTH = 256;
const REFUSED = "28000";

function optionsOf(channel: Channel, version: number, message: Message): Map<string, string> {
  if (version >> 16 !== PROTOCOL_VERSION >> 16)
    throw new Fatal("network", "this server speaks only version 3 of PostgreSQL's protocol", { sqlState: "0A000" });
  const options = new Map<string, string>();
  for (let name = message.text(); name !== ""; name = message.text()) options.set(name, message.text());
  message.end();
  const extensions = [...options.keys()].filter((name) => name.startsWith("_pq_."));
  if (version !== PROTOCOL_VERSION || extensions.length > 0) {
    channel.outbox.start("v").int32(PROTOCOL_VERSION).int32(extensions.length);
    for (const name of extensions) channel.outbox.text(name);
  }
  return options;
}

export async function greet(channel: Channel, { tls, requiresTls }: ServerConfiguration): Promise<Greeting> {
  const asked = new Set<number>();
  for (let isEncrypted = false; ; ) {
    const message = await channel.receive(MAX_MESSAGE_BYTES, false);
    const request = message.int32();
    if (request === REQUESTS.cancel) return { kind: "cancel", id: message.int32(), secret: message.int32() };
    if (request !== REQUESTS.tls && request !== REQUESTS.gss) {
      const options = optionsOf(channel, request, message);
      if (isEncrypted || !requiresTls) return { kind: "start", options, isEncrypted };
      throw new Fatal("permission", "this server takes only connections over TLS", { sqlState: REFUSED });
    }
    if (isEncrypted || asked.has(request)) throw malformed("encryption was asked for twice");
    asked.add(request);
    isEncrypted = request === REQUESTS.tls && tls !== undefined;
    channel.outbox.raw(isEncrypted ? "S" : "N");
    await channel.flush();
    if (isEncrypted) channel.secure((socket) => new TLSSocket(socket, { isServer: true, secureContext: tls }));
  }
}

function lockedOut(waitMs: number): Fatal {
  const minutes = Math.ceil(waitMs / 60_000);
  const span = minutes > 60 ? plural(Math.ceil(minutes / 24 / 60), "day") : plural(minutes, "minute");
  const until = waitMs === Infinity ? "until the server restarts" : `for ${span}`;
  return new Fatal("permission", `too many wrong passwords: this user is locked out from this address ${until}`, {
    sqlState: REFUSED,
  });
}

async function answerTo(channel: Channel): Promise<Message> {
  await channel.flush();
  const message = await channel.receive(MAX_MESSAGE_BYTES);
  if (message.letter !== "p") throw malformed("a password was asked for");
  return message;
}

/** An unknown user goes through the same steps as a known one, and fails as a wrong password does. */
export async function authenticate(
  channel: Channel,
  users: ReadonlyMap<string, User>,
  lockout: Lockout,
  who: Omit<Attempt, "isKnownUser">,
): Promise<User> {
  if (who.user === "" || who.user.length > MAX_USER_LENGTH)
    throw new Fatal("permission", `a user's name must have from 1 to ${MAX_USER_LENGTH} characters`, {
      sqlState: REFUSED,
    });
  const [user, [anyone]] = [users.get(who.user), users.values()];
  const [attempt, decoy] = [{ ...who, isKnownUser: user !== undefined }, decoyFor(who.user, anyone.verifier)];
  channel.outbox.start("R").int32(AUTHENTICATION.offer).text(MECHANISM).text("");
  const first = await answerTo(channel);
  if (first.text() !== MECHANISM) throw malformed(`the only way to log in is ${MECHANISM}`);
  const { message, check } = challenge(user?.verifier ?? decoy, textOf(first.value() ?? Buffer.alloc(0)));
  channel.outbox.start("R").int32(AUTHENTICATION.challenge).raw(message);
  const proof = textOf((await answerTo(channel)).bytes());
  // Looking only now keeps many connections that were opened at once from each getting a guess.
  const waitMs = lockout.waitMs(attempt);
  if (waitMs > 0) throw lockedOut(waitMs);
  const signature = check(proof);
  if (!signature || !user) {
    lockout.failed(attempt);
    throw new Fatal("permission", `password authentication failed for user ${quote(who.user)}`, { sqlState: "28P01" });
  }
  lockout.succeeded(attempt);
  channel.outbox.start("R").int32(AUTHENTICATION.signature).raw(signature);
  channel.outbox.start("R").int32(AUTHENTICATION.done);
  return user;
}
