/** The output formats, by the names that `--format` takes. */
import { jsonWriters, rowAt, type Writer, writeCsv } from "../../database";
import type { Printer, Printing } from "./printer";

function exported({ output, columns, style }: Printing, writer: Writer, separator?: string): Printer {
  const file = writer((bytes) => output.write(bytes), columns, { separator, header: style.header });
  return { ...file, finish: () => void file.finish() };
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
  csv: (printing: Printing): Printer => exported(printing, writeCsv, ","),
  tsv: (printing: Printing): Printer => exported(printing, writeCsv, "\t"),
  json: (printing: Printing): Printer => exported(printing, jsonWriters().writeJsonArray),
  jsonl: (printing: Printing): Printer => exported(printing, jsonWriters().writeJsonLines),
  markdown: (printing: Printing): Printer => markdown().markdown(printing),
};

export type Format = keyof typeof PRINTERS;
export const FORMATS = Object.keys(PRINTERS) as Format[];
