/** Lays out an error or a warning: its message, then the place with a caret under it, then the hint. */
import type { Location, Notice } from "../database";
import { visible, widthOf } from "./text";

/** How much of a long line is shown on each side of the fault. */
const CONTEXT_LENGTH = 60;

function excerpt({ source, line, column, before, marked, after }: Location): string[] {
  const shown = (text: string): string => visible(text.replaceAll("\t", " ").toWellFormed());
  const cut = (text: string): string => (text.length > CONTEXT_LENGTH ? `${text.slice(0, CONTEXT_LENGTH)}…` : text);
  const head = shown(before.length > CONTEXT_LENGTH ? `…${before.slice(-CONTEXT_LENGTH)}` : before).trimStart();
  const middle = shown(cut(marked));
  const tail = marked.length > CONTEXT_LENGTH ? "" : shown(cut(after));
  return [
    `${visible(source)}, line ${line}, column ${column}:`,
    head + middle + tail,
    " ".repeat(widthOf(head)) + "^".repeat(Math.max(1, widthOf(middle))),
  ];
}

export function formatNotice(level: "error" | "warning", { message, location, hint }: Notice): string {
  const hints = hint?.split("\n").map((line) => `hint: ${visible(line)}`) ?? [];
  const details = [...(location ? excerpt(location) : []), ...hints];
  return `${level}: ${visible(message)}\n${details.map((line) => `  ${line}\n`).join("")}`;
}
