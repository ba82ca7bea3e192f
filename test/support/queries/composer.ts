/** Random queries over several tables: joins, subqueries, common table expressions and set operations, nested in one another. */
import fc from "fast-check";
import { KINDS, Scope } from "./expressions";
import { finished, queryOver, type RandomQuery, type Source } from "./queries";
import type { Kind, RandomTable, Term } from "./tables";
import { windowOver } from "./windows";

const JOINS = ["join", "left join", "left join", "right join", "full join"];
const COMPARISONS = ["=", "=", "=", "=", "is not distinct from", "<", ">=", "<>"];

/** Makes one query. Throughout, `outer` are the columns of the queries around the part being made. */
export class Composer {
  private aliases = 0;
  private readonly tables: Pick<RandomTable, "name" | "columns">[];

  constructor(
    private readonly generate: fc.GeneratorValue,
    tables: readonly RandomTable[],
  ) {
    this.tables = [...tables];
  }

  joins(): RandomQuery {
    return this.draw(queryOver(this.joined([], this.among([1, 1, 2]), 1)));
  }

  /** `using` and `natural`, whose shared columns have no table's name. */
  mergingJoins(): RandomQuery {
    const { columns } = this.tables[0];
    const shared = this.draw(fc.subarray(columns, { minLength: 1, maxLength: 2 }));
    const [names, isNatural] = [shared.map(({ sql }) => sql).join(", "), this.among([false, true])];
    const [first, ...others] = this.among([2, 2, 3].map((count) => this.tables.slice(0, count))).map(
      ({ name }) => name,
    );
    const joins = others.map((name) =>
      isNatural
        ? `natural ${this.among(JOINS)} (select ${names} from ${name}) as ${name}`
        : `${this.among(JOINS)} ${name} using (${names})`,
    );
    const qualified = [first, ...others].flatMap((name) => this.qualified(name, isNatural ? shared : columns));
    return this.draw(queryOver({ sql: [first, ...joins].join(" "), columns: [...shared, ...qualified] }));
  }

  /** The subqueries are terms like any column, and so end up in every clause, and inside aggregates. */
  subqueries(): RandomQuery {
    const source = this.table();
    const terms = [this.subquery(source.columns, 2), this.subquery(source.columns, 1)];
    const [key, test] = [this.among(source.columns), this.test(source.columns, 1)];
    const [from, sum] = [`from ${source.sql}`, `sum(${this.leaf(source.columns, "integer", true)})`];
    const ofGroup = [key, { sql: sum, kind: "integer" as const }];
    return this.among<() => RandomQuery>([
      () => this.selecting([...source.columns.slice(0, 2), ...terms], from),
      () => this.selecting(source.columns, `${from} where ${test}`),
      () =>
        this.selecting(source.columns, `${from} where ${test} ${this.among(["and", "or"])} ${terms[1].sql} is null`),
      () => this.selecting([terms[1], ofGroup[1]], `${from} group by 1`),
      () => this.selecting([{ ...terms[1], sql: `max(${terms[1].sql})` }, key], `${from} group by ${key.sql}`),
      () =>
        this.selecting(
          [...ofGroup, this.subquery([key], 1)],
          `${from} group by ${key.sql} having ${this.test([key], 1)}`,
        ),
      () => this.draw(queryOver(this.derived(this.selecting([key, ...terms], from)))),
    ])();
  }

  /** Subqueries of this composer's tables, for each row of a larger one. */
  askedOf({ name, columns }: RandomTable): RandomQuery {
    const source = this.aliased(name, columns);
    const where = `${this.leaf(source.columns, "boolean", true)} or ${this.test(source.columns, 1)}`;
    return this.selecting([source.columns[0], this.subquery(source.columns, 1)], `from ${source.sql} where ${where}`);
  }

  setOperations(): RandomQuery {
    return this.draw(finished(this.combined(this.kinds(), [], 1)));
  }

  namedQueries(): RandomQuery {
    const definitions = ["one", "two"].map((name) => {
      const { sql, columns } = this.rows(KINDS, [], 1);
      this.tables.push({ name, columns }, { name, columns });
      return `${name} as (${sql})`;
    });
    const body = this.among([() => this.joins(), () => this.subqueries(), () => this.setOperations()])();
    return { ...body, sql: `with ${definitions.join(", ")} ${body.sql}` };
  }

