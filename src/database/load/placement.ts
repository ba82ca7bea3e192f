/** Matches each file's fields with columns: those of the table being filled, or new ones that all the files share. */

import type { BindContext } from "../../binder/context";
import { matchName, unknownName } from "../../binder/names";
import { defaultOf } from "../../binder/statement/changes";
import { checkColumns } from "../../binder/statement/table-definitions";
import { isDay, NULL, sameType, TEXT, type Type, typeName, type Value } from "../../columns/types/types";
import { plural, quote, SctError } from "../../errors";
import type { Placement } from "../../executor/load/loader";
import { FileField, LoadColumn } from "../../formats/fields/load-column";
import { NOTATIONS } from "../../formats/fields/notation";
import type { Header } from "../../formats/format";
import { listed, looseName } from "../../formats/table-detection";
import { converter } from "../../functions/expression/convert";
import { evaluate } from "../../functions/expression/evaluate";
import { pathValues } from "../../sources/files/path-values";
import { type ColumnDefinition, type DeclaredType, MAX_COLUMNS, type Schema } from "../../storage/table/schema";
import type { FileOptions } from "../statements/file-options";
import { chosenTypes } from "./chosen-types";

const EXTRA_HINT = "extra='ignore' leaves such columns out, and extra='add' adds them to the table";

/** The item that a file's name for a column means: the same name, or else the only one that is nearly so. */
function matching<Item>(
  name: string,
  items: readonly Item[],
  nameOf: (item: Item) => string,
  isLoose: boolean,
): Item | undefined {
  const alike = matchName(name, items, (item) => nameOf(item).trim());
  const found =
    alike.length > 0 || !isLoose ? alike : items.filter((item) => looseName(nameOf(item)) === looseName(name));
  return found.length === 1 ? found[0] : undefined;
}

function tooManyColumns(path: string): SctError {
  return new SctError(
    "limit",
    `${path}: with its columns, the table would have more than the limit of ${plural(MAX_COLUMNS, "column")}`,
    {
      hint: "files' columns are matched by name; header=false or names= matches them by their places",
    },
  );
}

function checkNames(path: string, names: readonly string[]): void {
  try {
    checkColumns(names.map((name) => ({ name })));
  } catch (error) {
    if (!(error instanceof SctError) || error.kind !== "limit") throw error;
    throw new SctError("limit", `${path}: ${error.message}`, {
      hint: "names='a,b,c' gives the columns other names; if the first row is data, add header=false",
    });
  }
}

export class Placer {
  readonly columns: LoadColumn[] = [];
  /** By each file's name. Null for a field that is ignored. */
  readonly placed = new Map<string, readonly (FileField | null)[]>();
  /** The columns that a file's path gave their values. */
  readonly fromPaths = new Set<LoadColumn>();
  /** Those of `types` that no column has taken yet. */
  private readonly unclaimed: Map<string, DeclaredType>;

  constructor(
    private readonly binding: BindContext,
    private readonly options: FileOptions,
    readonly schema?: Schema,
  ) {
    this.unclaimed = chosenTypes(binding, options.types);
    for (const each of schema?.columns ?? []) {
      const chosen = this.claim(each.name);
      if (chosen && !sameType(chosen.type, each.type))
        throw new SctError(
          "type",
          `types makes ${quote(each.name)} ${typeName(chosen.type)}, and the table has it as ${typeName(each.type)}`,
          {
            hint: "leave it out of types, or alter the table",
          },
        );
      this.add(each.id, each.name, each);
    }
  }

  /** A file is placed again whenever its names grow. */
  place(path: string, header: Header): Placement {
    const { schema } = this;
    const before = this.placed.get(path) ?? [];
    const columns = schema && !header.hasNames ? this.inOrder(path, header, schema) : this.byName(path, header);
    if (this.columns.length > MAX_COLUMNS) throw tooManyColumns(path);
    const fields = columns.map((column, field) => column && (before[field] ?? new FileField(column, header)));
    this.placed.set(path, fields);
    const missing = schema?.columns.filter((_, index) => !columns.includes(this.columns[index])) ?? [];
    const fillers = missing.map((each) => ({ id: each.id, type: each.type, value: this.fillerOf(each, path) }));
    const needed = missing.find(({ notNull }, index) => notNull && fillers[index].value === null);
    // A file with no names at all has no rows either.
    if (fields.length > 0 && fields.every((field) => field === null))
      throw new SctError("file", `${path} has none of the columns of ${quote(schema?.name ?? "")}`, {
        hint: `it has ${listed(header.names)}`,
      });
    if (!needed || fields.length === 0) return { fields, fillers };
    throw new SctError(
      "constraint",
      `${path} has no column ${quote(needed.name)}, which is not null and has no default`,
    );
  }

