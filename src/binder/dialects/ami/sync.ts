/** Plans `sync`: first the rows that only the table or only the source has, and then what to do about those. */
import { ASCENDING } from "../../../columns/kernels/sort";
import { BIGINT } from "../../../columns/types/types";
import { allSame, compare, isNull, not, or } from "../../../functions/expression/builders";
import { column, type Expression } from "../../../functions/expression/expression";
import { filter, join, narrowed, positioned, projected, sort } from "../../../plan/builders";
import type { Column, JoinType, Plan } from "../../../plan/logical";
import type { Table } from "../../../storage/table/table";
import type { BindContext } from "../../context";
import { planTable } from "../../query/from";

/** Rows, with a number that is never NULL in them, and then every column of the table. */
type Numbered = Plan;

/** Pairs rows that agree in the columns at `positions`, each with one other: the first with the first, and so on. */
function paired(context: BindContext, type: JoinType, sides: [Numbered, Numbered], positions: readonly number[]): Plan {
  const [left, right] = sides.map((plan) => {
    const [turn, keys] = [context.newColumn(BIGINT), positions.map((position) => plan.columns[position + 1])];
    return { plan: positioned(plan, turn, keys.map(column)), keys: [...keys, turn] };
  });
  return join(type, left.plan, right.plan, allSame(left.keys, right.keys));
}

/** The columns of an old row, whose number is its id, and then those of a new one. In each row, one of them is NULL. */
export function planDifferences(context: BindContext, table: Table, given: readonly number[], source: Plan): Plan {
  const { plan, fields, origin } = planTable(context, table);
  const old = narrowed(plan, [origin.rowId, ...fields.map((field) => field.column)]);
  const position = context.newColumn(BIGINT);
  const offered = narrowed(positioned(source, position), [position, ...source.columns]);
  const pairs = paired(context, "full", [offered, old], given);
  const isAlone = or([origin.rowId, position].map((each) => isNull(column(each))));
  return narrowed(filter(pairs, isAlone), [...old.columns, ...offered.columns]);
}

/** The plans of the three changes, each for the table as the one before has left it. */
export class Reconciling {
  private readonly old: Numbered;
  private readonly offered: Numbered;

  /** `given` and `keys` are positions among the table's columns. */
  constructor(
    private readonly context: BindContext,
    differences: Plan,
    private readonly given: readonly number[],
    private readonly keys: readonly number[],
  ) {
    const width = differences.columns.length / 2;
    [this.old, this.offered] = [0, width].map((start) => {
      const columns = differences.columns.slice(start, start + width);
      const rows = filter(differences, not(isNull(column(columns[0]))));
      return narrowed(sort(rows, [{ ...ASCENDING, column: columns[0] }]), columns);
    });
  }

  deleted(table: Table): Plan {
    return this.changing(table, this.unpaired(this.old, this.offered), () => []);
  }

  updated(table: Table): Plan {
    const { old, offered } = this;
    return this.changing(table, paired(this.context, "inner", [old, offered], this.keys), (current) =>
      current.map((each, index) => column(this.given.includes(index) ? offered.columns[index + 1] : each)),
    );
  }

  inserted(): Plan {
    return narrowed(this.unpaired(this.offered, this.old), this.offered.columns.slice(1));
  }

  private unpaired(rows: Numbered, others: Numbered): Plan {
    return this.keys.length > 0 ? paired(this.context, "anti", [rows, others], this.keys) : rows;
  }

  /** The place of each of some old rows, ascending, and then its new values. */
  private changing(table: Table, rows: Plan, valuesOf: (current: Column[]) => Expression[]): Plan {
    const { context } = this;
    const { plan, fields, origin } = planTable(context, table);
    const found = join("inner", plan, rows, compare("=", column(origin.rowId), column(this.old.columns[0])));
    const values = [column(origin.rowPosition), ...valuesOf(fields.map((field) => field.column))];
    return projected(context, sort(found, [{ ...ASCENDING, column: origin.rowPosition }]), values);
  }
}
