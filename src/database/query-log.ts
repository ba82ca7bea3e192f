/** A connection's latest statements, which `set querylog = N` has it keep. */

import { readClock } from "../columns/types/calendar";
import type { Exact } from "../columns/types/exact";
import type { Value } from "../columns/types/types";

export class QueryLog {
  /** How many statements are kept. */
  size = 0;
  private rows: Value[][] = [];
  private count = 0;
  private countRead = 0;

  /** Gives what to call when the statement has ended. */
  start(text: string): (rows?: number, error?: string) => void {
    const [started, beganMs]: [Exact, number] = [readClock(), performance.now()];
    return (rows, error) => {
      const elapsedMs = Math.round((performance.now() - beganMs) * 1000) / 1000;
      this.rows.push([++this.count, started, text, rows ?? null, elapsedMs, error ?? null]);
      if (this.rows.length > this.size * 2) this.rows = this.kept();
    };
  }

  /** As the table `query_log` has them. */
  read(onlyNew: boolean): Value[][] {
    const first = onlyNew ? this.countRead : 0;
    this.countRead = this.count;
    return this.kept().filter(([number]) => Number(number) > first);
  }

  private kept(): Value[][] {
    return this.rows.slice(Math.max(0, this.rows.length - this.size));
  }
}
