/** `summarize` and `chart`. Each is written in SQL, so it is lowered to the same operators as any query. */
import { BIGINT, isNumeric, TEXT, type Type, typeName, type Value } from "../../columns/types/types";
import { quote, SctError } from "../../errors";
import { constant } from "../../functions/expression/expression";
import { fresh, kept, project, union } from "../../plan/builders";
import type { StepOf } from "../../syntax/ast";
import { planOver } from "../builtin-sql";
import { share } from "../common-subplans";
import type { BindContext } from "../context";
import { type Field, type Relation, Scope } from "../scope";
import { fieldOf } from "./select-list";

const BINS = 8;
const BAR_WIDTH = 40;

/** Where a value lies on a line, for the types that have one. Halves keep the widest range of doubles finite. */
function positionOf({ kind }: Type, value: string): string | undefined {
  if (kind === "integer" || kind === "decimal" || kind === "boolean" || kind === "float")
    return `cast(${value} as double) / 2`;
  if (kind === "date") return `cast(epoch(${value}) as double) / ${86_400 * 2}`;
  if (kind === "time") return `floor(epoch(${value})) / 2`;
  return kind === "timestamp" ? `epoch(${value}) / 2` : undefined;
}

/** Text's histogram is of its commonest values. Its groups are many, so they are read once, and only their sizes are kept. */
const OF_COMMONEST = `sizes as (select n, count(*) as groups, count(v) as kinds, min(v) as low, max(v) as high
      from (select v, count(*) as n from source group by v) group by n),
    totals as (select cast(coalesce(sum(n * (groups - kinds)), 0) as bigint) as nulls,
      cast(coalesce(sum(kinds), 0) as bigint) as kinds, min(low) as low, max(high) as high from sizes),
    bins as (select row_number() over (order by n desc) as bin, n
      from (select n from sizes, range(${BINS}) as copy where copy < kinds order by n desc limit ${BINS}))`;

/** The others' is of bins of equal width. */
function ofPositions(type: Type): string {
  // The numbers 1 to 5 get five bins, since eight would show gaps that are not there.
  const isDiscrete = type.kind === "integer" || type.kind === "boolean" || type.kind === "date";
  const finite = type.kind === "float" ? "if(isfinite(v), v, null)" : "v";
  const [start, finish, x] = ["lowest", "highest", "v"].map((value) => positionOf(type, value));
  // Unlike rounding, a count has a range that is known beforehand, and small keys are quick to group by.
  const edgesPassed = Array.from({ length: BINS - 1 }, (_, edge) => `cast(place >= ${edge + 1} as int)`).join(" + ");
  return `extremes as (select count(v) as kinds, min(v) as low, max(v) as high,
      min(${finite}) as lowest, max(${finite}) as highest from (select distinct v from source)),
    extent as (select ${start} as start, ${finish} - ${start} + ${isDiscrete ? 0.5 : 0} as span from extremes),
    axis as (select start, span,
      cast(${isDiscrete ? `least(${BINS}, span * 2)` : `if(span > 0, ${BINS}, 1)`} as int) as size from extent),
    filled as (select least(size - 1, ${edgesPassed}) as bin, count(${finite}) as n, count(*) - count(v) as nulls
      from (select v, size, coalesce((${x} - start) / span, 0) * size + 1e-9 as place from source, axis) group by 1),
    totals as (select *, (select cast(coalesce(sum(nulls), 0) as bigint) from filled) as nulls from extremes),
    bins as (select bin, coalesce(n, 0) as n
      from (select bin from range(${BINS}) as bin, axis where bin < size and start is not null) left join filled using (bin))`;
}

function summaryOf(type: Type): string {
  return `with ${positionOf(type, "v") ? ofPositions(type) : OF_COMMONEST},
    levels as (select bin, cast(ceil(cast(n as double) * 8 / max(n) over ()) as int) as level from bins)
    select nulls, kinds as "distinct", cast(low as text) as min, cast(high as text) as max,
      (select string_agg(substr(' ▁▂▃▄▅▆▇█', level + 1, 1), '' order by bin) from levels) as histogram
    from totals`;
}

/** NULL unless the column is a table's, and has been written to segments. */
function diskBytes({ origin }: Relation, index: number): Value {
  const definition = origin?.table.schema.columns[index];
  const segments = origin?.table.parts.flatMap(({ segment }) => (segment.file ? [segment] : [])) ?? [];
  if (!definition || segments.length === 0) return null;
  return segments.reduce((sum, segment) => sum + (segment.column(definition.id, definition.type)?.diskBytes ?? 0), 0);
}

export function planSummary(context: BindContext, subject: Relation): Relation {
  const shared = share(context, subject.plan);
  const rows = subject.fields.map(({ name, column }, index) => {
    const source = { plan: shared.rows, fields: [{ name: "v", column }] };
    const { plan, fields } = planOver(context, { source }, summaryOf(column.type));
    const [nulls, distinct, min, max, histogram] = fields.map((field) => kept(field.column));
    const [label, type] = [name, typeName(column.type)].map((text) => fresh(context, constant(TEXT, text)));
    const bytes = fresh(context, constant(BIGINT, diskBytes(subject, index)));
    return project(plan, [label, type, nulls, distinct, min, max, bytes, histogram]);
  });
  const columns = rows[0].columns.map(({ type }) => context.newColumn(type));
  const names = ["name", "type", "nulls", "distinct", "min", "max", "bytes", "histogram"];
  return {
    plan: shared.enclose(union(columns, rows)),
    fields: names.map((name, index) => ({ name, column: columns[index] })),
  };
}

/** A bar is measured in eighths of a character. One for a negative number is shaded, and has no eighths. */
function chartOf(labels: string): string {
  return `with sizes as (select *, abs(cast(v as double)) as size from source),
    lengths as (select *, if(isinf(size), 1, coalesce(size / max(if(isinf(size), 0, size)) over (), size)) as share from sizes),
    bars as (select *, cast(ceil(share * ${BAR_WIDTH * 8} - 1e-9) as int) as eighths from lengths)
    select ${labels} v, if(v < 0, repeat('░', (eighths + 7) / 8),
      repeat('█', eighths / 8) || trim(substr(' ▏▎▍▌▋▊▉', eighths % 8 + 1, 1))) as bar from bars`;
}

function isMeasure({ column: { type } }: Field): boolean {
  return isNumeric(type) && type.kind !== "boolean";
}

export function planChart(context: BindContext, input: Relation, step: StepOf<"chart">): Relation {
  const [named, measured] = step.columns.map((node) => fieldOf(context, Scope.of(input), node));
  const value = measured ?? input.fields.findLast(isMeasure);
  if (!value || !isMeasure(value))
    throw new SctError(
      "type",
      `chart needs a column of numbers${value ? `, and ${quote(value.name)} is not one` : ""}`,
      {
        hint: "select a label and a number, or name them: chart LABEL, NUMBER",
        span: step.columns[1] ?? step,
      },
    );
  const label = named ?? input.fields.find((field) => field !== value);
  const shown = label ? [label, value] : [value];
  const source = shown.map(({ column }, index) => ({ name: index === shown.length - 1 ? "v" : "label", column }));
  const { plan, fields } = planOver(
    context,
    { source: { plan: input.plan, fields: source } },
    chartOf(label ? "label," : ""),
  );
  return { plan, fields: fields.map(({ column }, index) => ({ name: shown[index]?.name ?? "bar", column })) };
}
