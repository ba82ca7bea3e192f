/** A script that is running for a client, whose rows are sent as far as the client asks for them and reads them. */
import { type Batch, Cursor, postgresTypeOf, type ResultColumn, type Script, sliceBatch, valueAt } from "../database";
import { SctError, SQL_STATES } from "../errors";
import type { Link } from "./link";
import type { Encoder } from "./values/results";

/** After this much, the rows are sent and other connections get a turn. */
const FLUSH_BYTES = 2 ** 16;

/** From a list of format codes: none means text, and one stands for all. */
export function isBinaryIn(formats: readonly number[], index: number): boolean {
  return formats[formats.length === 1 ? 0 : index] === 1;
}

export interface Fetching {
  /** The rows follow a description of their columns. */
  readonly describes: boolean;
  readonly mostRows?: number;
  /** The columns that the client was told of earlier, and will read the rows by. */
  readonly promised?: readonly ResultColumn[];
}

function typesOf(columns: readonly ResultColumn[]): string {
  return columns.map(({ type }) => postgresTypeOf(type).oid).join();
}

export class Portal {
  /** Those of the latest result. */
  columns?: readonly ResultColumn[];
  statements = 0;
  readonly cursor: Cursor;
  private encoders: Encoder[] = [];
  private unsent?: Batch;

  constructor(
    private readonly link: Link,
    script: Script,
    private readonly formats: readonly number[] = [],
  ) {
    // Starting a script clears its connection's interrupt.
    link.checkCancelled();
    this.cursor = new Cursor(link.connection, script);
  }

  /** Says whether the script has ended. `beforeFinishing` is called before each statement's tag is written. */
  async fetch({ describes, mostRows = Infinity, promised }: Fetching, beforeFinishing?: () => void): Promise<boolean> {
    const { link } = this;
    for (let left = mostRows; left > 0; ) {
      const event = this.unsent ? ({ kind: "rows", batch: this.unsent } as const) : await this.cursor.next();
      if (!event) return true;
      if (event.kind === "columns") this.startResult(event.columns, describes, promised);
      else if (event.kind === "warning") link.notice("WARNING", event.notice);
      else if (event.kind === "finished") {
        beforeFinishing?.();
        link.replies.finished(event.outcome);
        this.statements++;
      } else {
        const { batch } = event;
        const count = Math.min(left, batch.rows);
        this.unsent = count < batch.rows ? sliceBatch(batch, count, batch.rows) : undefined;
        await this.send(batch, count);
        left -= count;
      }
    }
    return false;
  }

  private startResult(columns: readonly ResultColumn[], describes: boolean, promised?: readonly ResultColumn[]): void {
    const { formats, link } = this;
    if (!describes && promised && typesOf(promised) !== typesOf(columns))
      throw new SctError("type", "the types of the result have changed since the statement was described", {
        hint: "prepare it again, or cast the columns that depend on a parameter",
        sqlState: SQL_STATES.notSupported,
      });
    if (formats.length > 1 && formats.length !== columns.length)
      throw new SctError("network", `${formats.length} formats were given for ${columns.length} columns`, {
        sqlState: "08P01",
      });
    this.columns = columns;
    this.encoders = columns.map(({ type }, index) => link.replies.encoderFor(type, isBinaryIn(formats, index)));
    if (describes) link.replies.columns(columns, (index) => isBinaryIn(formats, index));
  }

  private async send({ columns }: Batch, count: number): Promise<void> {
    const { encoders, link } = this;
    const { outbox } = link.channel;
    for (let row = 0; row < count; row++) {
      outbox.start("D").uint16(columns.length);
      for (let index = 0; index < columns.length; index++) {
        const value = valueAt(columns[index], row);
        outbox.value(value === null ? null : encoders[index](value as never));
      }
      if (outbox.sizeBytes >= FLUSH_BYTES) await link.giveTurn();
    }
  }
}
