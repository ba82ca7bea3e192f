/** How results are shown: what the options chose, and what `set` may change later. */
import { isatty } from "node:tty";
import { isOn, oneOf, type Setting, settingIn, wholeNumber } from "../database";
import type { Arguments } from "./arguments";
import { FORMATS, type Format } from "./printers/formats";

export interface Style {
  format: Format;
  header: boolean;
  timer: boolean;
  /** A longer table on a terminal is shown as its head and its tail. 0 shows every row. */
  maxRows: number;
  readonly continueOnError: boolean;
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
    continueOnError,
    isWatched,
    showsProgress: isatty(2) && process.env.TERM !== "dumb",
  };
}

export function settingsOf(style: Style): Setting[] {
  return [
    settingIn(style, "format", "format", (name, value) => oneOf(name, value, FORMATS)),
    settingIn(style, "header", "header", isOn),
    settingIn(style, "timer", "timer", isOn),
    settingIn(style, "maxRows", "max_rows", wholeNumber),
  ];
}
