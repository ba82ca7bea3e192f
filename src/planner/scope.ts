/** The columns that the names in an expression can mean. */
import type { Table } from "../storage/table";
import type { Name } from "../syntax/tree";
import { ambiguousName, matchName, spell, unknownName } from "./names";
import type { Column, Plan } from "./plan";

export interface Field {
  readonly name: string;
  /** The table or alias that may be written before it. */
  readonly table?: string;
  readonly column: Column;
  /** `using` has merged it with another, so it is meant only when its table is written. */
  readonly isMerged?: boolean;
}

/** The one table that some rows come from, and the columns that identify them in it. */
export interface Origin {
  readonly table: Table;
  readonly rowId: Column;
  readonly place: Column;
}

/** Rows and the names of their columns. The plan may carry more columns than are named. */
export interface Relation {
  readonly plan: Plan;
  readonly fields: readonly Field[];
  readonly origin?: Origin;
}

export class Scope {
  /** Those that a bare name or `*` can mean. */
  readonly visible: readonly Field[];

  constructor(
    readonly fields: readonly Field[],
    readonly origin?: Origin,
  ) {
    this.visible = fields.filter(({ isMerged }) => !isMerged);
  }

  static of({ fields, origin }: Relation): Scope {
    return new Scope(fields, origin);
  }

  find(name: Name, table?: Name): Field | undefined {
    const found = matchName(name.text, table ? this.fieldsOf(table) : this.visible, (field) => field.name);
    if (found.every((field) => field.column.id === found[0].column.id)) return found[0];
    const choices = found.map((field) => (field.table ? `${spell(field.table)}.` : "") + spell(field.name));
    throw ambiguousName("column", name.text, choices, name);
  }

  /** The column that is named by an expression's text, however that is spaced. */
  findByText(text: string): Field | undefined {
    const compact = (each: string): string => each.replace(/\s+/g, "").toLowerCase();
    const wanted = compact(text);
    return this.fields.find(({ name }) => compact(name) === wanted);
  }

  require(name: Name, table?: Name): Field {
    const field = this.find(name, table);
    if (field) return field;
    throw unknownName(
      "column",
      name.text,
      (table ? this.requireTable(table) : this.fields).map((each) => each.name),
      name,
    );
  }

  requireTable(table: Name): Field[] {
    const fields = this.fieldsOf(table);
    if (fields.length > 0) return fields;
    throw unknownName(
      "table",
      table.text,
      this.fields.flatMap((field) => field.table ?? []),
      table,
    );
  }

  private fieldsOf(table: Name): Field[] {
    return matchName(table.text, this.fields, (field) => field.table ?? "");
  }
}
