/** Lays out an error or a warning: its message, then the place with a caret under it, then the hint. */
import { isatty } from "node:tty";
import type { Location, Notice } from "../database";
import { paintFor } from "./colour";
import { fitted, visible, widthOf } from "./text";

/** How much of a long line is shown on each side of the fault. */
const CONTEXT_LENGTH = 60;

function excerpt({ source, line, column, before, marked, after }: Location): string[] {
  const shown = (text: string): string => visible(text.replaceAll("\t", " ").toWellFormed());
  const cut = (text: string): string => (text.length > CONTEXT_LENGTH ? `${text.slice(0, CONTEXT_LENGTH)}…` : text);
  let head = shown(before.length > CONTEXT_LENGTH ? `…${before.slice(-CONTEXT_LENGTH)}` : before).trimStart();
  let middle = shown(cut(marked));
  let tail = marked.length > CONTEXT_LENGTH ? "" : shown(cut(after));
  // If the terminal wrapped the line, the caret would point at something else.
  const room = (isatty(2) && process.stderr.columns ? Math.max(16, process.stderr.columns) : Infinity) - 3;
  const headRoom = Math.max(room / 2, room - widthOf(middle + tail));
  while (widthOf(head) > headRoom) head = `…${[...head].slice(2).join("")}`;
  middle = fitted(middle, room - widthOf(head));
  tail = fitted(tail, Math.max(1, room - widthOf(head + middle)));
  return [
    `${visible(source)}, line ${line}, column ${column}:`,
    head + middle + tail,
    " ".repeat(widthOf(head)) + "^".repeat(Math.max(1, widthOf(middle))),
  ];
}

export function formatNotice(level: "error" | "warning", { message, location, hint }: Notice): string {
  const hints = hint?.split("\n").map((line) => `hint: ${visible(line)}`) ?? [];
  const details = [...(location ? excerpt(location) : []), ...hints];
  const label = paintFor(2)(level, `${level}: `);
  return `${label}${visible(message)}\n${details.map((line) => `  ${line}\n`).join("")}`;
}
