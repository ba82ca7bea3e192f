/** Results as a Markdown table. */
import { formatValue, rowAt } from "../../database";
import { visible } from "../text";
import { isRightAligned } from "./box";
import type { Printer, Printing } from "./printer";

function markdownCell(text: string): string {
  return visible(text.replace(/[\\|<]/g, "\\$&").replace(/\r?\n/g, "<br>"));
}

export function markdown({ output, columns, style }: Printing): Printer {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |\n`;
  if (style.header) {
    output.write(line(columns.map(({ name }) => markdownCell(name))));
    output.write(line(columns.map(({ type }) => (isRightAligned(type) ? "---:" : "---"))));
  }
  return {
    rows(batch) {
      for (let row = 0; row < batch.rows; row++) {
        const texts = rowAt(batch, row).map((value, index) =>
          value === null ? "" : formatValue(columns[index].type, value),
        );
        output.write(line(texts.map(markdownCell)));
      }
    },
    finish: () => undefined,
  };
}
