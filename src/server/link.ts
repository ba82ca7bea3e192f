/** What joins one client to its connection: the socket, the wording of replies, and the clocks that bound its waits. */
import { type Connection, interruption, type Notice } from "../database";
import type { Channel } from "./channel";
import type { ServerConfiguration } from "./configuration";
import { Fatal, type Message } from "./messages";
import type { Replies, Severity } from "./replies";

/** A client that sends many messages at once keeps this thread for no longer than this. */
const TURN_MS = 5;

export class Link {
  /** The text that errors point into. */
  query = "";
  statementTimeoutMs = 0;
  /** It outlasts a message, since a cancel may come between the Parse and the Execute of the statement that it means. */
  private isCancelled = false;
  private isIdle = false;
  private turnEnds = 0;

  constructor(
    readonly channel: Channel,
    readonly replies: Replies,
    readonly connection: Connection,
    private readonly limits: Pick<ServerConfiguration, "maxMessageBytes" | "idleTransactionTimeoutMs">,
  ) {}

  notice(severity: Severity, notice: Notice): void {
    this.replies.notice(severity, notice, this.query);
  }

  /** Stops the statement that is running or about to, if there is one. */
  cancel(): void {
    if (this.isIdle && !this.channel.hasUnread) return;
    this.isCancelled = true;
    this.connection.interrupt();
    this.channel.wake();
  }

  checkCancelled(): void {
    if (this.isCancelled || this.channel.isClosed) throw interruption();
  }

  /** The client is about to be told that all it asked for has ended. */
  forgetCancel(): void {
    this.isCancelled = false;
  }

  /** Tells the client why, and hangs up. */
  end(reason: Notice): void {
    this.notice("FATAL", reason);
    this.channel.close();
  }

  async receive(): Promise<Message> {
    if (this.channel.hasUnread && performance.now() > this.turnEnds) await this.yieldThread();
    // A cancel that came too late for the last statement is not for one that has yet to be sent.
    this.isCancelled &&= this.channel.hasUnread;
    this.isIdle = true;
    const message = await this.patiently(this.channel.receive(this.limits.maxMessageBytes));
    this.isIdle = false;
    return message;
  }

  flush(): Promise<void> {
    return this.patiently(this.channel.flush());
  }

  /** Cancels work that takes longer than `statement_timeout`. */
  timed<Result>(work: Promise<Result>): Promise<Result> {
    if (this.statementTimeoutMs === 0) return work;
    const timer = setTimeout(() => this.cancel(), Math.min(this.statementTimeoutMs, 2 ** 31 - 1));
    return work.finally(() => clearTimeout(timer));
  }

  /** For the midst of a long reply. */
  async giveTurn(): Promise<void> {
    await this.patiently(this.channel.flush(() => this.isCancelled));
    await this.yieldThread();
    this.checkCancelled();
  }

  private async yieldThread(): Promise<void> {
    await new Promise(setImmediate);
    this.turnEnds = performance.now() + TURN_MS;
  }

  /** Waits for the client, but not for long while other writers may be waiting for it. */
  private patiently<Result>(waiting: Promise<Result>): Promise<Result> {
    if (!this.connection.isWriter) return waiting;
    const limitMs = this.limits.idleTransactionTimeoutMs;
    const message = `the transaction was idle for longer than the limit of ${limitMs / 1000} s, so it was rolled back`;
    const timer = setTimeout(() => this.end(new Fatal("transaction", message, { sqlState: "25P03" })), limitMs);
    return waiting.finally(() => clearTimeout(timer));
  }
}
