/** How a connection reports what a script does, as it happens. */

import type { Type } from "../columns/types/types";
import type { Batch } from "../columns/vector/vector";
import type { Notice, SctError } from "../errors";
import type { Encoded, OutputStyle } from "../formats/format";

export interface ResultColumn {
  readonly name: string;
  readonly type: Type;
  /** Its rows are lines of text for a person, to be printed as they are. */
  readonly isProse?: boolean;
}

export interface Outcome {
  /** What the statement did, in its own words: `select`, `insert`, `create table`. */
  readonly command: string;
  /** How many rows it gave or changed, where that means something. */
  readonly rows?: number;
}

/** How far one phase of a long statement has got. */
export interface Progress {
  readonly phase: string;
  /** Bytes of a file if there are `rows`, and otherwise rows. */
  readonly done: number;
  readonly total?: number;
  readonly rows?: number;
}

export interface Listener {
  progress?(progress: Progress): void;
  /** Ctrl-C also kills a pipe's writer, so what looks like the input's end may be an interrupt. This throws if it was. */
  confirmInput?(): void;
  /** Takes what a statement writes to a file that is the program's standard output. */
  readonly standardOutput?: (bytes: Uint8Array) => void;
  /** A result starts. Its rows follow, and then `finished` or `failed`. */
  columns(columns: readonly ResultColumn[]): void;
  /** The statement waits for a returned promise, so a slow reader holds it back. It ends early if that gives "enough". */
  rows(batch: Batch): unknown;
  /** If the result is printed in a way that any thread could: how. Its rows may then come to `encoded` instead. */
  outputStyle?(): OutputStyle | undefined;
  encoded?(encoded: Encoded): void;
  warning(notice: Notice): void;
  finished(outcome: Outcome): void;
  /** Returns whether to go on with the next statement. */
  failed(error: SctError): "continue" | "stop";
}

/** It takes no notice of anything, and stops at an error. */
export const DEAF: Listener = { columns() {}, rows() {}, warning() {}, finished() {}, failed: () => "stop" };
