/** A client that sends the protocol's messages one by one. */
import { expect } from "bun:test";
import { Closed } from "../../src/server/channel";
import { dial, logIn } from "../../src/server/dialling";
import { REQUESTS } from "../../src/server/messages";
import { readNotice } from "../../src/server/native";
import { PASSWORD } from "./server";

export const ENDLESS = "select count(*) from generate_series(1, 60000000000) as s (n) where n % 7 = 9";

/** The replies up to the next that says the server is ready, as their letters. An error has its code, and a row its text. */
export async function replies(channel, last = "Z") {
  const seen = [];
  try {
    if (!channel.isClosed) await channel.flush();
    while (!seen.at(-1)?.startsWith(last)) {
      const message = await channel.receive(Infinity);
      const { letter } = message;
      const details = {
        E: () => readNotice(message).error.sqlState,
        D: () => message.list(() => message.value()),
        Z: () => message.character(),
      };
      seen.push(letter + (details[letter]?.() ?? ""));
    }
  } catch (error) {
    if (!(error instanceof Closed)) throw error;
    seen.push("closed");
  }
  return seen.join(" ");
}

export async function loggedIn(site) {
  const destination = { ...site, tlsMode: "disable" };
  const channel = await dial(destination);
  await logIn(channel, destination, { user: "owner" }, PASSWORD);
  let message = await channel.receive(Infinity);
  while (message.letter !== "K") message = await channel.receive(Infinity);
  const key = { processID: message.int32(), secretKey: message.int32() };
  await replies(channel);
  return Object.assign(channel, key);
}

export function open({ outbox }, portal, sql) {
  outbox.start("P").text("").text(sql).uint16(0);
  outbox.start("B").text(portal).text("").uint16(0).uint16(0).uint16(0);
}

export function query(channel, sql) {
  channel.outbox.start("Q").text(sql);
  return replies(channel);
}

export function fetch(channel, portal, rows) {
  channel.outbox.start("E").text(portal).int32(rows).start("S");
  return replies(channel);
}

export async function cancel(site, { processID, secretKey }) {
  const channel = await dial(site);
  channel.outbox.start("").int32(REQUESTS.cancel).int32(processID).int32(secretKey);
  expect(await replies(channel)).toBe("closed");
}