  windows(): RandomQuery {
    const { sql, columns } = this.table();
    const calls = this.draw(fc.array(windowOver(columns), { minLength: 1, maxLength: 3 }));
    const query = this.selecting([...columns, ...calls], `from ${sql}`);
    // A filter outside must not be moved beneath the window.
    const outside = this.derived(query);
    const test = this.draw(new Scope(outside.columns.slice(0, columns.length)).expression("boolean", 1));
    return this.among([query, query, this.selecting(outside.columns, `from ${outside.sql} where ${test}`)]);
  }

  private draw<Value>(arbitrary: fc.Arbitrary<Value>): Value {
    return this.generate(() => arbitrary);
  }

  private among<Value>(choices: readonly Value[]): Value {
    return choices[this.draw(fc.nat(choices.length - 1))];
  }

  private kinds(): Kind[] {
    return this.draw(fc.array(fc.constantFrom(...KINDS), { minLength: 1, maxLength: 2 }));
  }

  private leaf(terms: Term[], kind: Kind, isColumn = false): string {
    const fitting = terms.filter((term) => term.kind === kind);
    if (fitting.length > 0 && (isColumn || this.among([true, true, true, false]))) return this.among(fitting).sql;
    return this.draw(new Scope(terms).expression(kind, 0));
  }

  private qualified(alias: string, columns: Term[]): Term[] {
    return columns.map(({ sql, kind }) => ({ sql: `${alias}.${sql}`, kind }));
  }

  private aliased(sql: string, columns: Term[]): Source {
    const alias = `t${this.aliases++}`;
    return { sql: `${sql} as ${alias}`, columns: this.qualified(alias, columns) };
  }

  private table(): Source {
    const { name, columns } = this.among(this.tables);
    return this.aliased(name, columns);
  }

  private derived({ sql, columns }: RandomQuery): Source {
    return this.aliased(`(${sql})`, columns);
  }

  private selecting(terms: Term[], rest: string, quantifier = ""): RandomQuery {
    return {
      sql: `select ${quantifier}${terms.map(({ sql }, index) => `${sql} as c${index}`).join(", ")} ${rest}`,
      columns: terms.map(({ kind }, index) => ({ sql: `c${index}`, kind })),
      isOrdered: false,
    };
  }

  /** A condition that ties some columns to others, mostly by a key. */
  private link(near: Term[], far: Term[], depth: number): string {
    const both = [...near, ...far];
    const comparison = (): string => {
      const { sql, kind } = this.among(far.length > 0 ? far : near);
      const other = kind === "integer" ? this.among<Kind>([kind, kind, kind, "real"]) : kind;
      return `${this.leaf(near, other, true)} ${this.among(COMPARISONS)} ${sql}`;
    };
    const more = [
      comparison,
      (): string => this.draw(new Scope(this.among([near, far, both])).expression("boolean", 1)),
    ];
    // No row meets this, which only running it shows.
    more.push(() => `(${this.leaf(near, "integer", true)} * 2 = 7 and ${comparison()})`);
    more.push(() => `(${comparison()} or upper(trim(${this.leaf(near, "text", true)})) = 'A')`);
    if (depth > 0) more.push(() => this.test(this.among([near, both]), depth - 1));
    const connective = this.among(["", "", "and", "and", "or"]);
    return connective ? `(${comparison()} ${connective} ${this.among(more)()})` : comparison();
  }

  private joined(outer: Term[], joins: number, depth: number): Source {
    const side = (): Source =>
      depth > 0 && this.among([false, false, true]) ? this.derived(this.rows(KINDS, outer, depth - 1)) : this.table();
    if (joins === 0) return side();
    const [left, right] = [this.joined(outer, joins - 1, depth), side()];
    const condition = this.link(right.columns, [...left.columns, ...this.among([[], outer])], depth);
    return {
      sql: `${left.sql} ${this.among(JOINS)} ${right.sql} on ${condition}`,
      columns: [...left.columns, ...right.columns],
    };
  }

