/** Reads the configuration, and opens the database that it and the options name. */
import { existsSync } from "node:fs";
import { type Configuration, configurationOf, Database, type DatabaseOptions, Section } from "../database";
import type { Arguments } from "./arguments";
import { formatNotice } from "./notices";
import type { Output } from "./output";

/** `readMore` takes the keys that are not the database's, before the rest are called unknown. */
export function readConfiguration<More>(
  output: Output,
  given: string | undefined,
  usual: string,
  readMore: (file: Section) => More,
): [Configuration, More] {
  const path = given ?? (existsSync(usual) ? usual : undefined);
  const file = path ? Section.read(path) : new Section("", {});
  const read: [Configuration, More] = [configurationOf(file), readMore(file)];
  for (const notice of file.unknownKeys()) output.tell(formatNotice("warning", notice));
  return read;
}

export function openDatabase(
  args: Arguments,
  { path, options }: Configuration,
  tuning?: DatabaseOptions["tuning"],
): Database {
  return new Database(args.path ?? path ?? "sct_data", {
    ...options,
    tuning: { ...options.tuning, ...tuning },
    threads: args.threads,
    memoryBytes: args.memoryBytes,
    readOnly: args.readOnly || args.action === "check",
  });
}
