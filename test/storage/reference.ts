/** The plain model that the database is compared with: arrays of rows, and each change in SQL beside its effect. */
import fc from "fast-check";

type Cell = number | string | null;
/** The lasting id, then `code int unique`, `amount int not null`, `label text` and any added columns. */
type Row = Cell[];
export interface ModelTable {
  rows: Row[];
  nextRowId: number;
  /** The default of each added column. */
  added: number[];
}
export type Model = Map<string, ModelTable>;

/** The database must fail with a message that contains this one. */
export class Refusal extends Error {}

export interface Change {
  readonly sql: (model: Model) => string;
  /** Alters the model, which is thrown away after a refusal. */
  readonly apply: (model: Model) => void;
}

const [CODE, AMOUNT, LABEL] = [1, 2, 3];

function existing(model: Model, name: string) {
  const table = model.get(name);
  if (!table) throw new Refusal(`"${name}"`);
  return table;
}

function judge({ rows }: ModelTable) {
  if (rows.some((row) => row[AMOUNT] === null)) throw new Refusal("cannot hold NULL");
  const codes = rows.map((row) => row[CODE]).filter((code) => code !== null);
  if (new Set(codes).size < codes.length) throw new Refusal("duplicate value");
}

function change(sql: string | Change["sql"], apply: Change["apply"]): Change {
  const text = typeof sql === "string" ? () => sql : sql;
  return Object.assign({ sql: text, apply }, { [fc.toStringMethod]: () => text(new Map()) });
}

function onTable(name: string, sql: string | Change["sql"], apply: (table: ModelTable, model: Model) => void) {
  return change(sql, (model) => {
    const table = existing(model, name);
    apply(table, model);
    judge(table);
  });
}

function append(table: ModelTable, rows: Cell[][]) {
  for (const row of rows) table.rows.push([table.nextRowId++, ...row, ...table.added]);
}

const literal = (cell: Cell) => (typeof cell === "string" ? `'${cell}'` : `${cell}`);
const shifted = (cell: Cell, by: number) => (cell === null ? null : (cell as number) + by);

export const create = (name: string) =>
  change(`create table if not exists ${name} (code int unique, amount int not null, label text)`, (model) => {
    if (!model.has(name)) model.set(name, { rows: [], nextRowId: 1, added: [] });
  });

const insert = (name: string, rows: Cell[][]) =>
  onTable(
    name,
    `insert into ${name} (code, amount, label) values ${rows.map((row) => `(${row.map(literal)})`)}`,
    (table) => append(table, rows),
  );

const name = fc.constantFrom("a", "a", "a", "b", "b", "c");
const code = fc.integer({ min: 0, max: 300 });
const label = fc.constantFrom(null, "", "x", "é", "a longer label, which helps to fill the log");
const count = fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 5, max: 45 }));
/** Picks rows by amount, which is from 0 to 19 when a row is inserted. */
const condition = fc.tuple(fc.nat(19), fc.constantFrom(0, 0, 1, 3, 12, 99)).map(([low, width]) => ({
  sql: `amount between ${low} and ${low + width}`,
  holds: (row: Row) => (row[AMOUNT] as number) >= low && (row[AMOUNT] as number) <= low + width,
}));
type Condition = typeof condition extends fc.Arbitrary<infer Each> ? Each : never;

const update = (table: string, where: Condition, assignment: string, column: number, value: (row: Row) => Cell) =>
  onTable(table, `update ${table} set ${assignment} where ${where.sql}`, ({ rows }) => {
    for (const row of rows.filter(where.holds)) row[column] = value(row);
  });

const rowChanges = [
  fc.tuple(name, code, count, label).map(([table, first, length, text]) => {
    const rows = Array.from({ length }, (_, index) => [first + index, (first + index) % 20, index % 2 ? text : "y"]);
    return insert(table, rows);
  }),
  fc
    .tuple(name, fc.option(code), fc.option(fc.nat(19), { freq: 10 }), label)
    .map(([table, ...row]) => insert(table, [row])),
  fc
    .tuple(name, condition, fc.constantFrom(1, -1, 400))
    .map(([table, where, by]) => update(table, where, `code = code + ${by}`, CODE, (row) => shifted(row[CODE], by))),
  fc
    .tuple(name, condition, fc.option(code))
    .map(([table, where, value]) => update(table, where, `code = ${value}`, CODE, () => value)),
  fc
    .tuple(name, condition, label)
    .map(([table, where, text]) => update(table, where, `label = ${literal(text)}`, LABEL, () => text)),
  fc.tuple(name, condition).map(([table, where]) =>
    onTable(table, `delete from ${table} where ${where.sql}`, (target) => {
      target.rows = target.rows.filter((row) => !where.holds(row));
    }),
  ),
  fc.tuple(name, name, condition, code).map(([table, source, where, by]) => {
    const sql = `insert into ${table} (code, amount, label) select code + ${by}, amount, label from ${source}`;
    return onTable(table, `${sql} where ${where.sql}`, (target, model) => {
      const rows = existing(model, source).rows.filter(where.holds);
      append(
        target,
        rows.map((row) => [shifted(row[CODE], by), row[AMOUNT], row[LABEL]]),
      );
    });
  }),
];

const tableChanges = [
  name.map(create),
  name.map(create),
  name.map((table) => change(`drop table if exists ${table}`, (model) => model.delete(table))),
  name.map((table) => onTable(table, `truncate ${table}`, ({ rows }) => rows.splice(0))),
  name.map((table) => onTable(table, `vacuum ${table}`, () => {})),
  fc.tuple(name, fc.constantFrom("int", "bigint")).map(([table, type]) => {
    return onTable(table, `alter table ${table} modify code ${type} unique`, () => {});
  }),
  fc.tuple(name, name).map(([from, to]) =>
    onTable(from, `rename table ${from} to ${to}`, (table, model) => {
      if (from !== to && model.has(to)) throw new Refusal("already exists");
      model.delete(from);
      model.set(to, table);
    }),
  ),
  fc.tuple(name, code).map(([table, value]) =>
    onTable(
      table,
      (model) => `alter table ${table} add extra${model.get(table)?.added.length ?? 0} int default ${value}`,
      ({ rows, added }) => {
        for (const each of [added, ...rows]) each.push(value);
      },
    ),
  ),
  name.map((table) =>
    onTable(
      table,
      (model) => `alter table ${table} drop if exists extra${Math.max(0, (model.get(table)?.added.length ?? 0) - 1)}`,
      ({ rows, added }) => {
        if (added.length > 0) for (const each of [added, ...rows]) each.pop();
      },
    ),
  ),
];

export const anyChange = fc.oneof(
  { weight: 3, arbitrary: rowChanges[0] },
  { weight: 9, arbitrary: fc.oneof(...rowChanges) },
  { weight: 3, arbitrary: fc.oneof(...tableChanges) },
);
