/** Random tables, as statements that both sct and SQLite run. */
import fc from "fast-check";

export type Kind = "integer" | "real" | "text" | "boolean";

/** Something that an expression can refer to: a column, or in a grouped query a key or an aggregate. */
export interface Term {
  readonly sql: string;
  readonly kind: Kind;
}

export interface RandomTable {
  readonly name: string;
  readonly columns: Term[];
  readonly rows: string[][];
}

/** Reals are quarters, so that their sums are exact in any order. Text is ASCII, all that SQLite's `upper` knows. */
export const LITERALS: Record<Kind, fc.Arbitrary<string>> = {
  integer: fc
    .oneof({ weight: 4, arbitrary: fc.integer({ min: -3, max: 6 }) }, fc.constantFrom(255, 256, -129, 1000))
    .map((value) => (value < 0 ? `(${value})` : String(value))),
  real: fc.integer({ min: -10, max: 20 }).map((quarters) => `(${quarters / 4}e0)`),
  text: fc.string({ unit: fc.constantFrom(..."aabB _"), maxLength: 3 }).map((text) => `'${text}'`),
  boolean: fc.constantFrom("true", "false"),
};

export const TYPE_NAMES: Record<Kind, string> = { integer: "bigint", real: "double", text: "text", boolean: "boolean" };

const COLUMNS: Term[] = [
  { sql: "i", kind: "integer" },
  { sql: "j", kind: "integer" },
  { sql: "r", kind: "real" },
  { sql: "s", kind: "text" },
  { sql: "t", kind: "text" },
  { sql: "b", kind: "boolean" },
];

export function tableNamed(name: string): fc.Arbitrary<RandomTable> {
  // Columns with no NULLs, and with nothing else, take paths of their own.
  const nullOdds = fc.constantFrom(Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER, 5, 5, 5, 2, 1);
  return fc
    .tuple(...COLUMNS.map(() => nullOdds))
    .chain((odds) => {
      const cells = COLUMNS.map(({ kind }, index) => fc.option(LITERALS[kind], { nil: "null", freq: odds[index] }));
      return fc.array(fc.tuple(...cells), { maxLength: 30, size: "max" });
    })
    .map((rows) => ({ name, columns: COLUMNS, rows }));
}

export function statementsFor({ name, columns, rows }: RandomTable): string {
  const definitions = columns.map(({ sql, kind }) => `${sql} ${TYPE_NAMES[kind]}`);
  const insert = `insert into ${name} values ${rows.map((row) => `(${row.join(", ")})`).join(", ")};`;
  return `drop table if exists ${name}; create table ${name} (${definitions.join(", ")}); ${rows.length > 0 ? insert : ""}`;
}
