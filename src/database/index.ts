/** What the front ends, and programs that use sct as a library, may use. */
export { formatValue } from "../columns/format";
export { isNumeric, type Type, typeName, type Value } from "../columns/types";
export { type Batch, rowAt, sliceBatch, valueAt } from "../columns/vector";
export { type Location, type Notice, SctError } from "../errors";
export { interruption, lookOut, postLookout } from "../executor/lookout";
export { CsvWriter } from "../formats/csv/writer";
export type { Writer } from "../formats/format";
export type { Dialect } from "../functions/definition";
export { Script } from "../syntax/script";
export { type Configuration, configurationOf, RULES, type Rule, Section } from "./configuration";
export type { Connection, ConnectionOptions, TransactionState } from "./connection";
export { Database, type DatabaseOptions, IN_MEMORY } from "./database";
export type { Listener, Outcome, Progress, ResultColumn } from "./listener";
export { readScript } from "./script-file";
export { DIALECTS, oneOf, type Setting, wholeNumber } from "./settings";
export { endsTooSoon, functionNames, helpWords, isTerminated, KEYWORDS, spell } from "./vocabulary";

/** Loaded on first use. */
export function jsonWriters(): typeof import("../formats/json/writer") {
  return require("../formats/json/writer") as typeof import("../formats/json/writer");
}
