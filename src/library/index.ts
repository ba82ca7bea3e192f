/** sct as a library for Bun. The annotations hold it to its declarations. */
import { SctError as Failure } from "../errors";
import { Database as Implementation } from "./database";
import type * as Surface from "./sctdb";

export const Database: typeof Surface.Database = Implementation;
export const SctError: typeof Surface.SctError = Failure;
