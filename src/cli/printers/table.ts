/** Results as boxes. `cli-table3` is too slow for thousands of rows, so a long result is drawn a page at a time. */
import { type Batch, formatValue, isNumeric, rowAt } from "../../database";
import { fitted, visible } from "../text";
import type { Printer, Printing } from "./printer";

const PAGE_ROWS = 200;
const MAX_CELL_WIDTH = 200;

export class TablePrinter implements Printer {
  private page: string[][] = [];
  private hasDrawn = false;

  constructor(private readonly printing: Printing) {}

  rows(batch: Batch): void {
    const { columns } = this.printing;
    for (let row = 0; row < batch.rows; row++) {
      this.page.push(
        rowAt(batch, row).map((value, index) =>
          value === null ? "NULL" : fitted(visible(formatValue(columns[index].type, value)), MAX_CELL_WIDTH),
        ),
      );
      if (this.page.length === PAGE_ROWS) this.draw();
    }
  }

  finish(): void {
    if (this.page.length > 0 || (!this.hasDrawn && this.printing.header)) this.draw();
  }

  private draw(): void {
    const { output, columns, header } = this.printing;
    const Table = require("cli-table3") as typeof import("cli-table3");
    const table = new Table({
      head: header ? columns.map(({ name }) => visible(name)) : [],
      colAligns: columns.map(({ type }) => (isNumeric(type) && type.kind !== "boolean" ? "right" : "left")),
      style: { head: [], border: [], compact: true },
    });
    table.push(...this.page);
    output.write(`${table.toString()}\n`);
    this.page = [];
    this.hasDrawn = true;
  }
}
