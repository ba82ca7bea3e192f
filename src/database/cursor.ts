/** A running script, for a caller that asks for each thing that happens instead of being told. It runs only a batch ahead. */
import { type Batch, batchBytes } from "../columns/vector/vector";
import { type Notice, SctError } from "../errors";
import type { Script } from "../syntax/script";
import type { Connection } from "./connection";
import type { Listener, Outcome, ResultColumn } from "./listener";

export type Event =
  | { readonly kind: "columns"; readonly columns: readonly ResultColumn[] }
  | { readonly kind: "rows"; readonly batch: Batch }
  | { readonly kind: "warning"; readonly notice: Notice }
  | { readonly kind: "finished"; readonly outcome: Outcome };

const MAX_GATHERED_BYTES = 2 ** 28;

export class Cursor {
  private readonly events: Event[] = [];
  private readonly done: Promise<void>;
  private isDone = false;
  private failure?: { readonly error: unknown };
  private pace: "asked" | "gathering" | "closed" = "asked";
  private gatheredBytes = 0;
  private wakeReader = (): void => {};
  private wakeStatement = (): void => {};

  /** The script stops at its first error, which `next` throws once it has given all that came before. */
  constructor(connection: Connection, script: Script) {
    const listener: Listener = {
      columns: (columns) => this.add({ kind: "columns", columns }),
      rows: (batch) => this.addRows(batch),
      warning: (notice) => this.add({ kind: "warning", notice }),
      finished: (outcome) => this.add({ kind: "finished", outcome }),
      failed: (error) => {
        this.failure = { error };
        return "stop";
      },
    };
    const end = (): void => {
      this.isDone = true;
      this.wakeReader();
    };
    this.done = connection.run(script, listener).then(end, (error: unknown) => {
      this.failure = { error };
      end();
    });
  }

  /** Undefined at the end. */
  async next(): Promise<Event | undefined> {
    while (this.events.length === 0 && !this.isDone) {
      await new Promise<void>((resolve) => {
        this.wakeReader = resolve;
        this.wakeStatement();
      });
    }
    if (this.events.length === 0 && this.failure) throw this.failure.error;
    return this.events.shift();
  }

  /** Runs to the end and keeps the rows, which frees the connection for another statement. */
  gather(): Promise<void> {
    return this.finish("gathering");
  }

  /** Ends a query that has more rows, without failing its transaction. */
  close(): Promise<void> {
    this.events.length = 0;
    return this.finish("closed");
  }

  private finish(pace: Cursor["pace"]): Promise<void> {
    this.pace = pace;
    this.wakeStatement();
    return this.done;
  }

  private add(event: Event): void {
    if (this.pace !== "closed") this.events.push(event);
    this.wakeReader();
  }

  private async addRows(batch: Batch): Promise<"enough" | undefined> {
    this.add({ kind: "rows", batch });
    if (this.pace === "gathering") this.gatheredBytes += batchBytes(batch);
    if (this.gatheredBytes > MAX_GATHERED_BYTES)
      throw new SctError("limit", "more than the limit of 256 MB of a result were unread when another statement came", {
        hint: "read the result to its end first, or use a second connection",
      });
    if (this.pace === "asked")
      await new Promise<void>((resolve) => {
        this.wakeStatement = resolve;
      });
    return this.pace === "closed" ? "enough" : undefined;
  }
}
