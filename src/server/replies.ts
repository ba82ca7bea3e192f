/** Words what a statement does as messages. PostgreSQL's clients get its forms, and `native.ts` has those for our own. */
import {
  type Location,
  modifierOf,
  type Notice,
  type Outcome,
  postgresTypeOf,
  type ResultColumn,
  SctError,
  type Type,
} from "../database";
import type { Outbox } from "./messages";
import { binaryEncoder, type Encoder, textEncoder } from "./values/results";

/** What errors call the text that a client sent. */
export const QUERY_SOURCE = "query";

export type Severity = "WARNING" | "ERROR" | "FATAL";

/** The count of characters up to a place, from 1. */
function positionIn(query: string, { line, before }: Location): number {
  const earlier = query.split("\n", line - 1).reduce((count, each) => count + [...each].length + 1, 0);
  return earlier + [...before].length + 1;
}

const TAGS: Record<string, string> = {
  insert: "INSERT 0",
  "select into": "SELECT",
  explain: "SELECT",
  help: "SELECT",
  load: "COPY",
  import: "COPY",
  export: "COPY",
};

export class Replies {
  constructor(protected readonly outbox: Outbox) {}

  encoderFor(type: Type, isBinary: boolean): Encoder {
    return isBinary ? binaryEncoder(type) : textEncoder(type);
  }

  columns(columns: readonly ResultColumn[], isBinary: (column: number) => boolean): void {
    const outbox = this.outbox.start("T").uint16(columns.length);
    for (const [index, { name, type }] of columns.entries()) {
      const { oid, sizeBytes } = postgresTypeOf(type);
      // No column says which table it comes from.
      outbox.text(name).int32(0).uint16(0);
      outbox
        .int32(oid)
        .uint16(sizeBytes & 0xffff)
        .int32(modifierOf(type))
        .uint16(Number(isBinary(index)));
    }
  }

  finished(outcome: Outcome): void {
    this.outbox.start("C").text(this.tagOf(outcome));
  }

  setting(name: string, value: string): void {
    this.outbox.start("S").text(name).text(value);
  }

  notice(severity: Severity, notice: Notice, query = ""): void {
    const outbox = this.outbox.start(severity === "WARNING" ? "N" : "E");
    for (const [letter, text] of Object.entries(this.fieldsOf(severity, notice, query)))
      if (text !== undefined) outbox.raw(letter).text(text);
    outbox.text("");
  }

  protected tagOf({ command, rows }: Outcome): string {
    if (command === "truncate") return "TRUNCATE TABLE";
    if (rows === undefined) return command.toUpperCase();
    return `${command === "create table" ? "SELECT" : (TAGS[command] ?? command.toUpperCase())} ${rows}`;
  }

  protected fieldsOf(severity: Severity, notice: Notice, query: string): Record<string, string | undefined> {
    const { message, hint, location } = notice;
    const isInQuery = location?.source === QUERY_SOURCE;
    return {
      S: severity,
      V: severity,
      C: notice instanceof SctError ? notice.sqlState : "01000",
      M: message,
      H: hint,
      P: isInQuery ? String(positionIn(query, location)) : undefined,
      W: location && !isInQuery ? `${location.source}, line ${location.line}, column ${location.column}` : undefined,
    };
  }
}
