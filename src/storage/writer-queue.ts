/** One process's writers, served in the order that they came. Only the first of them asks for the lock on the folder. */
import { SctError, SQL_STATES } from "../errors";

export interface LockWait {
  /** Stands for the connection that waits. */
  readonly writer: object;
  /** By `performance.now`. */
  readonly beganMs: number;
  readonly timeoutMs: number;
  /** Throws if the user has interrupted the statement. */
  checkInterrupt(): void;
}

interface Place {
  readonly writer: object;
  wake?: () => void;
}

/** Nothing announces an interrupt, so a writer that waits looks for one this often. */
const LOOK_EVERY_MS = 100;

/** Throws once there is no time left. */
export function timeLeftMs({ beganMs, timeoutMs }: LockWait): number {
  const leftMs = beganMs + timeoutMs - performance.now();
  if (leftMs > 0) return leftMs;
  throw new SctError(
    "transaction",
    `the database is locked: another writer was still busy after ${timeoutMs / 1000} s`,
    {
      hint: "end the other transaction, or wait longer with `set lock_timeout = MILLISECONDS`",
      sqlState: SQL_STATES.locked,
    },
  );
}

export class WriterQueue {
  private readonly places: Place[] = [];

  /** The writer whose turn it is. */
  get first(): object | undefined {
    return this.places[0]?.writer;
  }

  async awaitTurn(wait: LockWait): Promise<void> {
    const place: Place = { writer: wait.writer };
    this.places.push(place);
    try {
      while (this.places[0] !== place) {
        const { promise, resolve } = Promise.withResolvers<void>();
        const timer = setTimeout(resolve, Math.min(LOOK_EVERY_MS, timeLeftMs(wait)));
        place.wake = resolve;
        await promise;
        clearTimeout(timer);
        wait.checkInterrupt();
      }
    } catch (error) {
      if (this.places[0] === place) this.endTurn();
      else this.places.splice(this.places.indexOf(place), 1);
      throw error;
    }
  }

  endTurn(): void {
    this.places.shift();
    const wake = this.places[0]?.wake;
    // Through the event loop, or readers would wait for a long queue of commits to empty.
    if (wake) setImmediate(wake);
  }
}
