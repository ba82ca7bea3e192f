/** Random SCT expressions, each with its meaning. Brackets are written only where C's precedence needs them. */
import fc from "fast-check";
import { compareValues } from "../values";
import { AGGREGATES, type Cell, every, lastOf, negated, OPERATORS, padded, type Row, some } from "./evaluator";

export interface Term {
  readonly sql: string;
  /** An index of `LEVELS`. */
  readonly level: number;
  of(row: Row): Cell;
}

/** An expression of whole columns, whose length is its own. */
export interface ColumnTerm {
  readonly sql: string;
  of(rows: Row[]): Cell[];
}

const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"].map((each) =>
  each.split(" "),
);
const [EQUALITY, RELATION, ATOM] = [5, 6, LEVELS.length];
const COMPARISONS = [...LEVELS[EQUALITY], ...LEVELS[RELATION]];

export const smallNumbers = fc.integer({ min: -3, max: 6 });
export const words = fc.constantFrom("", "a", "ab", "B", "b a", "中文");
export const counts = fc.nat(7);

function atom(sql: string, of: Term["of"]): Term {
  return { sql, level: ATOM, of };
}

function within(level: number, term: Term): string {
  return term.level < level ? `(${term.sql})` : term.sql;
}

export function named(name: string): Term {
  return atom(name, (row) => row[name]);
}

function literal(value: number | string): Term {
  // In double quotes, text that is compared with a constant may be a column.
  return atom(typeof value === "string" ? `'${value}'` : String(value), () => value);
}

export function binary(operator: string, left: Term, right: Term): Term {
  const level = LEVELS.findIndex((operators) => operators.includes(operator));
  // Without brackets, two relations would be a chain.
  const sql = `${within(level === RELATION ? level + 1 : level, left)} ${operator} ${within(level + 1, right)}`;
  return { sql, level, of: (row) => OPERATORS[operator](left.of(row), right.of(row)) };
}

function call<Operand>(name: string, operands: Term[], apply: (...values: Operand[]) => Cell): Term {
  return atom(`${name}(${operands.map(({ sql }) => sql).join(", ")})`, (row) => {
    const values = operands.map((operand) => operand.of(row));
    return values.includes(null) ? null : apply(...(values as Operand[]));
  });
}

function joined(left: Term, right: Term): Term {
  return {
    ...call("", [left, right], (one: string, other: string) => one + other),
    sql: `(${left.sql} + ${right.sql})`,
  };
}

/** Keeps products far from overflow, however many steps compute them. */
function bounded(term: Term): Term {
  return binary("%", term, literal(50));
}

function either<Value>(
  depth: number,
  leaf: fc.Arbitrary<Value>,
  more: () => fc.Arbitrary<Value>[],
): fc.Arbitrary<Value> {
  return depth === 0 ? leaf : fc.oneof(leaf, ...more());
}

/** Makes expressions of the columns `a`, `b` and `s`, each after any of the prefixes. */
export class Terms {
  constructor(private readonly prefixes: string[] = [""]) {}

  number(depth: number): fc.Arbitrary<Term> {
    return either(depth, fc.oneof(this.column("a"), this.column("b"), smallNumbers.map(literal)), () => {
      const number = this.number(depth - 1);
      const operated = fc
        .tuple(fc.constantFrom("+", "-", "/", "%", "&", "|", "^"), number, number)
        .map((parts) => binary(...parts));
      return [
        operated,
        operated,
        fc.tuple(number, number).map(([left, right]) => binary("*", bounded(left), right)),
        fc.tuple(fc.constantFrom("<<", ">>"), number, fc.nat(3).map(literal)).map((parts) => binary(...parts)),
        number.map((term) => atom(`~${within(ATOM, term)}`, (row) => OPERATORS["-"](-1, term.of(row)))),
        number.map((term) => call("abs", [term], Math.abs)),
        number.map((term) => call("x2u08", [term], (value: number) => value & 255)),
        this.text(depth - 1).map((term) => call("length", [term], (text: string) => [...text].length)),
        fc.tuple(number, this.condition(depth - 1)).map((parts) => binary("+", ...parts)),
      ];
    });
  }

