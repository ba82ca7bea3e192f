/** The extended protocol: statements are parsed, bound to their parameters as portals, described and executed. */
import {
  type Parameter,
  POSTGRES_TYPES,
  type PostgresType,
  Prepared,
  postgresTypeOf,
  postgresTypeWith,
  type ResultColumn,
} from "../database";
import { plural, quote, SctError, SQL_STATES } from "../errors";
import type { Link } from "./link";
import { type Message, malformed } from "./messages";
import { isBinaryIn, Portal } from "./portal";
import { QUERY_SOURCE } from "./replies";
import { readParameter } from "./values/parameters";

interface Statement {
  readonly text: string;
  readonly prepared: Prepared;
  readonly types: readonly PostgresType[];
  /** The columns that the client was last told of, for it or for one of its portals. Drivers remember them. */
  promised?: readonly ResultColumn[];
}

interface Binding {
  readonly statement: Statement;
  readonly parameters: readonly Parameter[];
  readonly formats: readonly number[];
  promised?: readonly ResultColumn[];
  portal?: Portal;
}

const MAX_PARAMETERS = 65_535;
const MAX_NAMES = 10_000;
/** These leave a parameter's type to the server. */
const UNSPECIFIED = [0, 705];

/** A connection's statements, or its portals. The one with no name is replaced by the next. */
class Named<Item> extends Map<string, Item> {
  constructor(
    private readonly noun: string,
    private readonly states: { missing: string; taken: string },
  ) {
    super();
  }

  require(name: string): Item {
    const item = this.get(name);
    if (item) return item;
    throw new SctError("name", `there is no ${this.noun} ${quote(name)}`, { sqlState: this.states.missing });
  }

  add(name: string, item: Item): void {
    if (name !== "" && this.has(name))
      throw new SctError("name", `the ${this.noun} ${quote(name)} already exists`, { sqlState: this.states.taken });
    if (name !== "" && this.size >= MAX_NAMES)
      throw new SctError("limit", `a connection cannot have more than the limit of ${plural(MAX_NAMES, this.noun)}`);
    this.set(name, item);
  }
}

function declaredType(oid: number, index: number): PostgresType | undefined {
  const type = postgresTypeWith(oid);
  if (type || UNSPECIFIED.includes(oid)) return type;
  throw new SctError("type", `the type of $${index + 1}, number ${oid}, is not supported`, {
    hint: "send it as text; there are no arrays or binary strings",
    sqlState: SQL_STATES.notSupported,
  });
}

function formatsIn(message: Message): number[] {
  const formats = message.list(() => message.uint16());
  if (formats.some((format) => format > 1)) throw malformed("a format is neither text nor binary");
  return formats;
}

/** Whether a message is about a statement, and not a portal, and its name. */
function subjectOf(message: Message): [isStatement: boolean, name: string] {
  const [letter, name] = [message.character(), message.text()];
  message.end();
  if (letter !== "S" && letter !== "P") throw malformed("it names neither a statement nor a portal");
  return [letter === "S", name];
}

export class Extended {
  private readonly statements = new Named<Statement>("prepared statement", { missing: "26000", taken: "42P05" });
  private readonly bindings = new Named<Binding>("portal", { missing: "34000", taken: "42P03" });
  /** The portal whose statement waits for the client to ask for more rows. */
  private suspended?: Portal;

  constructor(private readonly link: Link) {}

  forget(name?: string): void {
    if (name === undefined) this.statements.clear();
    else if (this.statements.require(name)) this.statements.delete(name);
  }

  forgetUnnamed(): void {
    this.statements.delete("");
  }

  /** Frees the connection for another statement. */
  async makeWay(): Promise<void> {
    await this.suspended?.cursor.gather();
    this.suspended = undefined;
  }

  /** Portals last only as long as their transaction. */
  async closePortals(): Promise<void> {
    this.bindings.clear();
    await this.suspended?.cursor.close();
    this.suspended = undefined;
  }

  async parse(message: Message): Promise<void> {
    const { link } = this;
    const name = message.text();
    // If this one fails, a Bind must not find the one before it.
    if (name === "") this.forgetUnnamed();
    const [text, oids] = [message.text(), message.list(() => message.int32())];
    message.end();
    link.query = text;
    const prepared = await Prepared.of(link.connection, QUERY_SOURCE, text);
    if (prepared.parameterCount > MAX_PARAMETERS)
      throw new SctError(
        "limit",
        `a statement cannot have more than the limit of ${plural(MAX_PARAMETERS, "parameter")}`,
      );
    const declared = Array.from({ length: Math.max(oids.length, prepared.parameterCount) }, (_, index) =>
      declaredType(oids[index] ?? 0, index),
    );
    if (declared.includes(undefined)) await this.makeWay();
    const inferred = await prepared.parameterTypes(declared.map((each) => each?.type));
    const types = declared.map(
      (type, index) =>
        type ?? (inferred[index].kind === "integer" ? POSTGRES_TYPES.int8 : postgresTypeOf(inferred[index])),
    );
    this.statements.add(name, { text, prepared, types });
    link.channel.outbox.start("1");
  }

