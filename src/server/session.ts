/** One client from its login to its leaving: answers each of its messages in turn. */
import {
  checkSyntax,
  type Database,
  milliseconds,
  type Permission,
  Script,
  type Setting,
  settingIn,
} from "../database";
import { asReportable, quote } from "../errors";
import { type Channel, Closed } from "./channel";
import type { ServerConfiguration } from "./configuration";
import { Extended } from "./extended";
import { Link } from "./link";
import { Fatal, type Message, malformed } from "./messages";
import { NATIVE_OPTION, NativeReplies } from "./native";
import { Portal } from "./portal";
import { QUERY_SOURCE, Replies } from "./replies";
import { clientSettings, postgresSettings, REPORTED, startingValues } from "./settings";

const STATUS_LETTERS = { none: "I", open: "T", failed: "E" };
/** A client that sends on without asking for its replies is still sent them once they are this many. */
const MAX_UNSENT_BYTES = 2 ** 16;

export class Session {
  readonly link: Link;
  private readonly extended: Extended;
  private readonly reported = new Map<Setting, string | undefined>();
  /** After an error in the extended protocol, messages are ignored up to the next Sync. */
  private isSkipping = false;

  /** `options` are those of the client's first message. */
  constructor(
    database: Database,
    configuration: ServerConfiguration,
    channel: Channel,
    options: ReadonlyMap<string, string>,
    permissions: ReadonlySet<Permission>,
  ) {
    const native = options.get(NATIVE_OPTION);
    const replies = new (native ? NativeReplies : Replies)(channel.outbox);
    const moreSettings = [
      ...postgresSettings(options.get("user") ?? ""),
      ...(native ? clientSettings(native, replies) : []),
    ];
    const connection = database.connect({
      dialect: configuration.dialect,
      permissions,
      moreSettings,
      defersCommits: !native,
      refusesAfterFailure: !native,
      forgetPrepared: (name) => this.extended.forget(name),
    });
    this.link = new Link(channel, replies, connection, configuration);
    this.extended = new Extended(this.link);
    moreSettings.push(settingIn(this.link, "statementTimeoutMs", "statement_timeout", milliseconds));
    connection.startFrom(startingValues(options));
    for (const setting of connection.settingsIn({ isReadOnly: false }))
      if (REPORTED.includes(setting.name)) this.reported.set(setting, undefined);
    channel.onClose = () => connection.interrupt();
    // A client must take a setting's value at any time, and this one never changes.
    channel.writeProbe = (outbox) => new Replies(outbox).setting("integer_datetimes", "on");
  }

  /** Whatever is not committed by the end is rolled back. */
  async run(): Promise<void> {
    const { link } = this;
    try {
      await this.ready();
      for (let message = await link.receive(); message.letter !== "X"; message = await link.receive()) {
        if (link.channel.isClosed) return;
        await this.answer(message);
        if (link.channel.outbox.sizeBytes > MAX_UNSENT_BYTES) await link.flush();
      }
    } finally {
      await this.extended.closePortals();
      link.connection.close();
    }
  }

  private async answer(message: Message): Promise<void> {
    const { letter } = message;
    if (letter === "S" || letter === "H") message.end();
    if (letter === "H") return this.link.flush();
    if (letter === "S") this.isSkipping = false;
    else if (!"QPBDEC".includes(letter)) throw malformed(`no message starts with ${quote(letter)}`);
    else if (this.isSkipping) return;
    else if (letter === "Q") await this.reporting(() => this.query(message));
    else {
      this.isSkipping = !(await this.reporting(() => this.step(message)));
      // The client may be waiting for this before it sends its Sync.
      if (this.isSkipping) await this.link.flush();
      return;
    }
    if (this.link.connection.transactionState !== "open") await this.extended.closePortals();
    await this.reporting(() => this.link.connection.commitDeferred());
    await this.ready();
  }

  private step(message: Message): Promise<void> {
    const steps: Record<string, "parse" | "bind" | "describe" | "execute" | "close"> = {
      P: "parse",
      B: "bind",
      D: "describe",
      E: "execute",
      C: "close",
    };
    return this.extended[steps[message.letter]](message);
  }

  private async query(message: Message): Promise<void> {
    const { link } = this;
    this.extended.forgetUnnamed();
    link.query = message.text();
    message.end();
    await this.extended.makeWay();
    await checkSyntax(link.connection, QUERY_SOURCE, link.query);
    const portal = new Portal(link, Script.of(QUERY_SOURCE, link.query));
    try {
      await link.timed(portal.fetch({ describes: true }));
    } catch (error) {
      link.connection.interrupt();
      await portal.cursor.close();
      throw error;
    }
    if (portal.statements === 0) link.channel.outbox.start("I");
  }

  /** Tells the client of an error that leaves its connection usable. Says whether there was none. */
  private async reporting(work: () => Promise<void>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      if (error instanceof Fatal || error instanceof Closed) throw error;
      await this.extended.closePortals();
      this.link.connection.abort();
      this.link.notice("ERROR", asReportable(error));
      return false;
    }
  }

  private ready(): Promise<void> {
    const { link, reported } = this;
    for (const [setting, known] of reported) {
      if (setting.show() !== known) link.replies.setting(setting.name, setting.show());
      reported.set(setting, setting.show());
    }
    link.forgetCancel();
    link.channel.outbox.start("Z").raw(STATUS_LETTERS[link.connection.transactionState]);
    return link.flush();
  }
}
