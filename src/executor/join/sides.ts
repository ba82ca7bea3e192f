/** The inputs of a join, and the rows that it holds of one. */

import { typesOf } from "../../columns/types/types";
import { countRows, wholeBatch } from "../../columns/vector/recode";
import type { Batch } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import { uniqueColumns } from "../../plan/builders";
import type { JoinCondition } from "../../plan/join-condition";
import type { Column, PlanOf } from "../../plan/logical";
import { restore, type SpillableBatch, spillableBytes } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { arena } from "../memory/arena";
import type { Reservation } from "../memory/pool";
import { heldBytes, SpillableBuffer } from "../memory/spillable-buffer";
import { materialize } from "../pipeline/collect";
import { Pipeline } from "../pipeline/pipeline";
import { BuildKeys } from "./hash-table";
import type { RuntimeFilter } from "./runtime-filters";

export type JoinSpecification = Pick<PlanOf<"join">, "type" | "condition" | "mark" | "columns" | "isFixed">;

/** One input, which can be told to leave out rows whose keys cannot match. */
export interface Side {
  readonly columns: readonly Column[];
  open(filters: RuntimeFilter[]): Promise<Pipeline> | Pipeline;
  readonly isCostly?: boolean;
  /** About how many rows the other side's keys may be tried on. */
  readonly scannedRows: number;
}

export function sideOf(columns: readonly Column[], batches: readonly SpillableBatch[]): Side {
  return { columns, scannedRows: countRows(batches), open: () => Pipeline.ofBatches(columns, batches) };
}

/** About what a hash table adds to each of its rows. */
const TABLE_BYTES_PER_ROW = 24;

/** Building a table takes less room than sorting does, so a join holds more rows than other operators. */
export const JOIN_FACTOR = 3;

export function hashTableBytes(materialized: readonly SpillableBatch[]): number {
  return materialized.reduce((sum, each) => sum + spillableBytes(each) + each.rows * TABLE_BYTES_PER_ROW, 0);
}

/** One side's rows, with the values of its keys beside them. */
export class Keyed {
  private whole?: Batch;

  private constructor(
    readonly keys: readonly Column[],
    readonly columns: readonly Column[],
    readonly materialized: SpillableBatch[],
    readonly reservation: Reservation,
  ) {}

  static async materialize(
    execution: ExecutionContext,
    side: Pick<Side, "open">,
    expressions: readonly Expression[],
    others: readonly Column[],
  ): Promise<Keyed> {
    const { reserved } = execution;
    const input = await side.open([]);
    const keys = input.columnsFor(expressions);
    const columns = uniqueColumns([...keys, ...others]);
    const buffer = new SpillableBuffer(execution, JOIN_FACTOR);
    const materialized = await materialize(execution, input, columns, buffer);
    execution.release(reserved);
    const reservation = execution.reserve("a join");
    reservation.resize(heldBytes(materialized));
    return new Keyed(keys, columns, materialized, reservation);
  }

  /** Reserves room for a hash table of its rows, if there is that much. */
  admit(): boolean {
    return this.reservation.admit(hashTableBytes(this.materialized), JOIN_FACTOR);
  }

  /** `side` is the other's. */
  keysFor({ keys }: JoinCondition, other: Side, side: "left" | "right"): BuildKeys {
    const given = this.keys.map(({ type }, at) => ({
      type,
      otherType: keys[at][side].type,
      matchesNull: keys[at].matchesNull,
    }));
    return new BuildKeys(this.batchOf(this.keys), given, other.scannedRows);
  }

  batchOf(some: readonly Column[]): Batch {
    this.whole ??= wholeBatch(typesOf(this.columns), this.materialized.map(restore), arena);
    const { rows, columns } = this.whole;
    return { rows, columns: some.map((each) => columns[this.columns.findIndex(({ id }) => id === each.id)]) };
  }
}
