/** A table of the database as a source. */
import type { ColumnDefinition } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { TableSource } from "../table-source";
import { StoredScan } from "./stored-scan";

export class StoredTable implements TableSource {
  constructor(readonly table: Table) {}

  get name(): string {
    return this.table.schema.name;
  }

  get columns(): readonly ColumnDefinition[] {
    return this.table.schema.columns;
  }

  get rows(): number {
    return this.table.nextPosition;
  }

  scan(...[{ columns }, options]: Parameters<TableSource["scan"]>): StoredScan {
    return new StoredScan(this.table.currentParts(options.files), columns, options);
  }
}
