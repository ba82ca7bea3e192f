/** Reads a TOML configuration file. Every key is optional; a wrong type is an error, and an unknown key a warning. */

import { readFileSync } from "node:fs";
import { type Notice, quote, SctError, suggestion, systemError } from "../errors";
import type { Dialect } from "../functions/definition";
import type { DatabaseOptions } from "./database";
import { DIALECTS } from "./settings";

/** Checks one key's value, and gives it back or says what it must be. */
export interface Rule<Value> {
  readonly expected: string;
  accepts(value: unknown): value is Value;
}

function wholeFrom(least: number): Rule<number> {
  return {
    expected: `a whole number from ${least}`,
    accepts: (value): value is number => Number.isSafeInteger(value) && (value as number) >= least,
  };
}

export const RULES = {
  text: { expected: "text in quotes", accepts: (value) => typeof value === "string" && value !== "" } as Rule<string>,
  flag: { expected: "true or false", accepts: (value) => typeof value === "boolean" } as Rule<boolean>,
  share: {
    expected: "a number from 0 to 1",
    accepts: (value) => typeof value === "number" && value >= 0 && value <= 1,
  } as Rule<number>,
  table: {
    expected: "a table, under a [heading]",
    accepts: (value) => typeof value === "object" && !Array.isArray(value),
  } as Rule<Record<string, unknown>>,
  seconds: {
    expected: "a number of seconds above 0, and up to 2000000",
    accepts: (value) => typeof value === "number" && value > 0 && value <= 2e6,
  } as Rule<number>,
  dialect: {
    expected: DIALECTS.map(quote).join(" or "),
    accepts: (value) => DIALECTS.includes(value as Dialect),
  } as Rule<Dialect>,
  whole: wholeFrom(0),
  positive: wholeFrom(1),
};

/** One table of the file. It remembers which keys have been asked for, so that it can name the others. */
export class Section {
  private readonly asked = new Set<string>();
  private readonly children: Section[] = [];

  constructor(
    private readonly file: string,
    private readonly values: Record<string, unknown>,
    private readonly prefix = "",
  ) {}

  static read(path: string): Section {
    let text: string;
    try {
      text = readFileSync(path, "utf8").replace(/^\ufeff/, "");
    } catch (error) {
      throw systemError("file", `read the configuration ${quote(path)}`, error);
    }
    try {
      return new Section(path, Bun.TOML.parse(text) as Record<string, unknown>);
    } catch (error) {
      const { message, position } = error as { message: string; position?: { line: number } };
      throw new SctError("file", `${path}${position ? `, line ${position.line},` : ""} is not TOML: ${message}`, {
        hint: "each line is key = value, with text in quotes",
      });
    }
  }

  get keys(): string[] {
    return Object.keys(this.values);
  }

  get<Value>(key: string, rule: Rule<Value>): Value | undefined {
    this.asked.add(key);
    const value = Object.hasOwn(this.values, key) ? this.values[key] : undefined;
    if (value === undefined || rule.accepts(value)) return value;
    throw this.wrong(key, `must be ${rule.expected}`);
  }

  section(key: string): Section {
    const child = new Section(this.file, this.get(key, RULES.table) ?? {}, `${this.prefix}${key}.`);
    this.children.push(child);
    return child;
  }

  /** For keys that another part of the program reads. */
  allow(...keys: string[]): void {
    for (const key of keys) this.asked.add(key);
  }

  wrong(key: string, problem: string, hint?: string): SctError {
    return new SctError("value", `${this.file}: ${this.prefix}${key} ${problem}`, { hint });
  }

  unknownKeys(): Notice[] {
    const own = this.keys
      .filter((key) => !this.asked.has(key))
      .map((key) => ({
        message: `${this.file}: the key ${this.prefix}${key} is not known, and has no effect`,
        hint: suggestion(key, this.asked),
      }));
    return [...own, ...this.children.flatMap((child) => child.unknownKeys())];
  }
}

export interface Configuration {
  readonly path?: string;
  readonly dialect?: Dialect;
  readonly options: DatabaseOptions;
  /** The share of each index's height to read at the start of a shell or a server. */
  readonly warmedShare: number;
}

export function configurationOf(file: Section): Configuration {
  const [tables, bigCsv] = [file.section("cache_table"), file.section("big_csv")];
  const [runRows, readBytes] = ["external_sort_count", "csv_read_once_size"].map((key) =>
    bigCsv.get(key, RULES.positive),
  );
  const isCached = file.get("enable_write_cache", RULES.flag);
  const cachedRows = file.get("write_cache_count", RULES.whole);
  const [isWarmed, warmedShare] = [file.get("auto_cache", RULES.flag), file.get("auto_cache_ratio", RULES.share)];
  return {
    path: file.get("path", RULES.text),
    dialect: file.get("dialect", RULES.dialect),
    options: {
      cacheLevel: file.get("max_cache_level", RULES.whole),
      tableCacheLevels: new Map(tables.keys.map((name) => [name, tables.get(name, RULES.whole) ?? 0])),
      unsyncedRows: isCached ? (cachedRows ?? 10_000) : 0,
      tuning: { ...(runRows && { runRows }), ...(readBytes && { readBytes }) },
    },
    warmedShare: isWarmed === false ? 0 : (warmedShare ?? 0.5),
  };
}
