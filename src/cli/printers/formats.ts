/** The output formats, by the names that `--format` takes. */
import { CsvWriter, rowAt } from "../../database";
import type { Printer, Printing } from "./printer";
import { TablePrinter } from "./table";

function separated({ output, columns, header }: Printing, separator: string): Printer {
  const writer = new CsvWriter((bytes) => output.write(bytes), separator);
  const types = columns.map(({ type }) => type);
  if (header) writer.header(columns.map(({ name }) => name));
  return { rows: (batch) => writer.rows(types, batch), finish() {} };
}

export function prose({ output }: Printing): Printer {
  return {
    rows(batch) {
      for (let row = 0; row < batch.rows; row++) output.write(`${rowAt(batch, row)[0]}\n`);
    },
    finish() {},
  };
}

export const PRINTERS = {
  table: (printing: Printing): Printer => new TablePrinter(printing),
  csv: (printing: Printing): Printer => separated(printing, ","),
};

export type Format = keyof typeof PRINTERS;
export const FORMATS = Object.keys(PRINTERS) as Format[];
