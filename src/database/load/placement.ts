/** Matches each file's fields with columns: those of the table being filled, or new ones that all the files share. */

import type { BindContext } from "../../binder/context";
import { matchName, unknownName } from "../../binder/names";
import { defaultOf } from "../../binder/statement/changes";
import { checkColumns } from "../../binder/statement/table-definitions";
import { isDay, NULL, type Type } from "../../columns/types/types";
import { plural, quote, SctError } from "../../errors";
import type { Placement } from "../../executor/load/loader";
import { LoadColumn } from "../../formats/fields/load-column";
import { NOTATIONS } from "../../formats/fields/notation";
import type { InputFile } from "../../formats/format";
import { evaluate } from "../../functions/expression/evaluate";
import type { ColumnDefinition, Schema } from "../../storage/table/schema";
import type { FileOptions } from "../statements/file-options";

export class Placer {
  readonly columns: LoadColumn[] = [];
  /** By each file's name. */
  readonly placed = new Map<string, readonly LoadColumn[]>();

  constructor(
    private readonly binding: BindContext,
    private readonly options: FileOptions,
    readonly schema?: Schema,
  ) {
    for (const each of schema?.columns ?? []) this.add(each.id, each.name, each.type, each);
  }

  place(file: InputFile): Placement {
    const { schema } = this;
    const fields = schema && !file.header.hasNames ? this.inOrder(file, schema) : this.byName(file);
    this.placed.set(file.source.name, fields);
    const missing = schema?.columns.filter((_, index) => !fields.includes(this.columns[index])) ?? [];
    const fillers = missing.map((each) => ({
      id: each.id,
      type: each.type,
      value: evaluate(defaultOf(this.binding, each)),
    }));
    const needed = missing.find(({ notNull }, index) => notNull && fillers[index].value === null);
    // A file with no names at all has no rows either.
    if (!needed || fields.length === 0) return { fields, fillers };
    throw new SctError(
      "constraint",
      `${file.source.name} has no column ${quote(needed.name)}, which is not null and has no default`,
    );
  }

  private add(id: number, name: string, type: Type | undefined, declared?: ColumnDefinition): LoadColumn {
    const { nullWord, isHex, decimal, dateFormat } = this.options;
    const isFormatted = dateFormat !== undefined && (!type || isDay(type));
    const notation = isFormatted ? NOTATIONS.formatted : NOTATIONS.first;
    const { notNull = false, hasDefaultScale, secondDigits } = declared ?? {};
    const rules = {
      type: type ?? NULL,
      hasDefaultScale,
      secondDigits,
      isInferred: !type,
      notNull,
      nullWord,
      isHex,
      decimal,
      notation,
    };
    return this.columns[this.columns.push(new LoadColumn(id, name, rules)) - 1];
  }

  private inOrder({ source, header }: InputFile, { name }: Schema): LoadColumn[] {
    const [fields, columns] = [header.names.length, this.columns.length];
    if (fields === columns) return this.columns;
    throw new SctError(
      "file",
      `${source.name} has ${plural(fields, "field")} in a row, and ${quote(name)} has ${plural(columns, "column")}`,
      {
        hint: "without a header, fields go to the columns in order; if the first row is the header, add header=true",
      },
    );
  }

  private byName({ source, header }: InputFile): LoadColumn[] {
    const { schema } = this;
    if (!schema) checkColumns(header.names.map((name) => ({ name })));
    // An exact match comes first, so that `A` does not take the column of a later `a`.
    const known = new Map(this.columns.map((column) => [column.name, column]));
    const free = new Set(this.columns);
    for (const name of header.names) free.delete(known.get(name) as LoadColumn);
    return header.names.map((name, field) => {
      const alike = known.has(name) ? [] : matchName(name, [...free], (each) => each.name.trim());
      const column = known.get(name) ?? (alike.length === 1 ? alike[0] : undefined);
      if (column) free.delete(column);
      if (!schema) column?.reconcile(header.types?.[field]);
      if (column || !schema) return column ?? this.add(this.columns.length + 1, name, header.types?.[field]);
      const { hint } = unknownName("column", name, [...known.keys()]);
      throw new SctError(
        "file",
        `${source.name} has a column ${quote(name)}, and the table ${quote(schema.name)} does not`,
        {
          hint: `${hint}\nif the file has no header line, add header=false; to take the file's columns, drop the table first`,
        },
      );
    });
  }
}
