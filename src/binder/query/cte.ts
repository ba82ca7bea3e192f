/** Plans the queries that `with` names, recursive ones included. */
import { BIGINT, DOUBLE, decimal, MAX_PRECISION, sameType, TEXT, type Type } from "../../columns/types/types";
import { quote, SctError } from "../../errors";
import { column } from "../../functions/expression/expression";
import { wholeType } from "../../functions/scalar/arithmetic";
import { fresh, newColumns, project, union } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import type { CteNode, Name, StepOf } from "../../syntax/ast";
import { reference, share } from "../common-subplans";
import type { BindContext, CteBinding } from "../context";
import { matchName } from "../names";
import type { Relation } from "../scope";
import { holdsNode } from "../tree-search";
import { renamed } from "./from";
import { planQuery, planSteps } from "./query";
import { commonTypes, converted, planOperand } from "./set-operations";

/** Each use has columns of its own, so that two uses can be joined. */
export function cteBinding(context: BindContext, name: string, { plan, fields }: Relation): CteBinding {
  return {
    name,
    fields,
    relation() {
      const columns = fields.map((field) => fresh(context, column(field.column)));
      return {
        plan: project(plan, columns),
        fields: fields.map((field, index) => ({ ...field, table: name, column: columns[index] })),
      };
    },
  };
}

export function mentions(tree: unknown, name: Name, inAnySchema = false): boolean {
  return holdsNode(
    tree,
    (node) =>
      node.kind === "table" &&
      (inAnySchema || !node.schema) &&
      matchName(name.text, [node.name as Name], ({ text }) => text).length > 0,
  );
}

/** A type with room for what later rounds compute. One whose scale keeps growing can only be a double. */
function roomy(type: Type, attempt: number): Type {
  if (type.kind === "decimal") return attempt > 1 ? DOUBLE : decimal(MAX_PRECISION, type.scale);
  return type.kind === "integer" ? wholeType([type, BIGINT]) : type.kind === "text" ? TEXT : type;
}

function planRecursion(context: BindContext, { name, columns, query }: CteNode): Relation {
  const start = query.steps.findIndex((step) => mentions(step, name));
  const end = query.steps.findLastIndex((step) => mentions(step, name)) + 1;
  const steps = query.steps
    .slice(start, end)
    .filter((step): step is StepOf<"combine"> => step.kind === "combine" && step.operator === "union");
  if (mentions(query.first, name) || steps.length < end - start || start < 0) {
    const hint = "write the first rows, then union all, and then the select that uses it";
    throw new SctError("syntax", `${quote(name.text)} is defined by itself`, { hint, span: name });
  }
  const first = renamed(planQuery(context, { ...query, steps: query.steps.slice(0, start) }), name.text, columns, name);
  let types = first.fields.map((field) => roomy(field.column.type, 0));
  for (let attempt = 1; ; attempt++) {
    const [id, results] = [context.newId(), newColumns(context, types)];
    const fields = first.fields.map((field, index) => ({ ...field, column: results[index] }));
    const inner = context.withCte(cteBinding(context, name.text, { plan: reference(id, results), fields }));
    const rounds = steps.map((step) => planOperand(inner, { ...step, isBracketed: true }));
    const wider = commonTypes([{ ...first, fields }, ...rounds], steps).map((type, index) => {
      const grew = !sameType(roomy(type, 0), types[index]);
      return grew ? roomy(type, attempt) : types[index];
    });
    if (wider.some((type, index) => type !== types[index])) {
      types = wider;
      continue;
    }
    const branches = rounds.map((each) => converted(context, each, types));
    const round = union(newColumns(context, types), branches);
    // Duplicates would make most recursions with a bare union endless, so it removes them in both dialects.
    const distinct = steps[0].quantifier !== "all";
    const inputs = [converted(context, first, types), round];
    const plan: Plan = { kind: "recursion", name: id, distinct, columns: results, inputs };
    return planSteps(context, { plan, fields }, query.steps.slice(end));
  }
}

/** Plans `body` where the names mean their queries. */
export function withCtes<Planned extends { plan: Plan }>(
  context: BindContext,
  [named, ...later]: readonly CteNode[],
  body: (context: BindContext) => Planned,
): Planned {
  if (!named) return body(context);
  const { name, columns, query } = named;
  const again = later.find((each) => each.name.text === name.text);
  if (again) throw new SctError("name", `with names ${quote(name.text)} twice`, { span: again.name });
  const meansAnother = (): boolean =>
    matchName(name.text, context.ctes, (each) => each.name).length > 0 || context.environment.hasTable(name);
  const isRecursive = mentions(query, name) && (named.isRecursive || !meansAnother());
  const { plan, fields } = isRecursive
    ? planRecursion(context, named)
    : renamed(planQuery(context, query), name.text, columns, name);
  const shared = share(context, plan);
  const rows = { ...cteBinding(context, name.text, { plan: shared.rows, fields }), definition: named };
  const relation = withCtes(context.withCte(rows), later, body);
  return { ...relation, plan: shared.enclose(relation.plan) };
}
