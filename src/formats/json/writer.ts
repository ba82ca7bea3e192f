/** Writes an object for each row. Numbers keep all their digits, and what JSON has no type for is a string. */
import { formatValue } from "../../columns/types/format";
import { encodeText } from "../../columns/types/text";
import { isNumeric, type Type, type Value } from "../../columns/types/types";
import { valueAt } from "../../columns/vector/vector";
import type { Writer } from "../format";
import { distinctNames } from "../table-detection";

const FLUSH_CHARACTERS = 64 * 1024;

function jsonOf(type: Type, value: Value): string {
  if (value === null) return "null";
  const text = formatValue(type, value);
  return isNumeric(type) && value !== Infinity && value !== -Infinity ? text : JSON.stringify(text);
}

/** What comes before the first object, between two, after each and after the last; and all there is if there are none. */
type Punctuation = Readonly<Record<"open" | "between" | "after" | "close" | "empty", string>>;

function writerWith({ open, between, after, close, empty }: Punctuation): Writer {
  return (emit, columns) => {
    const keys = distinctNames(columns.map(({ name }) => name)).map((name) => `${JSON.stringify(name)}:`);
    let isFirst = true;
    return {
      rows(batch) {
        let text = "";
        for (let row = 0; row < batch.rows; row++, isFirst = false) {
          const members = columns.map(
            ({ type }, index) => keys[index] + jsonOf(type, valueAt(batch.columns[index], row)),
          );
          text += `${isFirst ? open : between}{${members.join()}}${after}`;
          if (text.length < FLUSH_CHARACTERS && row < batch.rows - 1) continue;
          emit(encodeText(text));
          text = "";
        }
      },
      finish: () => emit(encodeText(isFirst ? empty : close)),
    };
  };
}

/** A line is ended at once, so that a pipe's reader need not wait for the next row. */
export const writeJsonLines = writerWith({ open: "", between: "", after: "\n", close: "", empty: "" });
export const writeJsonArray = writerWith({ open: "[\n", between: ",\n", after: "", close: "\n]\n", empty: "[]\n" });
