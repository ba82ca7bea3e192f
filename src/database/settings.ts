/** What `set` can change in a connection. */
import type { Value } from "../columns/types";
import { SctError } from "../errors";
import type { Dialect } from "../functions/definition";

export interface Settings {
  dialect: Dialect;
  /** How long a write waits for other writers. */
  lockTimeoutMs: number;
}

export const DEFAULT_SETTINGS: Settings = { dialect: "sct", lockTimeoutMs: 30_000 };
export const DIALECTS: readonly Dialect[] = ["sct", "sql"];

/** A setting checks its value, and throws if it cannot take it. */
export interface Setting {
  readonly name: string;
  apply(value: Value): void;
}

export function oneOf<Choice extends string>(name: string, value: Value, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === String(value).toLowerCase());
  if (!choice) throw new SctError("value", `${name} must be one of ${choices.join(", ")}`);
  return choice;
}

export function wholeNumber(name: string, value: Value): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= 0) return value;
  throw new SctError("value", `${name} must be a whole number that is not negative`);
}

export function settingsOf(settings: Settings): Setting[] {
  return [
    { name: "dialect", apply: (value) => Object.assign(settings, { dialect: oneOf("dialect", value, DIALECTS) }) },
    {
      name: "lock_timeout",
      apply: (value) => Object.assign(settings, { lockTimeoutMs: wholeNumber("lock_timeout", value) }),
    },
  ];
}
