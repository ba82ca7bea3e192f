/** Random queries that SQLite cannot run, over the tables `facts a` and `others b`. They mean the same in DuckDB. */
import fc from "fast-check";
import { frameIn } from "./windows";

const WHOLE_ORDER = "a.i, a.j, a.r, a.s, a.t, a.b";

/** `{name}` stands for one of these. Within a query, each name has one value. */
const CHOICES: Record<string, fc.Arbitrary<string>> = {
  column: fc.constantFrom(..."ijrstb"),
  key: fc.constantFrom(..."ijsb"),
  x: fc.constantFrom(..."ijr"),
  y: fc.constantFrom(..."ijr"),
  compare: fc.constantFrom("=", "<>", "<", "<=", ">", ">="),
  link: fc.constantFrom("true", "b.j = a.j", "b.s = a.s", "b.i < a.j", "b.i > 100000", "b.r is not null"),
  quantifier: fc.constantFrom("any", "all"),
  operator: fc.constantFrom("intersect all", "except all", "intersect", "union", "except"),
  share: fc.constantFrom("0", "0.25", "0.5", "0.75", "1"),
  frame: frameIn("rows"),
  existence: fc.constantFrom("semi", "anti"),
  nulls: fc.constantFrom("", " ignore nulls", " ignore nulls", " respect nulls"),
  nested: fc.constantFrom(
    ...["nullif(a.{x}, 1)", "abs(nullif(a.i, a.j))", "1 + nullif(a.j, 2)", "upper(nullif(a.s, a.t))"],
    ...["coalesce(nullif(a.s, ''), lower(a.t))", "case when a.b then length(trim(a.s)) end", "a.s[2]", "a.t[1:2]"],
  ),
  picker: fc.constantFrom("first_value", "last_value"),
  nothing: fc.constantFrom("b.i * 2 = 7", "b.i > 100000", "length(b.s) > 5", "false", "b.j is not null"),
  wording: fc.constantFrom(
    "upper(b.s) = 'A'",
    "length(lower(b.t) || a.s) > 2",
    "trim(b.s) like 'a%'",
    "b.t in ('a', 'b', 'aa', 'B', '')",
  ),
  statistic: fc.constantFrom(
    ...["median", "var_pop", "var_samp", "stddev_pop", "stddev_samp"].map((name) => `${name}(a.{x})`),
    ...["quantile_cont(a.{x}, {share})", "quantile_disc(a.{column}, {share})", "count(distinct a.{column})"],
    ...["covar_pop", "covar_samp", "regr_count", "regr_avgx", "regr_avgy"].map((name) => `${name}(a.{y}, a.{x})`),
    ...["regr_sxx", "regr_syy", "regr_sxy", "regr_slope", "corr"].map((name) => `${name}(a.{y}, a.{x})`),
    ...["sum(distinct a.{x})", "median(a.{x}) filter (where a.b)", "bool_and(a.b)", "bool_or(a.b)"],
  ),
};

const QUANTIFIED = "a.{column} {compare} {quantifier} (select b.{column} from others b where {link})";

const FORMS = [
  `select a.*, ${QUANTIFIED} from facts a`,
  `select a.* from facts a where ${QUANTIFIED}`,
  `select a.* from facts a where not (${QUANTIFIED})`,
  "select {column}, {key} from facts {operator} select {column}, {key} from others",
  "select {key} from facts except all select {key} from others {operator} select {key} from thirds",
  "select {statistic}, count(*) from facts a",
  "select a.{key}, {statistic}, string_agg(a.s, '+' order by a.s desc) from facts a group by all",
  "select a.{key}, arg_min(a.{x}, a.{x}), arg_max(a.{column}, a.{column}) from facts a group by 1",
  "select a.*, {statistic} over (partition by a.{key}) from facts a",
  `select a.*, {statistic} over (order by ${WHOLE_ORDER}{frame}) from facts a`,
  `select a.*, lag(a.{column} ignore nulls) over w, last_value(a.{x} ignore nulls) over w from facts a window w as (order by ${WHOLE_ORDER})`,
  `select a.*, {picker}({nested}{nulls}) over (partition by a.{key} order by ${WHOLE_ORDER}{frame}) from facts a`,
  `select a.*, lag({nested}{nulls}) over w, nth_value({nested}, 2{nulls}) over w from facts a window w as (order by ${WHOLE_ORDER})`,
  `select a.*, count(distinct {nested}) filter (where a.b) over (order by ${WHOLE_ORDER}{frame}) from facts a`,
  `select a.{key}, any_value({nested} order by ${WHOLE_ORDER}), last({nested} order by ${WHOLE_ORDER}) from facts a group by 1`,
  "select a.* from facts a where a.b or exists (select 1 from others b where {nothing} and {link} and (a.i = 2 or {wording}))",
  "select a.* from facts a where a.j = 1 or not exists (select 1 from others b where {nothing} and b.i = a.i and ({wording} or a.b))",
  "select a.*, (select max(upper(b.s)) from others b where {nothing} and {link} and ({wording} or a.b)) from facts a",
  "select a.*, upper(b.s), {wording} from facts a left join (select * from others b where {nothing}) b on a.{key} = b.{key}",
  "select a.* from facts a qualify rank() over (partition by a.{key} order by a.{column}) {compare} 2",
  "select a.{key}, sum(a.{x}) as total from facts a group by 1 qualify dense_rank() over (order by total desc) < 3",
  `select distinct on (a.{key}) a.* from facts a order by a.{key}, ${WHOLE_ORDER}`,
  "select * from facts a, lateral (select b.{column} as c from others b where {link} order by 1 limit 2) l",
  "select * from facts a left join lateral (select b.{column} as c, a.i + b.i as d from others b where {link}) l on true",
  "select * from facts a, lateral (select count(*) as c, max(b.{column}) as d from others b where {link}) l",
  // Every condition uses both sides: DuckDB's anti join can lose rows when one on the right alone leaves none.
  "select * from facts a {existence} join others b on a.{column} {compare} b.{column} and a.{key} = b.{key}",
  "select a.{key}, (select count(*) from others b where b.{x} {compare} max(a.{y})) from facts a group by 1",
];

function filled(form: string): fc.Arbitrary<string> {
  const name = /\{(\w+)\}/.exec(form)?.[1];
  return name ? CHOICES[name].chain((choice) => filled(form.replaceAll(`{${name}}`, choice))) : fc.constant(form);
}

export function queryBeyondSqlite(): fc.Arbitrary<string> {
  return fc.constantFrom(...FORMS).chain(filled);
}
