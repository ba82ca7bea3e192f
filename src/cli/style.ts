/** How results are shown: what the options chose, and what `set` may change later. */
import { isatty } from "node:tty";
import { isOn, oneOf, SctError, type Setting, settingIn, type Value, wholeNumber } from "../database";
import type { Arguments } from "./arguments";
import { FORMATS, type Format } from "./printers/formats";

export interface Style {
  format: Format;
  header: boolean;
  timer: boolean;
  /** A longer table on a terminal is shown as its head and its tail. 0 shows every row. */
  maxRows: number;
  /** `stop`, `continue`, or the SQLSTATEs of the errors that a script goes on after. */
  onError: string;
  /** A person is watching, and is told what each statement did. */
  readonly isWatched: boolean;
  readonly showsProgress: boolean;
}

const DEFAULT_MAX_ROWS = 40;

export function styleFor({ format, header, timer, continueOnError }: Arguments): Style {
  const isWatched = isatty(1);
  return {
    format: format ?? (isWatched ? "table" : "csv"),
    header,
    timer,
    maxRows: DEFAULT_MAX_ROWS,
    onError: continueOnError ? "continue" : "stop",
    isWatched,
    showsProgress: isatty(2) && process.env.TERM !== "dumb",
  };
}

function errorPolicy(name: string, value: Value): string {
  const text = String(value);
  if (/^(stop|continue)$/i.test(text)) return text.toLowerCase();
  if (/^\w{5}(, ?\w{5})*$/.test(text)) return text.toUpperCase();
  throw new SctError("value", `${name} must be stop, continue, or some SQLSTATEs`, {
    hint: "a table that exists is '42P07', and a duplicate key '23505'",
  });
}

export function settingsOf(style: Style): Setting[] {
  return [
    settingIn(style, "format", "format", (name, value) => oneOf(name, value, FORMATS)),
    settingIn(style, "header", "header", isOn),
    settingIn(style, "timer", "timer", isOn),
    settingIn(style, "maxRows", "max_rows", wholeNumber),
    settingIn(style, "onError", "on_error", errorPolicy),
  ];
}
