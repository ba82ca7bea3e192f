/** What SCT's operators and steps mean, a row at a time on plain arrays. It shares no code with the engine. */
import { compareValues } from "../values";

/** Numbers are whole, and a boolean is 1 or 0. */
export type Cell = number | string | null;
export type Row = Readonly<Record<string, Cell>>;
export type Test = (row: Row) => Cell;

export function isTrue(value: Cell): boolean {
  return value !== null && value !== 0;
}

function ofNumbers(apply: (left: bigint, right: bigint) => bigint | null): (left: Cell, right: Cell) => Cell {
  return (left, right) => {
    const result = left === null || right === null ? null : apply(BigInt(left), BigInt(right));
    return result === null ? null : Number(result);
  };
}

function ofOrder(holds: (order: number) => boolean): (left: Cell, right: Cell) => Cell {
  return (left, right) => (left === null || right === null ? null : Number(holds(compareValues(left, right))));
}

export function negated(value: Cell): Cell {
  return value === null ? null : Number(value === 0);
}

export function some(values: Cell[]): Cell {
  return values.some(isTrue) ? 1 : values.includes(null) ? null : 0;
}

export function every(values: Cell[]): Cell {
  return negated(some(values.map(negated)));
}

export const OPERATORS: Record<string, (left: Cell, right: Cell) => Cell> = {
  "*": ofNumbers((left, right) => left * right),
  "/": ofNumbers((left, right) => (right === 0n ? null : left / right)),
  "%": ofNumbers((left, right) => (right === 0n ? null : left % right)),
  "+": ofNumbers((left, right) => left + right),
  "-": ofNumbers((left, right) => left - right),
  "<<": ofNumbers((left, right) => left << right),
  ">>": ofNumbers((left, right) => left >> right),
  "&": ofNumbers((left, right) => left & right),
  "^": ofNumbers((left, right) => left ^ right),
  "|": ofNumbers((left, right) => left | right),
  "<": ofOrder((order) => order < 0),
  "<=": ofOrder((order) => order <= 0),
  ">": ofOrder((order) => order > 0),
  ">=": ofOrder((order) => order >= 0),
  "==": ofOrder((order) => order === 0),
  "!=": ofOrder((order) => order !== 0),
  "&&": (left, right) => every([left, right]),
  "||": (left, right) => some([left, right]),
};

function known(values: Cell[]): Cell[] {
  return values.filter((value) => value !== null);
}

export const AGGREGATES: Record<string, (values: Cell[]) => Cell> = {
  sum: (values) => (known(values).length > 0 ? known(values).reduce(OPERATORS["+"]) : null),
  min: (values) => known(values).sort(compareValues)[0] ?? null,
  max: (values) => known(values).sort(compareValues).at(-1) ?? null,
  count: (values) => known(values).length,
  count_unique: (values) => new Set(known(values)).size,
  first: (values) => values[0] ?? null,
  last: (values) => values.at(-1) ?? null,
};

/** Columns side by side: shorter ones repeat their last value, and an empty one empties all. */
export function padded(columns: Cell[][]): Cell[][] {
  const lengths = columns.map(({ length }) => length);
  const length = lengths.includes(0) ? 0 : Math.max(...lengths);
  return Array.from({ length }, (_, index) => columns.map((values) => values[Math.min(index, values.length - 1)]));
}

export function lastOf<Item>(items: Item[], count: number): Item[] {
  return items.slice(Math.max(0, items.length - count));
}

/** Ties keep their order. */
export function ordered(rows: Row[], keys: [name: string, descending: boolean][]): Row[] {
  const orders = (left: Row, right: Row): number[] =>
    keys.map(([name, descending]) => compareValues(left[name], right[name]) * (descending ? -1 : 1));
  return rows.toSorted((left, right) => orders(left, right).find((order) => order !== 0) ?? 0);
}

export function best(rows: Row[], name: string, isMax: boolean, count: number): Row[] {
  const candidates = rows.filter((row) => row[name] !== null);
  return ordered(candidates, [[name, isMax]]).slice(0, count);
}

export function distinct(rows: Row[]): Row[] {
  return [...new Map(rows.map((row) => [JSON.stringify([row.a, row.b, row.s]), row])).values()];
}

/** The row with the columns of `other` as `_name`. */
export function beside({ a, b, s }: Row, other: Row): Row {
  return { a, b, s, _a: other.a, _b: other.b, _s: other.s };
}

export function adjacent(rows: Row[], test: Test): Row[] {
  return rows.filter((row, index) => index > 0 && isTrue(test(beside(row, rows[index - 1]))));
}

export function allEach(rows: Row[], test: Test): Row[] {
  const kept: Row[] = [];
  for (const row of rows) if (!kept.some((earlier) => isTrue(test(beside(row, earlier))))) kept.push(row);
  return kept;
}
