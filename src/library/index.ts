/** sct as a library for Bun. `docs/library.md` describes it. */
export { type ErrorKind, type Location, type Notice, SctError } from "../errors";
export { Connection } from "./connection";
export { Database, type Options } from "./database";
export type { Column, Result } from "./result";
export type { Input, Output } from "./values";
