/** The output formats, by the names that `--format` takes. */
import { CsvWriter, jsonWriters, rowAt, type Writer } from "../../database";
import type { Printer, Printing } from "./printer";

function separated({ output, columns, style }: Printing, separator: string): Printer {
  const writer = new CsvWriter((bytes) => output.write(bytes), separator);
  const types = columns.map(({ type }) => type);
  if (style.header) writer.header(columns.map(({ name }) => name));
  return { rows: (batch) => writer.rows(types, batch), finish: () => undefined };
}

function exported({ output, columns }: Printing, writer: Writer): Printer {
  const file = writer((bytes) => output.write(bytes), columns, {});
  return { rows: (batch) => file.rows(batch), finish: () => void file.finish() };
}

export function prose({ output }: Printing): Printer {
  return {
    rows(batch) {
      for (let row = 0; row < batch.rows; row++) output.write(`${rowAt(batch, row)[0]}\n`);
    },
    finish: () => undefined,
  };
}

const tables = (): typeof import("./table") => require("./table") as typeof import("./table");
const markdown = (): typeof import("./markdown") => require("./markdown") as typeof import("./markdown");

export const PRINTERS = {
  table: (printing: Printing): Printer => tables().table(printing),
  csv: (printing: Printing): Printer => separated(printing, ","),
  tsv: (printing: Printing): Printer => separated(printing, "\t"),
  json: (printing: Printing): Printer => exported(printing, jsonWriters().writeJsonArray),
  jsonl: (printing: Printing): Printer => exported(printing, jsonWriters().writeJsonLines),
  markdown: (printing: Printing): Printer => markdown().markdown(printing),
};

export type Format = keyof typeof PRINTERS;
export const FORMATS = Object.keys(PRINTERS) as Format[];