  private filtered(outer: Term[], depth: number): Source {
    const { sql, columns } = this.joined(outer, this.among([0, 0, 0, 0, 1]), depth);
    const where = this.among([true, true, true, true, false]) ? ` where ${this.link(columns, outer, depth)}` : "";
    return { sql: `from ${sql}${where}`, columns };
  }

  private aggregate(columns: Term[], kind: Kind): Term {
    const value = this.leaf(columns, kind, true);
    const counts = kind === "integer" ? ["count(*)", `count(distinct ${value})`, `sum(${value})`, "count(*) + 1"] : [];
    return { sql: this.among([`min(${value})`, `max(${value})`, ...counts]), kind };
  }

  private plain(kinds: Kind[], outer: Term[], depth: number): RandomQuery {
    const { sql, columns } = this.filtered(outer, depth);
    const terms = kinds.map((kind) => ({ sql: this.leaf(this.among([columns, [...columns, ...outer]]), kind), kind }));
    return this.selecting(terms, sql, this.among(["", "", "distinct "]));
  }

  private totals(kinds: Kind[], outer: Term[], depth: number, isGrouped: boolean): RandomQuery {
    const { sql, columns } = this.filtered(outer, depth);
    const groups = isGrouped ? ` group by ${this.among(columns).sql}` : "";
    const terms = kinds.map((kind) => this.aggregate(columns, kind));
    return this.selecting(terms, sql + groups + this.among(["", "", " having count(*) > 1", " having count(*) < 2"]));
  }

  private limited(query: RandomQuery, count: number): RandomQuery {
    const order = query.columns.map(({ sql }) => sql + this.among(["", " desc"])).join(", ");
    return { ...query, sql: `${query.sql} order by ${order} limit ${count}${this.among(["", "", " offset 1"])}` };
  }

  private ranked(kinds: Kind[], outer: Term[], depth: number): RandomQuery {
    const { sql, columns } = this.filtered(outer, depth);
    const over = (): string => ` over (${this.among(["partition", "order"])} by ${this.among(columns).sql})`;
    return this.selecting(
      kinds.map((kind) => ({ sql: `max(${this.leaf(columns, kind, true)})${over()}`, kind })),
      sql,
    );
  }

  /** SQLite gives `intersect` no precedence, so it only ever comes first. */
  private combined(kinds: Kind[], outer: Term[], depth: number): RandomQuery {
    const later = ["union", "union all", "except"];
    const operators = [this.among([...later, "intersect"]), ...this.among([[], [this.among(later)]])];
    const first = this.plain(kinds, outer, depth);
    const rest = operators.map((operator) => ` ${operator} ${this.plain(kinds, outer, 0).sql}`);
    return { ...first, sql: first.sql + rest.join("") };
  }

  private rows(kinds: Kind[], outer: Term[], depth: number): RandomQuery {
    return this.among([
      () => this.plain(kinds, outer, depth),
      () => this.plain(kinds, outer, depth),
      () => this.totals(kinds, outer, depth, this.among([false, true])),
      () => this.limited(this.plain(kinds, outer, depth), this.among([0, 1, 2, 5])),
      () => this.ranked(kinds, outer, depth),
      () => this.combined(kinds, outer, depth),
    ])();
  }

  private test(outer: Term[], depth: number): string {
    const [kinds, not, seen] = [this.kinds(), this.among(["", "not "]), this.among([outer, outer, []])];
    return this.among([
      () => `(${not}exists (${this.rows(kinds, outer, depth).sql}))`,
      () =>
        `((${kinds.map((kind) => this.leaf(outer, kind)).join(", ")}) ${not}in (${this.rows(kinds, seen, depth).sql}))`,
      () => `(${this.leaf(outer, kinds[0])} ${this.among(COMPARISONS)} ${this.scalar(kinds[0], seen, depth)})`,
    ])();
  }

  private scalar(kind: Kind, outer: Term[], depth: number): string {
    if (this.among([true, false])) return `(${this.totals([kind], outer, depth, false).sql})`;
    return `(${this.limited(this.among([this.plain, this.combined]).call(this, [kind], outer, depth), 1).sql})`;
  }

  private subquery(outer: Term[], depth: number): Term {
    const kind = this.among(KINDS);
    return { sql: kind === "boolean" ? this.test(outer, depth) : this.scalar(kind, outer, depth), kind };
  }
}
