/** The output formats, by the names that `--format` takes. */
import { CsvWriter, rowAt } from "../../database";
import type { Printer, Printing } from "./printer";

function separated({ output, columns, style }: Printing, separator: string): Printer {
  const writer = new CsvWriter((bytes) => output.write(bytes), separator);
  const types = columns.map(({ type }) => type);
  if (style.header) writer.header(columns.map(({ name }) => name));
  return { rows: (batch) => writer.rows(types, batch), finish: () => undefined };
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
const documents = (): typeof import("./documents") => require("./documents") as typeof import("./documents");

export const PRINTERS = {
  table: (printing: Printing): Printer => tables().table(printing),
  csv: (printing: Printing): Printer => separated(printing, ","),
  tsv: (printing: Printing): Printer => separated(printing, "\t"),
  json: (printing: Printing): Printer => documents().json(printing),
  jsonl: (printing: Printing): Printer => documents().jsonLines(printing),
  markdown: (printing: Printing): Printer => documents().markdown(printing),
};

export type Format = keyof typeof PRINTERS;
export const FORMATS = Object.keys(PRINTERS) as Format[];
