/** Random well-typed expressions, which mean the same in sct's sql dialect and in SQLite. */
import fc from "fast-check";
import { type Kind, LITERALS, type Term, TYPE_NAMES } from "./tables";

export const KINDS: Kind[] = ["integer", "real", "text", "boolean"];

/** `{kind}` stands for an operand of that kind, and `{same}` for one of a kind that is chosen once for the form. */
const ANY_KIND = [
  "case when {boolean} then {same} else {same} end",
  "case when {boolean} then {same} when {boolean} then {same} end",
  "case {integer} when {integer} then {same} else {same} end",
  "coalesce({same}, {same})",
  "nullif({same}, {same})",
];

const FORMS: Record<Kind, string[]> = {
  integer: [
    ...["+", "-", "*", "/", "%", "&", "|"].map((operator) => `{integer} ${operator} {integer}`),
    ...["- {integer}", "abs({integer})", "length({text})", "cast({real} as bigint)", "cast({boolean} as bigint)"],
  ],
  real: ["{real} + {real}", "{real} - {integer}", "{real} * {real}", "abs({real})", "cast({integer} as double)"],
  text: ["{text} || {text}", "upper({text})", "lower({text})", "trim({text})", "cast({integer} as text)"],
  boolean: [
    ...["=", "<>", "<", "<=", ">", ">=", "is distinct from"].map((operator) => `{same} ${operator} {same}`),
    ...["{integer} < {real}", "{real} = {integer}", "{same} is null", "{same} is not null"],
    ...["{boolean} and {boolean}", "{boolean} or {boolean}", "not {boolean}", "{boolean} is not true"],
    ...["{same} between {same} and {same}", "{same} not between {same} and {same}"],
    ...["{same} in ({same}, {same}, {same})", "{same} not in ({same}, {same})"],
    ...["{text} like {text}", "{text} like 'a%'", "{text} not like '%b_'", "{text} like '%a%b%'"],
  ],
};

const AGGREGATES: Record<Kind, string[]> = {
  integer: ["count(*)", "count({same})", "count(distinct {same})", "sum({integer})", "sum(distinct {integer})"],
  real: ["sum({real})", "avg({integer})", "avg({real})"],
  text: [],
  boolean: [],
};
const EXTREMES = ["min({same})", "max({same})"];

const OPERAND = /\{(\w+)\}/;

/** Expressions over some terms. A source that gains columns, as a join does, only has to supply more terms. */
export class Scope {
  private readonly made = new Map<string, fc.Arbitrary<string>>();

  constructor(readonly terms: Term[]) {}

  expression(kind: Kind, depth: number): fc.Arbitrary<string> {
    const key = `${kind} ${depth}`;
    const made =
      this.made.get(key) ??
      (depth === 0
        ? this.leaf(kind)
        : fc.oneof(
            { withCrossShrink: true },
            { weight: kind === "boolean" ? 1 : 3, arbitrary: this.leaf(kind) },
            { weight: 5, arbitrary: this.filled(FORMS[kind], KINDS, depth - 1) },
            { weight: 1, arbitrary: this.filled(ANY_KIND, [kind], depth - 1) },
          ));
    this.made.set(key, made);
    return made;
  }

  term(depth: number): fc.Arbitrary<Term> {
    return fc.oneof(...KINDS.map((kind) => this.expression(kind, depth).map((sql) => ({ sql, kind }))));
  }

  aggregate(): fc.Arbitrary<Term> {
    const of = (kind: Kind, forms: string[], same: Kind[]): fc.Arbitrary<Term>[] =>
      forms.length > 0 ? [this.filled(forms, same, 1).map((sql) => ({ sql, kind }))] : [];
    const totals = KINDS.flatMap((kind) => of(kind, AGGREGATES[kind], KINDS));
    return fc.oneof(...totals, fc.oneof(...KINDS.flatMap((kind) => of(kind, EXTREMES, [kind]))));
  }

  private leaf(kind: Kind): fc.Arbitrary<string> {
    const terms = this.terms.filter((term) => term.kind === kind).map(({ sql }) => sql);
    const constant = fc.option(LITERALS[kind], { nil: `cast(null as ${TYPE_NAMES[kind]})`, freq: 10 });
    return terms.length > 0 ? fc.oneof({ weight: 2, arbitrary: fc.constantFrom(...terms) }, constant) : constant;
  }

  /** One of some forms, in brackets, with its operands filled in. */
  filled(forms: string[], sameKinds: Kind[], depth: number): fc.Arbitrary<string> {
    return fc.tuple(fc.constantFrom(...forms), fc.constantFrom(...sameKinds)).chain(([form, same]) => {
      const parts = form
        .split(OPERAND)
        .map((part, index) =>
          index % 2 === 0 ? fc.constant(part) : this.expression(part === "same" ? same : (part as Kind), depth),
        );
      return fc.tuple(...parts).map((texts) => `(${texts.join("")})`);
    });
  }
}
