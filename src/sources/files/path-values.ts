/** What a file's path says of all its rows: its `filename`, and a value for each folder that is named `key=value`. */

import { formatValue } from "../../columns/types/format";
import { BIGINT, BOOLEAN, DATE, DOUBLE, TEXT, TIMESTAMP, type Type, type Value } from "../../columns/types/types";
import { converter } from "../../functions/expression/convert";

/** As Hive and DuckDB write NULL. */
const NULL_NAMES = ["__HIVE_DEFAULT_PARTITION__", "NULL"];

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A percent sign may be just that.
    return text;
  }
}

export const FILENAME = "filename";

/** Of two folders with one key, the inner counts. */
export function pathValues(path: string): Map<string, string | null> {
  const pairs = path
    .split("/")
    .slice(0, -1)
    .flatMap((folder): [string, string | null][] => {
      const [, key, value] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
      return key ? [[unescaped(key), NULL_NAMES.includes(value) ? null : unescaped(value)]] : [];
    });
  return new Map([[FILENAME, path], ...pairs]);
}

export interface PathColumn {
  readonly name: string;
  readonly type: Type;
  /** For each file. */
  readonly values: readonly Value[];
}

/** A column's type is the first whose values print as the folders spell them. */
export function pathColumns(paths: readonly string[]): PathColumn[] {
  const all = paths.map(pathValues);
  return [...new Set(all.flatMap((values) => [...values.keys()]))].map((name) => {
    const texts = all.map((values) => values.get(name) ?? null);
    for (const type of name === FILENAME || texts.every((text) => text === null)
      ? []
      : [BOOLEAN, BIGINT, DOUBLE, DATE, TIMESTAMP]) {
      const values = texts.map((text) => text && (converter(TEXT, type, "cast")?.(text as never) ?? null));
      if (
        values.every((value, file) =>
          value === null || value === "" ? texts[file] === null : formatValue(type, value) === texts[file],
        )
      )
        return { name, type, values };
    }
    return { name, type: TEXT, values: texts };
  });
}