  text(depth: number): fc.Arbitrary<Term> {
    return either(depth, fc.oneof(this.column("s"), words.map(literal)), () => {
      const text = this.text(depth - 1);
      const substring = (whole: string, at: number, count: number): string => whole.slice(at - 1, at - 1 + count);
      return [
        fc.tuple(text, text).map((parts) => joined(...parts)),
        text.map((term) => call("ucase", [term], (value: string) => value.toUpperCase())),
        this.number(depth - 1).map((term) => call("x2str", [term], String)),
        fc
          .tuple(text, fc.integer({ min: 1, max: 3 }).map(literal), fc.nat(3).map(literal))
          .map((parts) => call<never>("substr", parts, substring)),
      ];
    });
  }

  condition(depth: number): fc.Arbitrary<Term> {
    const [number, text, operator] = [this.number(depth), this.text(depth), fc.constantFrom(...COMPARISONS)];
    const leaf = fc.oneof(
      fc.tuple(operator, number, number).map((parts) => binary(...parts)),
      fc.tuple(operator, text, text).map((parts) => binary(...parts)),
      fc.tuple(number, number, number).map(chained),
      fc.tuple(number, operator, fc.boolean(), fc.array(smallNumbers, { minLength: 1, maxLength: 3 })).map(quantified),
    );
    return either(depth, leaf, () => {
      const inner = fc.oneof(this.condition(depth - 1), this.number(depth - 1));
      return [
        fc.tuple(fc.constantFrom("&&", "||"), inner, inner).map((parts) => binary(...parts)),
        inner.map((term) => atom(`!${within(ATOM, term)}`, (row) => negated(term.of(row)))),
      ];
    });
  }

  private column(name: string): fc.Arbitrary<Term> {
    return fc.constantFrom(...this.prefixes).map((prefix) => named(prefix + name));
  }
}

function chained([low, middle, high]: Term[]): Term {
  const sql = `${binary("<=", low, middle).sql} < ${within(RELATION + 1, high)}`;
  return { ...binary("&&", binary("<=", low, middle), binary("<", middle, high)), sql, level: RELATION };
}

function quantified([term, operator, isAll, values]: [Term, string, boolean, number[]]): Term {
  const sql = `(${within(RELATION + 1, term)} ${operator} ${isAll ? "all" : "any"} (${values.join(", ")}))`;
  return atom(sql, (row) => (isAll ? every : some)(values.map((value) => OPERATORS[operator](term.of(row), value))));
}

function wrapped(inner: ColumnTerm, name: string, more: number[], apply: (values: Cell[]) => Cell[]): ColumnTerm {
  return { sql: `${name}(${[inner.sql, ...more].join(", ")})`, of: (rows) => apply(inner.of(rows)) };
}

/** Functions of whole columns, around the column `name`. Those that compute with numbers are left out for text. */
export function wholeColumn(name: string, depth: number): fc.Arbitrary<ColumnTerm> {
  return either(depth, fc.constant<ColumnTerm>({ sql: name, of: (rows) => rows.map((row) => row[name]) }), () => {
    const inner = wholeColumn(name, depth - 1);
    const rearranged = fc.tuple(inner, counts, counts).chain(([term, one, other]) =>
      fc.constantFrom(
        wrapped(term, "sort", [], (values) => values.toSorted(compareValues)),
        wrapped(term, "unique", [], (values) => [...new Set(values)]),
        wrapped(term, "first_k", [one], (values) => values.slice(0, one)),
        wrapped(term, "last_k", [one], (values) => lastOf(values, one)),
        wrapped(term, "range", [one + 1, one + other], (values) => values.slice(one, one + other)),
      ),
    );
    if (name === "s") return [rearranged];
    const sum = ([left, right]: ColumnTerm[]): ColumnTerm => ({
      sql: `${left.sql} + ${right.sql}`,
      of: (rows) => padded([left.of(rows), right.of(rows)]).map(([one, other]) => OPERATORS["+"](one, other)),
    });
    return [
      rearranged,
      fc.tuple(inner, wholeColumn("b", depth - 1)).map(sum),
      counts.map((count): ColumnTerm => ({ sql: `seq(${count})`, of: () => [...Array(count).keys()] })),
      fc
        .tuple(inner, fc.constantFrom(...Object.keys(AGGREGATES)))
        .map(([term, aggregate]) => wrapped(term, aggregate, [], (values) => [AGGREGATES[aggregate](values)])),
    ];
  });
}
