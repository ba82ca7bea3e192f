/** Finds which of a select's tables and values are about one date, and which about the owner of a measure. */

import {
  columnIdsOf,
  contains,
  type Expression,
  fingerprint,
  isEquality,
  usesOnly,
} from "../../../functions/expression/expression";
import { coalesce } from "../../../functions/scalar/conditionals";
import type { Plan } from "../../../plan/logical";
import { isOn } from "../../../storage/index/index-search";
import type { Flattening } from "./flattening";

/** A date is converted to be compared with a timestamp. */
function unconverted(value: Expression): Expression {
  const isWidened = value.kind === "call" && value.name === "cast" && value.operands[0].type.kind === "date";
  return isWidened ? value.operands[0] : value;
}

/** Whether every column of a table follows from this one. */
function isKeyOf(table: Plan, value: Expression): boolean {
  if (table.kind !== "scan" || value.kind !== "column") return false;
  const stored = table.columns.find(({ id }) => id === value.id)?.definition;
  return stored !== undefined && (table.source.table?.schema.keys ?? []).some((key) => isOn(key, [stored]));
}

/** Its methods take values in terms of the tables' own columns. */
export class Calendars {
  /** The date as the measure's own table has it. */
  readonly date: Expression;
  /** The same, or a calendar's in a row that has no facts. */
  readonly anyDate: Expression;
  private readonly dateIds: Set<number>;
  /** The tables that only the date leads to, each with those that it is reached through. */
  private readonly paths = new Map<Plan | undefined, Plan[]>();

  constructor(
    private readonly flat: Flattening,
    measure: Expression,
    given: Expression,
  ) {
    const [facts] = [...flat.tablesOf(measure), ...flat.tables];
    const isOwn = (value: Expression): boolean => flat.tablesOf(value).every((table) => table === facts);
    this.date = [given, ...this.equalTo(given)].find(isOwn) ?? given;
    this.dateIds = columnIdsOf([this.date]);
    const [home = facts] = flat.tablesOf(this.date);
    if (home !== facts && isKeyOf(home, this.date)) for (const { id } of home.columns) this.dateIds.add(id);
    this.find(this.owners([facts, home]));
    this.anyDate = coalesce([this.date, ...this.equalTo(this.date).filter((value) => this.areUsedBy(value))]);
  }

  has(table: Plan): boolean {
    return this.paths.has(table);
  }

  areUsedBy(value: Expression): boolean {
    return this.flat.tablesOf(value).some((table) => this.has(table));
  }

  /** The tables that a value uses, and the calendars that lead to them. */
  neededBy(value: Expression): Plan[] {
    return this.flat.tablesOf(value).flatMap((table) => [table, ...(this.paths.get(table) ?? [])]);
  }

  usesDate(value: Expression): boolean {
    return contains(value, (node) => node.kind === "column" && this.isDate(node.id));
  }

  /** Whether some values depend on the date, and otherwise only on subqueries. */
  isOfDate(...values: Expression[]): boolean {
    const ids = [...columnIdsOf(values)].filter((id) => this.flat.tableOf(id));
    return ids.some((id) => this.isDate(id)) && ids.every((id) => this.isDate(id) || this.flat.isAnswer(id));
  }

  private isDate(id: number): boolean {
    return this.dateIds.has(id) || this.paths.has(this.flat.tableOf(id));
  }

  /** The values of other tables that some equality ties to this one. */
  private equalTo(value: Expression): Expression[] {
    return this.flat.tests
      .filter((test) => isEquality(test) && this.flat.isJoining(test))
      .map(({ operands }) => operands.map(unconverted))
      .flatMap((sides) => sides.filter((_, side) => fingerprint(sides[1 - side]) === fingerprint(value)));
  }

  /** The tables that equalities of anything but the date lead to. */
  private owners(first: Plan[]): Set<Plan | undefined> {
    const isDate = (value: Expression): boolean => this.usesDate(value) && usesOnly(value, this.dateIds);
    const links = this.flat.tests
      .filter((test) => isEquality(test) && !test.operands.some(isDate))
      .map((test) => this.flat.tablesOf(test));
    const owners = new Set(first);
    for (const owner of owners)
      for (const table of links.filter((link) => link.includes(owner)).flat()) owners.add(table);
    return owners;
  }

  private find(owners: ReadonlySet<Plan | undefined>): void {
    const notOwned = { has: (id: number): boolean => this.isDate(id) || !owners.has(this.flat.tableOf(id)) };
    const newIn = (test: Expression): Plan[] =>
      this.flat.tablesOf(test).filter((table) => !owners.has(table) && !this.has(table));
    const link = this.flat.tests.find(
      (test) => this.usesDate(test) && usesOnly(test, notOwned) && newIn(test).length > 0,
    );
    if (!link) return;
    const path = this.neededBy(link);
    for (const table of newIn(link)) this.paths.set(table, path);
    this.find(owners);
  }
}
