/** A client's first messages: it opens the socket, agrees on TLS, and proves its password. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, isIP } from "node:net";
import { connect as connectSecurely, type TLSSocket } from "node:tls";
import { SctError, systemError } from "../errors";
import { Channel } from "./channel";
import { AUTHENTICATION, type Message, PROTOCOL_VERSION, REQUESTS, textOf } from "./messages";
import { readNotice } from "./native";
import { introduce, MECHANISM } from "./scram";

/** As libpq names them. Only the last checks whose certificate it is. */
export const TLS_MODES = ["disable", "prefer", "require", "verify-full"] as const;

export interface Destination {
  readonly host: string;
  readonly port: number;
  readonly tlsMode: (typeof TLS_MODES)[number];
  /** A file of the certificates to trust, in place of the system's. */
  readonly trustedPath?: string;
}

const MAX_MESSAGE_BYTES = 10_000;

export async function dial({ host, port }: Destination): Promise<Channel> {
  const socket = connect(port, host);
  await once(socket, "connect").catch((error: unknown) => {
    throw systemError("network", `connect to ${host}:${port}`, error);
  });
  return new Channel(socket);
}

function notOurs({ host, port }: Destination): SctError {
  return new SctError("network", `what is listening on ${host}:${port} is not an sct server`);
}

async function encrypt(channel: Channel, destination: Destination): Promise<void> {
  const { host, tlsMode, trustedPath } = destination;
  channel.outbox.start("").int32(REQUESTS.tls);
  await channel.flush();
  const answer = (await channel.take(1)).toString();
  if (answer === "N" && tlsMode === "prefer") return;
  if (answer !== "S")
    throw answer === "N" ? new SctError("network", "the server does not offer TLS") : notOurs(destination);
  try {
    const ca = trustedPath && tlsMode === "verify-full" ? readFileSync(trustedPath) : undefined;
    const options = {
      host,
      servername: isIP(host) ? undefined : host,
      ca,
      rejectUnauthorized: tlsMode === "verify-full",
    };
    await new Promise((resolve, reject) =>
      channel.secure(
        (socket): TLSSocket => connectSecurely({ ...options, socket }, () => resolve(socket)).on("error", reject),
      ),
    );
  } catch (error) {
    throw new SctError("network", `cannot connect securely: ${(error as Error).message}`);
  }
}

/** Leaves the channel just before the server's settings arrive. */
export async function logIn(
  channel: Channel,
  destination: Destination,
  options: Record<string, string>,
  password: string,
): Promise<void> {
  const expect = async (step: number): Promise<Message> => {
    await channel.flush().catch(() => {});
    const message = await channel.receive(MAX_MESSAGE_BYTES);
    if (message.letter === "E") throw readNotice(message).error;
    if (message.letter !== "R" || message.int32() !== step) throw notOurs(destination);
    return message;
  };
  if (destination.tlsMode !== "disable") await encrypt(channel, destination);
  const outbox = channel.outbox.start("").int32(PROTOCOL_VERSION);
  for (const text of [...Object.entries(options).flat(), ""]) outbox.text(text);
  await expect(AUTHENTICATION.offer);
  const { message, answer } = introduce(password);
  outbox.start("p").text(MECHANISM).value(message);
  const proof = answer(textOf((await expect(AUTHENTICATION.challenge)).bytes()));
  outbox.start("p").raw(proof.message);
  if (textOf((await expect(AUTHENTICATION.signature)).bytes()) !== proof.expected)
    throw new SctError("network", "the server could not prove that it knows this user's password");
  await expect(AUTHENTICATION.done);
}
