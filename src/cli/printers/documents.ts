/** Results as JSON and as Markdown, a line for each row. */
import { formatValue, isNumeric, type ResultColumn, rowAt, type Type, type Value } from "../../database";
import type { Output } from "../output";
import { visible } from "../text";
import { isRightAligned } from "./box";
import type { Printer, Printing } from "./printer";

function eachRow(output: Output, textOf: (values: Value[]) => string, ending = (): string => ""): Printer {
  return {
    rows(batch) {
      for (let row = 0; row < batch.rows; row++) output.write(textOf(rowAt(batch, row)));
    },
    finish: () => void output.write(ending()),
  };
}

/** Numbers keep all their digits. JSON has no infinity, so that is text. */
function jsonValue(type: Type, value: Value): string {
  if (value === null) return "null";
  const text = formatValue(type, value);
  return isNumeric(type) && !text.endsWith("inf") ? text : JSON.stringify(text);
}

/** A reader keeps only one value of a repeated key, so later ones are numbered. */
function keysOf(columns: readonly ResultColumn[]): string[] {
  const [names, used] = [new Set(columns.map(({ name }) => name)), new Set<string>()];
  return columns.map(({ name }) => {
    let key = name;
    for (let copy = 2; used.has(key) || (key !== name && names.has(key)); copy++) key = `${name}_${copy}`;
    used.add(key);
    return `${JSON.stringify(key)}:`;
  });
}

function objectsOf(columns: readonly ResultColumn[]): (values: Value[]) => string {
  const keys = keysOf(columns);
  return (values) => `{${values.map((value, index) => keys[index] + jsonValue(columns[index].type, value)).join(",")}}`;
}

export function jsonLines({ output, columns }: Printing): Printer {
  const objectOf = objectsOf(columns);
  return eachRow(output, (values) => `${objectOf(values)}\n`);
}

export function json({ output, columns }: Printing): Printer {
  const objectOf = objectsOf(columns);
  let rows = 0;
  return eachRow(
    output,
    (values) => (rows++ === 0 ? "[" : ",\n") + objectOf(values),
    () => (rows === 0 ? "[]\n" : "]\n"),
  );
}

function markdownCell(text: string): string {
  return visible(text.replace(/[\\|<]/g, "\\$&").replace(/\r?\n/g, "<br>"));
}

export function markdown({ output, columns, style }: Printing): Printer {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |\n`;
  if (style.header) {
    output.write(line(columns.map(({ name }) => markdownCell(name))));
    output.write(line(columns.map(({ type }) => (isRightAligned(type) ? "---:" : "---"))));
  }
  return eachRow(output, (values) =>
    line(values.map((value, index) => (value === null ? "" : markdownCell(formatValue(columns[index].type, value))))),
  );
}
