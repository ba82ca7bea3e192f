/** Listens for clients, logs them in within the limits, and stops them all when it is closed. */
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import type { Database } from "../database";
import { asReportable, plural, systemError } from "../errors";
import { Channel, Closed } from "./channel";
import type { ServerConfiguration } from "./configuration";
import type { Link } from "./link";
import { Lockout } from "./lockout";
import { authenticate, type Greeting, greet } from "./login";
import { Fatal } from "./messages";
import { Replies } from "./replies";
import { Session } from "./session";

/** Past this many sockets that have not logged in, the oldest makes way, so that idle ones cannot keep users out. */
const MAX_UNKNOWN_SOCKETS = 1000;
const TOO_MANY = "53300";
const KEEP_ALIVE_MS = 60_000;

function hangUp(channel: Channel, reason: unknown): void {
  if (!(reason instanceof Closed)) new Replies(channel.outbox).notice("FATAL", asReportable(reason));
  channel.close();
}

export class Server {
  private readonly listener = createServer((socket) => this.accept(socket));
  private readonly lockout = new Lockout();
  private readonly serving = new Map<Channel, Promise<void>>();
  private readonly unknown = new Set<Channel>();
  /** By the id that a request to cancel names. */
  private readonly sessions = new Map<number, { link: Link; secret: number }>();
  private lastId = 0;

  private constructor(
    private readonly database: Database,
    private readonly configuration: ServerConfiguration,
  ) {}

  static async start(database: Database, configuration: ServerConfiguration): Promise<Server> {
    const [server, { host, port }] = [new Server(database, configuration), configuration];
    try {
      await once(server.listener.listen(port, host), "listening");
    } catch (error) {
      throw systemError("network", `listen on ${host}:${port}`, error);
    }
    // Running out of files for one new socket must not end the others.
    server.listener.on("error", () => {});
    return server;
  }

  get port(): number {
    return (this.listener.address() as AddressInfo).port;
  }

  /** Stops the running statements, and waits until all open transactions are rolled back. */
  async close(): Promise<void> {
    this.listener.close();
    for (const channel of this.serving.keys())
      hangUp(channel, new Fatal("network", "the server is shutting down", { sqlState: "57P01" }));
    await Promise.all(this.serving.values());
  }

  private accept(socket: Socket): void {
    const channel = new Channel(socket.setKeepAlive(true, KEEP_ALIVE_MS));
    const [oldest] = this.unknown.add(channel);
    if (this.unknown.size > MAX_UNKNOWN_SOCKETS)
      hangUp(oldest, new Fatal("limit", "too many connections are waiting to log in", { sqlState: TOO_MANY }));
    const served = this.serve(channel, socket.remoteAddress ?? "")
      .then(
        () => channel.close(),
        (error: unknown) => hangUp(channel, error),
      )
      .finally(() => this.serving.delete(channel));
    this.serving.set(channel, served);
  }

  private async serve(channel: Channel, address: string): Promise<void> {
    const limitMs = this.configuration.loginTimeoutMs;
    const late = (): void =>
      hangUp(channel, new Fatal("limit", `logging in took longer than the limit of ${limitMs / 1000} s`));
    const timer = setTimeout(late, limitMs);
    const session = await this.admit(channel, address).finally(() => {
      clearTimeout(timer);
      this.unknown.delete(channel);
    });
    if (!session) return;
    const { maxConnections } = this.configuration;
    if (this.sessions.size >= maxConnections)
      throw new Fatal("limit", `the server already has its limit of ${plural(maxConnections, "connection")}`, {
        sqlState: TOO_MANY,
      });
    this.lastId = (this.lastId % 2 ** 30) + 1;
    const [id, secret] = [this.lastId, randomInt(-(2 ** 31), 2 ** 31)];
    this.sessions.set(id, { link: session.link, secret });
    channel.outbox.start("K").int32(id).int32(secret);
    await session.run().finally(() => this.sessions.delete(id));
  }

  /** Undefined for a socket that came only to cancel. */
  private async admit(channel: Channel, address: string): Promise<Session | undefined> {
    const { configuration } = this;
    const greeting = await greet(channel, configuration);
    if (greeting.kind === "cancel") return void this.cancel(greeting);
    const { options, isEncrypted } = greeting;
    const who = { user: options.get("user") ?? "", address, isEncrypted };
    const { permissions } = await authenticate(channel, configuration.users, this.lockout, who);
    return new Session(this.database, configuration, channel, options, permissions);
  }

  private cancel({ id, secret }: Greeting & { kind: "cancel" }): void {
    const session = this.sessions.get(id);
    if (session?.secret === secret) session.link.cancel();
  }
}
