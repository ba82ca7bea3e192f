/** What the front ends, and programs that use sct as a library, may use. */
export { formatValue } from "../columns/format";
export { isNumeric, type Type, typeName, type Value } from "../columns/types";
export { type Batch, rowAt, sliceBatch, valueAt } from "../columns/vector";
export { type Location, type Notice, SctError } from "../errors";
export { CsvWriter } from "../formats/csv/writer";
export { Script } from "../syntax/script";
export { type Configuration, configurationOf, RULES, type Rule, Section } from "./configuration";
export type { Connection, ConnectionOptions } from "./connection";
export { Database, type DatabaseOptions, IN_MEMORY } from "./database";
export type { Listener, Outcome, Progress, ResultColumn } from "./listener";
export { readScript } from "./script-file";
export { DIALECTS, oneOf, type Setting } from "./settings";
