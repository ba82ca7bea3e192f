/** Random window functions, whose values do not depend on how rows that tie are ordered. */
import fc from "fast-check";
import { KINDS, Scope } from "./expressions";
import type { Term } from "./tables";

const DIRECTION = fc.constantFrom("", " desc", " nulls last", " desc nulls first");
/** In order, so that a frame can take any one and then any that is not before it. */
const EDGES = ["3 preceding", "1 preceding", "0 preceding", "current row", "1 following", "2 following"];

const TOTALS = ["count(*)", "count({same})", "sum({integer})", "avg({real})", "min({same})", "max({same})"];
const FILTERED = TOTALS.map((form) => `${form} filter (where {boolean})`);
const RANKS = ["rank()", "dense_rank()", "percent_rank()", "cume_dist()"];
const PICKS = ["first_value({same})", "last_value({same})", "nth_value({same}, 2)"];
const SHIFTS = ["row_number()", "ntile(3)", "ntile(7)", "lag({same})", "lead({same}, 2)", "lag({same}, 2, {same})"];

export function frameIn(unit: string): fc.Arbitrary<string> {
  const place = fc.nat(EDGES.length - 1);
  const isOpen = fc.constantFrom(false, false, true);
  return fc.tuple(place, place, isOpen, isOpen).map(([one, other, fromStart, toEnd]) => {
    const start = fromStart ? "unbounded preceding" : EDGES[Math.min(one, other)];
    return ` ${unit} between ${start} and ${toEnd ? "unbounded following" : EDGES[Math.max(one, other)]}`;
  });
}

function orderBy(keys: fc.Arbitrary<Term[]>): fc.Arbitrary<string> {
  return keys
    .chain((terms) => fc.tuple(...terms.map(({ sql }) => DIRECTION.map((direction) => sql + direction))))
    .map((parts) => `order by ${parts.join(", ")}`);
}

/** The kind of the result is not tracked, since nothing is computed from it. */
export function windowOver(columns: Term[]): fc.Arbitrary<Term> {
  const scope = new Scope(columns);
  const partition = fc
    .subarray(columns, { maxLength: 2 })
    .map((keys) => (keys.length > 0 ? `partition by ${keys.map(({ sql }) => sql).join(", ")} ` : ""));
  const tying = orderBy(fc.shuffledSubarray(columns, { minLength: 1, maxLength: 2 }));
  const total = orderBy(fc.shuffledSubarray(columns, { minLength: columns.length }));
  const numbers = columns.filter(({ kind }) => kind === "integer" || kind === "real");
  const numeric = orderBy(fc.subarray(numbers, { minLength: 1, maxLength: 1 }));
  const none = fc.constant("");
  const call = (forms: string[], order: fc.Arbitrary<string>, frame: fc.Arbitrary<string>): fc.Arbitrary<Term> =>
    fc
      .tuple(fc.oneof(scope.filled(forms, KINDS, 0), scope.filled(forms, KINDS, 1)), partition, order, frame)
      .map(([form, ...window]) => ({ sql: `${form.slice(1, -1)} over (${window.join("")})`, kind: "integer" }));
  const totals = [...TOTALS, ...FILTERED];
  return fc.oneof(
    call(totals, fc.oneof(none, tying), none),
    call(RANKS, tying, none),
    call([...SHIFTS, ...PICKS], total, none),
    call([...totals, ...PICKS, ...PICKS], total, frameIn("rows")),
    call(totals, tying, frameIn("groups")),
    call(totals, numeric, frameIn("range")),
  );
}
