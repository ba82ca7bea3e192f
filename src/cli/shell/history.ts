/** Earlier statements, kept between runs: one to a line, written as a JSON string if it has several lines. */
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const KEPT_ENTRIES = 2000;
const LONGEST_SAVED_ENTRY = 100_000;
const SECRET = /hash_passwd/i;

function lineOf(entry: string): string {
  return `${/^"|[\r\n]/.test(entry) ? JSON.stringify(entry) : entry}\n`;
}

function entryOf(line: string): string {
  try {
    return line.startsWith('"') ? String(JSON.parse(line)) : line;
  } catch {
    return line;
  }
}

/** The shell works without a history file, so a failure to read or write one is passed over. */
export class History {
  /** The oldest first. */
  entries: string[] = [];

  constructor(private readonly path = process.env.SCT_HISTORY ?? join(homedir(), ".sct_history")) {
    try {
      const lines = readFileSync(path, "utf8").split("\n").filter(Boolean);
      this.entries = lines.slice(-KEPT_ENTRIES).map(entryOf);
      if (lines.length > 2 * KEPT_ENTRIES) writeFileSync(path, this.entries.map(lineOf).join(""));
    } catch {}
  }

  /** Appends at once, so that several shells share the file and a killed one loses nothing. */
  add(entry: string): void {
    if (entry.trim() === "" || entry === this.entries.at(-1)) return;
    this.entries.push(entry);
    if (entry.length > LONGEST_SAVED_ENTRY || SECRET.test(entry)) return;
    try {
      appendFileSync(this.path, lineOf(entry), { mode: 0o600 });
    } catch {}
  }
}
