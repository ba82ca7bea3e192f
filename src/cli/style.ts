/** How results are shown: what the options chose, and what `set` may change later. */
import { isatty } from "node:tty";
import { oneOf, type Setting, type Value, wholeNumber } from "../database";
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

function isOn(name: string, value: Value): boolean {
  return ["on", "true", "1"].includes(oneOf(name, value, ["on", "off", "true", "false", "1", "0"]));
}

export function settingsOf(style: Style): Setting[] {
  const change = (changes: Partial<Style>): void => void Object.assign(style, changes);
  return [
    { name: "format", apply: (value) => change({ format: oneOf("format", value, FORMATS) }) },
    { name: "header", apply: (value) => change({ header: isOn("header", value) }) },
    { name: "timer", apply: (value) => change({ timer: isOn("timer", value) }) },
    { name: "max_rows", apply: (value) => change({ maxRows: wholeNumber("max_rows", value) }) },
  ];
}
