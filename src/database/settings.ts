/** What `set` can change in a connection. */
import type { Value } from "../columns/types/types";
import { SctError } from "../errors";
import type { Dialect } from "../functions/definition";

export interface Settings {
  dialect: Dialect;
  /** How long a write waits for other writers. */
  lockTimeoutMs: number;
  /** What each new transaction starts as. */
  isReadOnly: boolean;
}

export const DEFAULT_SETTINGS: Settings = { dialect: "sct", lockTimeoutMs: 30_000, isReadOnly: false };
export const DIALECTS: readonly Dialect[] = ["sct", "sql"];

/** A setting checks its value, and throws if it cannot take it. */
export interface Setting {
  readonly name: string;
  /** Its value, as text that `apply` takes. */
  show(): string;
  apply(value: Value): void;
}

export function oneOf<Choice extends string>(name: string, value: Value, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === String(value).toLowerCase());
  if (!choice) throw new SctError("value", `${name} must be one of ${choices.join(", ")}`);
  return choice;
}

export function wholeNumber(name: string, value: Value): number {
  if (/^\d{1,15}$/.test(String(value))) return Number(value);
  throw new SctError("value", `${name} must be a whole number that is not negative`);
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, min: 60_000, h: 3_600_000 };

/** A whole number of milliseconds, or text such as `5s`. */
export function milliseconds(name: string, value: Value): number {
  const [, count, unit] = /^(\d+) ?(ms|s|min|h)$/.exec(String(value)) ?? [];
  return unit ? wholeNumber(name, count) * UNIT_MS[unit] : wholeNumber(name, value);
}

export function isOn(name: string, value: Value): boolean {
  return ["on", "true", "1"].includes(oneOf(name, value, ["on", "off", "true", "false", "1", "0"]));
}

/** The setting that reads and changes one property of `owner`. */
export function settingIn<Owner, Key extends keyof Owner>(
  owner: Owner,
  key: Key,
  name: string,
  read: (name: string, value: Value) => Owner[Key],
): Setting {
  return {
    name,
    show: () => (typeof owner[key] === "boolean" ? (owner[key] ? "on" : "off") : String(owner[key])),
    apply(value) {
      owner[key] = read(name, value);
    },
  };
}

const ISOLATION_LEVELS = ["serializable", "repeatable read", "read committed", "read uncommitted"];

export function settingsOf(settings: Settings, transaction: { isReadOnly: boolean }): Setting[] {
  return [
    settingIn(settings, "dialect", "dialect", (name, value) => oneOf(name, value, DIALECTS)),
    settingIn(settings, "lockTimeoutMs", "lock_timeout", milliseconds),
    settingIn(settings, "isReadOnly", "default_transaction_read_only", isOn),
    settingIn(transaction, "isReadOnly", "transaction_read_only", isOn),
    // Any level may be asked for, since the strictest meets them all.
    ...["transaction_isolation", "default_transaction_isolation"].map((name) => ({
      name,
      show: () => ISOLATION_LEVELS[0],
      apply: (value: Value) => void oneOf(name, value, ISOLATION_LEVELS),
    })),
  ];
}
