/** The columns that the names in an expression can mean. */

import { SctError } from "../errors";
import { ONE_ROW } from "../plan/builders";
import type { Column, Plan } from "../plan/logical";
import type { Table } from "../storage/table/table";
import type { Name } from "../syntax/ast";
import { ambiguousName, matchName, namesOf, spell, unknownName } from "./names";

export interface Field {
  readonly name: string;
  /** The table or alias that may be written before it. */
  readonly table?: string;
  readonly column: Column;
  /** `using` has merged it with another, so it is meant only when its table is written. */
  readonly isMerged?: boolean;
  /** Stormbase's type, by which columns find one another. */
  readonly colType?: string;
  /** The table that it comes from, which may be written before `#` even outside a view. */
  readonly part?: string;
  /** A view has another of its name, so it is meant only when its part is written. */
  readonly isShadowed?: boolean;
  /** `*` leaves it out, and a bare name means it only if that means nothing else. */
  readonly isHidden?: boolean;
  /** Its table is written with `!`, in the conditions of an implicit not-exists. */
  readonly isNegated?: boolean;
  /** It is the key of one of Stormbase's stored results. */
  readonly isKey?: boolean;
}

/** The one table that some rows come from, and the columns that identify them in it. */
export interface Origin {
  readonly table: Table;
  readonly rowId: Column;
  readonly rowPosition: Column;
}

/** Rows and the names of their columns. The plan may carry more columns than are named. */
export interface Relation {
  readonly plan: Plan;
  readonly fields: readonly Field[];
  readonly origin?: Origin;
}

/** What a select without `from` reads. */
export const NO_TABLE: Relation = { plan: ONE_ROW, fields: [] };

export class Scope {
  /** Those that a bare name or `*` can mean. */
  readonly visible: readonly Field[];

  constructor(
    readonly fields: readonly Field[],
    readonly origin?: Origin,
  ) {
    this.visible = fields.filter(({ isMerged, isShadowed, isHidden }) => !isMerged && !isShadowed && !isHidden);
  }

  static of({ fields, origin }: Relation): Scope {
    return new Scope(fields, origin);
  }

  find(name: Name, table?: Name): Field | undefined {
    return this.findAmong(name, table ? this.fieldsOf(table) : this.visible);
  }

  private findAmong(name: Name, fields: readonly Field[]): Field | undefined {
    const found = matchName(name.text, fields, (field) => field.name);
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
    const hidden = table ? [] : this.fields.filter(({ isHidden, isMerged }) => isHidden && !isMerged);
    const field = this.find(name, table) ?? this.findAmong(name, hidden);
    if (field) return field;
    if (table && !this.hasTable(table)) throw this.unknownTable(table);
    throw unknownName("column", name.text, namesOf(table ? this.requireTable(table) : this.fields), name);
  }

  requireTable(table: Name): Field[] {
    const fields = this.fieldsOf(table);
    const found = (fields.length > 0 ? fields : this.fieldsOf({ ...table, mark: "#" })).filter(
      ({ isHidden }) => !isHidden,
    );
    if (found.length === 0) throw this.unknownTable(table);
    // A view lists its shadowed columns last. Their ids still have the table's order.
    return found.some(({ isShadowed }) => isShadowed)
      ? found.toSorted((one, other) => one.column.id - other.column.id)
      : found;
  }

  hasTable(table: Name): boolean {
    return this.fieldsOf(table).length > 0;
  }

  private unknownTable(table: Name): SctError {
    const known = this.fields.flatMap((field) => (table.mark === "#" ? field.part : field.table) ?? []);
    if (table.mark !== "!") return unknownName("table", table.text, known, table);
    return new SctError("name", "view!.column can stand only in a condition of where that is about that view alone", {
      hint: "the view must have a col_type in common with the select's own",
      span: table,
    });
  }

  private fieldsOf(table: Name): Field[] {
    if (table.mark === "#") return matchName(table.text, this.fields, (field) => field.part ?? "");
    const isMeant = ({ isShadowed, isNegated = false }: Field): boolean =>
      !isShadowed && isNegated === (table.mark === "!");
    return matchName(table.text, this.fields, (field) => (isMeant(field) && field.table) || "");
  }
}
