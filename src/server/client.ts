/** A connection to a server that is used as a local one is. It sends a script's statements one at a time. */
import {
  batchOf,
  type Dialect,
  interruption,
  type Listener,
  type Location,
  type ResultColumn,
  type Script,
  type Setting,
  type StatementText,
  type TransactionState,
  typesOf,
  unfinishedTransaction,
  type Value,
} from "../database";
import { SctError } from "../errors";
import { type Channel, Closed } from "./channel";
import { type Destination, dial, logIn } from "./dialling";
import { Fatal, type Message, REQUESTS } from "./messages";
import { COLUMNS_SETTING, NATIVE_OPTION, readNotice, readOutcome, readValue } from "./native";
import { QUERY_SOURCE } from "./replies";

export interface Login {
  readonly user: string;
  readonly password: string;
  readonly dialect: Dialect;
  readonly isReadOnly: boolean;
  /** The front end's own, which `set` changes too. */
  readonly settings: readonly Setting[];
}

const STATES: Record<string, TransactionState> = { I: "none", T: "open", E: "failed" };
const BATCH_ROWS = 2048;

/** A place in the text that was sent, as a place in the script that it came from. */
function inScript(location: Location | undefined, statementText: StatementText): Location | undefined {
  if (location?.source !== QUERY_SOURCE) return location;
  const [start, end] = [0, statementText.shape.length].map((at) => statementText.locate({ start: at, end: at }));
  const [isFirst, line] = [location.line === 1, start.line + location.line - 1];
  return {
    source: start.source,
    line,
    column: location.column + (isFirst ? start.column - 1 : 0),
    before: (isFirst ? start.before : "") + location.before,
    marked: location.marked,
    after: location.after + (line === end.line ? end.after : ""),
  };
}

export class Client {
  dialect: Dialect;
  transactionState: TransactionState = "none";
  private key = [0, 0];
  private columns: readonly ResultColumn[] = [];
  private rows: Value[][] = [];
  private isRunning = false;
  private isInterrupted = false;

  private constructor(
    private readonly channel: Channel,
    private readonly destination: Destination,
    private readonly login: Login,
  ) {
    this.dialect = login.dialect;
  }

  static async connect(destination: Destination, login: Login): Promise<Client> {
    const { user, password, dialect, isReadOnly, settings } = login;
    const client = new Client(await dial(destination), destination, login);
    const own = JSON.stringify(Object.fromEntries(settings.map((setting) => [setting.name, setting.show()])));
    const options = { user, dialect, default_transaction_read_only: `${isReadOnly}`, [NATIVE_OPTION]: own };
    await client.connected(async () => {
      await logIn(client.channel, destination, options, password);
      const error = await client.readUntilReady();
      if (error) throw error;
    });
    return client;
  }

  get isLost(): boolean {
    return this.channel.isClosed;
  }

  async run(script: Script, listener: Listener): Promise<"continue" | "stop"> {
    this.isInterrupted = false;
    for (let statementText = script.next(this.dialect); statementText; statementText = script.next(this.dialect)) {
      if (statementText.shape.trim() === "" && !statementText.fault) continue;
      const sent = statementText;
      const error = await this.connected(() => this.send(sent, listener)).catch((cause: unknown) => {
        if (cause instanceof SctError) return cause;
        throw cause;
      });
      if (error && (listener.failed(error) === "stop" || error.kind === "interrupted" || this.isLost)) return "stop";
    }
    return "continue";
  }

  interrupt(): void {
    this.isInterrupted = true;
    if (!this.isRunning) return;
    const cancel = (channel: Channel): void => {
      channel.outbox.start("").int32(REQUESTS.cancel).int32(this.key[0]).int32(this.key[1]);
      channel.close();
    };
    // If the server cannot be reached, the statement's own socket will say so.
    dial(this.destination).then(cancel, () => {});
  }

  finish(): SctError | undefined {
    return this.transactionState === "open" ? unfinishedTransaction() : undefined;
  }

  close(): void {
    this.channel.outbox.start("X");
    this.channel.close();
  }

  private async connected<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      this.close();
      this.transactionState = "none";
      if (!(error instanceof Closed)) throw error;
      throw new SctError("network", "the connection to the server was lost", {
        hint: "a transaction that had not committed has been rolled back",
      });
    }
  }

  private async send(statementText: StatementText, listener: Listener): Promise<SctError | undefined> {
    if (this.isInterrupted) return interruption();
    const text = statementText.textOf({ start: 0, end: statementText.shape.length });
    if (text.includes("\0"))
      return new SctError("syntax", "a statement for a server cannot hold a zero byte", { hint: "write chr(0)" });
    this.channel.outbox.start("Q").text(text);
    this.isRunning = true;
    try {
      // A server that has hung up may have said why.
      await this.channel.flush().catch(() => {});
      const error = await this.readUntilReady(listener, statementText);
      return error ?? (this.isInterrupted ? interruption() : undefined);
    } finally {
      this.isRunning = false;
    }
  }

  /** Gives the first error, the server's or the listener's. What follows that is read, but not shown. */
  private async readUntilReady(listener?: Listener, statementText?: StatementText): Promise<SctError | undefined> {
    for (let error: SctError | undefined; ; ) {
      const message = await this.channel.receive(Infinity);
      if (message.letter === "Z") {
        this.transactionState = STATES[message.character()];
        this.rows = [];
        return error;
      }
      try {
        this.take(message, error ? undefined : listener, statementText);
      } catch (cause) {
        if (!(cause instanceof SctError) || cause instanceof Fatal) throw cause;
        error ??= cause;
      }
    }
  }

  private take(message: Message, listener?: Listener, statementText?: StatementText): void {
    const { letter } = message;
    if (letter === "D" && listener) {
      message.uint16();
      this.rows.push(this.columns.map(({ type }) => readValue(type, message.value())));
    }
    if (this.rows.length > 0 && (letter !== "D" || this.rows.length >= BATCH_ROWS))
      listener?.rows(batchOf(typesOf(this.columns), this.rows.splice(0)));
    if (letter === "T") listener?.columns(this.columns);
    else if (letter === "C") listener?.finished(readOutcome(message));
    else if (letter === "K") this.key = [message.int32(), message.int32()];
    else if (letter === "S") this.takeSetting(message.text(), message.text());
    else if (letter === "E" || letter === "N") {
      const { error, isFatal } = readNotice(message);
      if (isFatal) throw new Fatal(error.kind, error.message, error);
      error.location = statementText && inScript(error.location, statementText);
      if (letter === "E") throw error;
      listener?.warning(error);
    }
  }

  private takeSetting(name: string, value: string): void {
    if (name === COLUMNS_SETTING) this.columns = JSON.parse(value) as ResultColumn[];
    else if (name === "dialect") this.dialect = value as Dialect;
    else this.login.settings.find((setting) => setting.name === name)?.apply(value);
  }
}
