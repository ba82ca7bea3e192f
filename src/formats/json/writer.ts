/** Writes an object for each row. Numbers keep all their digits, and what JSON has no type for is a string. */
import { encodeText } from "../../columns/types/text";
import type { NamedType, Writer } from "../format";
import { printBatch, type TextStyle } from "../printing";
import { distinctNames } from "../table-detection";

function jsonStyle(columns: readonly NamedType[], before: string, after: string): TextStyle {
  const keys = distinctNames(columns.map(({ name }) => name)).map((name) => `${JSON.stringify(name)}:`);
  const marks = [...keys.map((key, index) => (index === 0 ? `${before}{` : ",") + key), `}${after}`];
  return { kind: "text", types: columns.map(({ type }) => type), marks };
}

/** A line is ended at once, so that a pipe's reader need not wait for the next row. */
export const writeJsonLines: Writer = (emit, columns) => {
  const style = jsonStyle(columns, "", "\n");
  return { style, rows: (batch) => printBatch(style, batch, emit), encoded: ({ bytes }) => emit(bytes), finish() {} };
};

/** Every object is printed after a comma, and the first one's is made a bracket. */
export const writeJsonArray: Writer = (emit, columns) => {
  const style = jsonStyle(columns, ",\n", "");
  let isEmpty = true;
  const add = (bytes: Uint8Array): void => {
    if (isEmpty && bytes.length > 0) [bytes[0], isEmpty] = ["[".charCodeAt(0), false];
    emit(bytes);
  };
  return {
    style,
    rows: (batch) => printBatch(style, batch, add),
    encoded: ({ bytes }) => add(bytes),
    finish: () => emit(encodeText(isEmpty ? "[]\n" : "\n]\n")),
  };
};
