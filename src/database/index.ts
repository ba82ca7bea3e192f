/** What the front ends may use. Other programs get the part that `library/` offers. */

export { dateOf, NANOS_PER_DAY, timeOf } from "../columns/types/calendar";
export { type Exact, normalize } from "../columns/types/exact";
export { formatValue } from "../columns/types/format";
export { intervalOf, monthsOf, nanosOf } from "../columns/types/interval";
export {
  modifierOf,
  POSTGRES_TYPES,
  type PostgresType,
  postgresTypeOf,
  postgresTypeWith,
} from "../columns/types/postgres-types";
export {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  isNumeric,
  NULL,
  rangeOfType,
  scaleOf,
  TEXT,
  TIMESTAMP,
  type Type,
  typeName,
  typesOf,
  type Value,
} from "../columns/types/types";
export { type Batch, batchOf, rowAt, sliceBatch, valueAt } from "../columns/vector/vector";
export { type Location, type Notice, SctError } from "../errors";
export { writeCsv } from "../formats/csv/writer";
export type { Encoded, OutputFile, OutputStyle, Writer } from "../formats/format";
export { writeAll } from "../formats/io/output-file";
export type { Dialect } from "../functions/definition";
export { converter } from "../functions/expression/convert";
export { makeVerifier, parseVerifier, type Verifier } from "../functions/scalar/strings/passwords";
export { checkInterrupt, interruption, setInterruptSource } from "../interrupt";
export { Script } from "../syntax/script";
export type { Parameter, StatementText } from "../syntax/statement-text";
export { type Configuration, configurationOf, RULES, type Rule, Section } from "./configuration";
export type { Connection } from "./connection";
export { Cursor } from "./cursor";
export { Database, type DatabaseOptions, IN_MEMORY } from "./database";
export { failedTransaction, unfinishedTransaction } from "./failures";
export { DEAF, type Listener, type Outcome, type Progress, type ResultColumn } from "./listener";
export { PERMISSIONS, type Permission } from "./permissions";
export { checkSyntax, numberParameter, Prepared } from "./prepared";
export { readScript } from "./script-file";
export { DIALECTS, isOn, milliseconds, oneOf, type Setting, settingIn, wholeNumber } from "./settings";
export type { TransactionState } from "./transaction";
export { checkSeparated, endsTooSoon, functionNames, helpWords, isTerminated, KEYWORDS, spell } from "./vocabulary";

/** Loaded on first use. */
export function salvaging(): typeof import("./salvage/salvage") {
  return require("./salvage/salvage") as typeof import("./salvage/salvage");
}

/** Loaded on first use. */
export function jsonWriters(): typeof import("../formats/json/writer") {
  return require("../formats/json/writer") as typeof import("../formats/json/writer");
}
export { makeJitReluctant } from "../columns/kernels/jit-policy";
