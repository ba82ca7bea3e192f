/** Colour, by what it marks. Only a terminal gets any, and not under `NO_COLOR`. */
import { isatty } from "node:tty";

const CODES = {
  strong: "1",
  faint: "2",
  error: "1;31",
  warning: "1;33",
  keyword: "34",
  text: "32",
  number: "35",
  bar: "36",
};

export type Role = keyof typeof CODES;
export type Paint = (role: Role | undefined, text: string) => string;

export function paintFor(handle: number): Paint {
  const isColoured = isatty(handle) && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return (role, text) => (isColoured && role && text ? `\x1b[${CODES[role]}m${text}\x1b[0m` : text);
}