  async bind(message: Message): Promise<void> {
    const [name, statementName, given] = [message.text(), message.text(), formatsIn(message)];
    const [values, formats] = [message.list(() => message.value()), formatsIn(message)];
    message.end();
    const statement = this.statements.require(statementName);
    const { types } = statement;
    if (values.length !== types.length || (given.length > 1 && given.length !== types.length))
      throw new SctError(
        "network",
        `the statement has ${plural(types.length, "parameter")}, and was given ${values.length}`,
        { sqlState: "08P01" },
      );
    const parameters = values.map((value, index) =>
      readParameter(value, types[index], isBinaryIn(given, index), index + 1),
    );
    if (name === "") await this.closePortal(name);
    this.bindings.add(name, { statement, parameters, formats, promised: statement.promised });
    this.link.channel.outbox.start("2");
  }

  async describe(message: Message): Promise<void> {
    const { link } = this;
    const [isStatement, name] = subjectOf(message);
    if (!isStatement) {
      const binding = this.bindings.require(name);
      // Most clients execute a portal straight after describing it, and then one planning does for both.
      const next = link.channel.nextLetter === "E" ? executionIn(await link.receive()) : undefined;
      const describes = next?.name === name && !binding.portal;
      if (!describes) await this.describePortal(binding);
      if (next) await this.run(this.bindings.require(next.name), next.mostRows, describes);
      return;
    }
    const statement = this.statements.require(name);
    link.query = statement.text;
    statement.promised = await this.described(
      statement.prepared,
      statement.types.map(({ type }) => ({ type, value: null })),
    );
    const outbox = link.channel.outbox.start("t").uint16(statement.types.length);
    for (const { oid } of statement.types) outbox.int32(oid);
    this.tellColumns(statement.promised, []);
  }

  execute(message: Message): Promise<void> {
    const { name, mostRows } = executionIn(message);
    return this.run(this.bindings.require(name), mostRows, false);
  }

  async close(message: Message): Promise<void> {
    const [isStatement, name] = subjectOf(message);
    if (isStatement) this.statements.delete(name);
    else await this.closePortal(name);
    this.link.channel.outbox.start("3");
  }

  private async closePortal(name: string): Promise<void> {
    const portal = this.bindings.get(name)?.portal;
    this.bindings.delete(name);
    await portal?.cursor.close();
    if (portal === this.suspended) this.suspended = undefined;
  }

  private async described(
    prepared: Prepared,
    parameters: readonly Parameter[],
  ): Promise<readonly ResultColumn[] | undefined> {
    if (!prepared.endsTransaction) await this.makeWay();
    return prepared.columns(parameters);
  }

  private async describePortal(binding: Binding): Promise<void> {
    const { statement, parameters, portal, formats } = binding;
    this.link.query = statement.text;
    binding.promised = portal ? portal.columns : await this.described(statement.prepared, parameters);
    statement.promised = binding.promised;
    this.tellColumns(binding.promised, formats);
  }

  private tellColumns(columns: readonly ResultColumn[] | undefined, formats: readonly number[]): void {
    if (columns) this.link.replies.columns(columns, (index) => isBinaryIn(formats, index));
    else this.link.channel.outbox.start("n");
  }

  private async run(binding: Binding, mostRows: number, describes: boolean): Promise<void> {
    const { link } = this;
    const { statement, parameters, formats, promised } = binding;
    link.query = statement.text;
    if (!binding.portal) await (statement.prepared.endsTransaction ? this.closePortals() : this.makeWay());
    binding.portal ??= new Portal(link, statement.prepared.script(parameters), formats);
    const { portal } = binding;
    const isRepeat = portal.statements > 0;
    const sayNoRows = (): void => {
      if (describes && !portal.columns) this.tellColumns(undefined, formats);
    };
    if (!this.suspended) this.suspended = portal;
    const hasEnded = await link.timed(portal.fetch({ describes, mostRows, promised }, sayNoRows));
    if (describes) statement.promised = portal.columns;
    if (!hasEnded) return void link.channel.outbox.start("s");
    if (this.suspended === portal) this.suspended = undefined;
    if (isRepeat) link.replies.finished({ command: "select", rows: 0 });
    if (portal.statements > 0) return;
    sayNoRows();
    link.channel.outbox.start("I");
  }
}

function executionIn(message: Message): { name: string; mostRows: number } {
  const [name, rows] = [message.text(), message.int32()];
  message.end();
  return { name, mostRows: rows > 0 ? rows : Infinity };
}
