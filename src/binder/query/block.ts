/**
 * The operators that the expressions of one clause need beneath them. Binding turns a subquery, a window function or
 * a function of a whole column into a plain column, and notes here how that column is made.
 */
import { column, columnIdsOf, type Expression, idsOf } from "../../functions/expression/expression";
import { join, withInputs } from "../../plan/builders";
import type { Column, Plan } from "../../plan/logical";
import type { Query } from "../../syntax/ast";
import { type Shared, share } from "../common-subplans";
import type { BindContext } from "../context";
import { Aggregation, type Rewrite } from "./aggregation";

/** Adds columns to whatever rows it is given. */
export interface Attachment {
  readonly results: readonly Column[];
  readonly uses: readonly Expression[];
  /** `over` puts one of `uses` in the input's terms. */
  apply(input: Plan, over: Rewrite): Plan;
}

/** Columns with rows of their own. */
export interface RowSource {
  readonly results: readonly Column[];
  readonly isTotal?: boolean;
  plan(): Plan;
}

function unchanged(expression: Expression): Expression {
  return expression;
}

function owning<Owner extends { results: readonly Column[] }>(owners: readonly Owner[], id: number): Owner | undefined {
  return owners.find(({ results }) => results.some((result) => result.id === id));
}

export class Block {
  /** The rows that the query reads. */
  private readonly base: RowSource = { results: [], plan: () => this.baseRows() };
  /** A subquery that an alias or a position stands for is still the same subquery. */
  readonly bound = new Map<Query, Expression>();
  private readonly attachments: Attachment[] = [];
  private readonly sources: RowSource[] = [];
  private readonly totals = new Map<string, { aggregation: Aggregation; source: RowSource }>();
  private shared?: Shared;

  constructor(
    private readonly context: BindContext,
    private readonly input: Plan,
  ) {}

  get hasSources(): boolean {
    return this.sources.length > 0;
  }

  get hasTotals(): boolean {
    return this.totals.size > 0;
  }

  addAttachment(attachment: Attachment): void {
    this.attachments.push(attachment);
  }

  /** Gives the last column of a plan, whose rows are its own. */
  addSource(plan: Plan): Expression {
    this.sources.push({ results: plan.columns, plan: () => plan });
    return column(plan.columns[plan.columns.length - 1]);
  }

  /** The aggregation, without keys, of the rows that some operands have. */
  totalsFor(operands: readonly Expression[]): Aggregation {
    const sources = this.sourcesOf(operands);
    const key = sources.map((source) => this.sources.indexOf(source)).join() || "-1";
    return this.totals.getOrInsertComputed(key, () => {
      const aggregation = new Aggregation(this.context, []);
      const plan = (): Plan =>
        aggregation.plan(
          this.attach(this.together(sources.length > 0 ? sources : [this.base]), aggregation.expressions),
        );
      const source = { results: aggregation.results, isTotal: true, plan };
      this.sources.push(source);
      return { aggregation, source };
    }).aggregation;
  }

  /** The columns that some expressions use, and those that the attachments of these use in turn, unless they are `present`. */
  private idsBeneath(
    expressions: readonly Expression[],
    over: Rewrite = unchanged,
    present?: Set<number>,
  ): Set<number> {
    const ids = columnIdsOf(expressions.map(over));
    // A set's iterator goes on to what is added meanwhile.
    for (const id of ids) if (!present?.has(id)) columnIdsOf(owning(this.attachments, id)?.uses.map(over) ?? [], ids);
    return ids;
  }

  /** Where the rows of some expressions come from. Constants have none. */
  private sourcesOf(expressions: readonly Expression[]): RowSource[] {
    const found = new Set<RowSource>();
    for (const id of this.idsBeneath(expressions))
      if (!owning(this.attachments, id)) found.add(owning(this.sources, id) ?? this.base);
    return [this.base, ...this.sources].filter((source) => found.has(source));
  }

  /** The rows of some expressions, with the columns that they use. `otherwise` is for constants. */
  rowsFor(expressions: readonly Expression[], otherwise?: Plan): Plan {
    const sources = this.sourcesOf(expressions);
    return this.attach(sources.length > 0 ? this.together(sources) : (otherwise ?? this.baseRows()), expressions);
  }

  /**
   * The rows of a select's results. It has one row if it has an aggregate, even one that simplifying has dropped.
   * With `isStrict`, an aggregate is never repeated beside the rows that it was computed from.
   */
  resultRows(results: readonly Expression[], isStrict: boolean): Plan {
    if (!this.hasSources) return this.input;
    const used = this.sourcesOf(results);
    const sources =
      isStrict && used.some(({ isTotal }) => isTotal) ? used.filter((source) => source !== this.base) : used;
    return this.together(sources.length > 0 ? sources : [this.totals.get("-1")?.source ?? this.base]);
  }

  /** Adds the columns that some expressions use, and that `input` lacks. */
  attach(input: Plan, expressions: readonly Expression[], over: Rewrite = unchanged): Plan {
    let plan = input;
    if (this.attachments.length === 0) return plan;
    for (const id of columnIdsOf(expressions.map(over))) {
      const attachment = plan.columns.some((each) => each.id === id) ? undefined : owning(this.attachments, id);
      if (attachment) plan = attachment.apply(this.attach(plan, attachment.uses, over), over);
    }
    return plan;
  }

  /** What is used of the input by the columns that `attach` adds for an expression. */
  usesBeneath(expression: Expression): Expression[] {
    return [...new Set([...this.idsBeneath([expression])].flatMap((id) => owning(this.attachments, id)?.uses ?? []))];
  }

  /** The id of a column that an expression uses, and that cannot be added to `input`. */
  missing(input: Plan, expression: Expression, over: Rewrite = unchanged): number | undefined {
    const present = idsOf(input.columns);
    return [...this.idsBeneath([expression], over, present)].find(
      (id) => !present.has(id) && !owning(this.attachments, id),
    );
  }

  /** Completes a plan that was made from this block's rows. */
  enclose(plan: Plan): Plan {
    return this.shared?.enclose(plan) ?? plan;
  }

  private baseRows(): Plan {
    this.shared ??= share(this.context, this.input);
    return this.shared.rows;
  }

  /** A total has exactly one row, so joining it repeats it, and lets the other rows stream. */
  private together(sources: readonly RowSource[]): Plan {
    const [totals, others] = [true, false].map((isTotal) =>
      sources.filter((source) => (source.isTotal ?? false) === isTotal).map((source) => source.plan()),
    );
    const rows = others.length > 1 ? [withInputs({ kind: "positionalJoin" }, others)] : others;
    return [...rows, ...totals].reduce((left, right) => ({ ...join("inner", left, right), isFixed: true }));
  }
}
