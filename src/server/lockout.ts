/** Keeps somebody who has given wrong passwords from trying again, for longer each time. */

const MINUTE_MS = 60_000;

/** How long a lock lasts, by the count of failures in a row that starts it. */
const LOCKS: Record<number, number> = {
  3: MINUTE_MS,
  5: 30 * MINUTE_MS,
  6: 15 * 24 * 60 * MINUTE_MS,
  7: Infinity,
};

const MAX_RECORDS = 100_000;
/** libpq answers a failure over TLS by trying the same password at once without it. */
const RETRY_MS = 1000;

export interface Attempt {
  readonly user: string;
  readonly address: string;
  readonly isKnownUser: boolean;
  readonly isEncrypted: boolean;
}

interface Failures {
  count: number;
  lockedUntil: number;
  retriesUntil: number;
}

export class Lockout {
  /** Apart, so that a flood of made-up names cannot push a real user's record out. */
  private readonly ofKnown = new Map<string, Failures>();
  private readonly ofUnknown = new Map<string, Failures>();

  constructor(private readonly clockMs: () => number = Date.now) {}

  /** 0 if the attempt may be made. */
  waitMs(attempt: Attempt): number {
    return Math.max(0, (this.recordsFor(attempt).get(keyOf(attempt))?.lockedUntil ?? 0) - this.clockMs());
  }

  failed(attempt: Attempt): void {
    const [records, now] = [this.recordsFor(attempt), this.clockMs()];
    const record = records.get(keyOf(attempt)) ?? { count: 0, lockedUntil: 0, retriesUntil: 0 };
    if (attempt.isEncrypted || now >= record.retriesUntil) record.lockedUntil = now + (LOCKS[++record.count] ?? 0);
    record.retriesUntil = attempt.isEncrypted ? now + RETRY_MS : 0;
    records.set(keyOf(attempt), record);
    if (records.size > MAX_RECORDS) records.delete(records.keys().next().value ?? "");
  }

  succeeded(attempt: Attempt): void {
    this.recordsFor(attempt).delete(keyOf(attempt));
  }

  private recordsFor({ isKnownUser }: Attempt): Map<string, Failures> {
    return isKnownUser ? this.ofKnown : this.ofUnknown;
  }
}

function keyOf({ user, address }: Attempt): string {
  return `${address} ${user}`;
}