  get hasUnclaimedTypes(): boolean {
    return this.unclaimed.size > 0;
  }

  /** For when all the files' names are known. Files that have none get their columns from `types`, or else `fallback`. */
  finish(fallback?: string): void {
    const known = this.columns.map(({ name }) => name);
    for (const name of [...this.unclaimed.keys()]) {
      if (known.length === 0) this.addNew(name, undefined);
      else
        throw new SctError("name", `types has ${quote(name)}, and ${this.options.path} has no such column`, {
          hint: unknownName("column", name, known).hint,
        });
    }
    if (fallback && this.columns.length === 0) this.addNew(fallback, TEXT);
  }

  /** A column that the file lacks gets its default, or else what the file's path says of it. */
  private fillerOf(definition: ColumnDefinition, path: string): Value {
    const { name, type, id } = definition;
    const [, text] = (!definition.default && matching(name, [...pathValues(path)], ([key]) => key, true)) || [];
    if (text === undefined) return evaluate(defaultOf(this.binding, definition));
    this.fromPaths.add(this.columns.find((column) => column.id === id) as LoadColumn);
    const value =
      text === null ? null : converter(TEXT, type, type.kind === "text" ? "assign" : "cast")?.(text as never);
    if (value !== undefined) return value;
    throw new SctError(
      "file",
      `${path}: ${quote(text ?? "")} in its path does not fit the type ${typeName(type)} of ${quote(name)}`,
    );
  }

  private claim(name: string): DeclaredType | undefined {
    const [key, chosen] = matching(name, [...this.unclaimed], ([each]) => each, true) ?? [];
    if (key !== undefined) this.unclaimed.delete(key);
    return chosen;
  }

  private addNew(name: string, declared: Type | undefined): LoadColumn {
    const chosen = this.claim(name) ?? (this.options.allText ? { type: TEXT } : undefined);
    const id = Math.max(this.schema?.nextColumnId ?? 1, (this.columns.at(-1)?.id ?? 0) + 1);
    return this.add(id, name, chosen ?? (declared && { type: declared }), chosen !== undefined);
  }

  private add(
    id: number,
    name: string,
    declared?: DeclaredType & { readonly notNull?: boolean },
    isChosen = false,
  ): LoadColumn {
    const { nullWord, isHex, decimal, dateFormat } = this.options;
    const { type = NULL, notNull = false, hasDefaultScale, secondDigits } = declared ?? {};
    const isFormatted = dateFormat !== undefined && (!declared || isDay(type));
    const notation = isFormatted ? NOTATIONS.formatted : NOTATIONS.first;
    const rules = {
      type,
      hasDefaultScale,
      secondDigits,
      isInferred: !declared,
      notNull,
      nullWord,
      isHex,
      decimal,
      notation,
    };
    return this.columns[this.columns.push(new LoadColumn(id, name, rules, isChosen)) - 1];
  }

  private inOrder(path: string, { names }: Header, { name, columns: { length } }: Schema): (LoadColumn | null)[] {
    const { extra = "error", pads } = this.options;
    if (names.length === length || (names.length > length ? extra !== "error" : pads))
      return names.map((each, field) =>
        field >= length && extra === "ignore" ? null : (this.columns[field] ?? this.addNew(each, undefined)),
      );
    throw new SctError(
      "file",
      `${path} has ${plural(names.length, "field")} in a row, and ${quote(name)} has ${plural(length, "column")}`,
      {
        hint: `without a header, fields go to the columns in order; if the first row is the header, add header=true${names.length > length ? `\n${EXTRA_HINT}` : ""}`,
      },
    );
  }

  private byName(path: string, header: Header): (LoadColumn | null)[] {
    const [{ schema }, { extra = "error" }] = [this, this.options];
    if (!schema || extra === "add") checkNames(path, header.names);
    // An exact match comes first, so that `A` does not take the column of a later `a`.
    const known = new Map(this.columns.map((column) => [column.name, column]));
    const free = new Set(this.columns);
    for (const name of header.names) free.delete(known.get(name) as LoadColumn);
    return header.names.map((name, field) => {
      const column = known.get(name) ?? matching(name, [...free], (each) => each.name, schema !== undefined);
      if (column) free.delete(column);
      if (column && column.id >= (schema?.nextColumnId ?? 0)) column.reconcile(header.types?.[field]);
      if (column || !schema || extra === "add") return column ?? this.addNew(name, header.types?.[field]);
      if (extra === "ignore") return null;
      const { hint } = unknownName("column", name, [...known.keys()]);
      throw new SctError("file", `${path} has a column ${quote(name)}, and the table ${quote(schema.name)} does not`, {
        hint: `${hint}\n${EXTRA_HINT}; if the file has no header line, add header=false`,
      });
    });
  }
}
