/**
 * Drops each row for which a condition holds against an earlier row that was kept. Which rows are kept is only known
 * in order, so the rows are taken in blocks of growing size, and each block is first joined with all kept before it.
 */

import { BIGINT } from "../../columns/types/types";
import { identity } from "../../columns/vector/arrays";
import { concatBatches } from "../../columns/vector/recode";
import { type Batch, gatherBatch, numbers, sliceBatch } from "../../columns/vector/vector";
import { and, compare } from "../../functions/expression/builders";
import { column, type Expression } from "../../functions/expression/expression";
import { spareColumn } from "../../plan/builders";
import type { Column, PlanOf } from "../../plan/logical";
import type { ExecutionContext } from "../context";
import { hashJoin } from "../join/hash-join";
import { sideOf } from "../join/sides";
import { collect, collectWhole } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";

/** This many rows are settled by trying every pair. */
const PAIRED_ROWS = 1024;
const GROWTH = 4;
const USER = "comparing each row with earlier ones";

class SequentialFilter {
  private readonly columns: readonly Column[];
  /** The branches of an `or` are joined one by one, so that each can be hashed. */
  private readonly branches: readonly Expression[];

  constructor(
    private readonly execution: ExecutionContext,
    private readonly plan: PlanOf<"sequentialFilter">,
  ) {
    this.columns = plan.inputs[0].columns;
    this.branches = plan.condition.kind === "or" ? plan.condition.operands : [plan.condition];
  }

  async kept(batch: Batch): Promise<Batch> {
    let kept = await this.byPairs(sliceBatch(batch, 0, Math.min(batch.rows, PAIRED_ROWS)));
    for (let start = PAIRED_ROWS; start < batch.rows; start *= GROWTH) {
      await this.execution.pause();
      const { execution, columns, plan } = this;
      let survivors = sliceBatch(batch, start, Math.min(batch.rows, start * GROWTH));
      for (const condition of this.branches) {
        const [block, earlier] = [sideOf(columns, [survivors]), sideOf(plan.earlier, [this.asEarlier(kept)])];
        survivors = await execution.scope(async () => {
          const rows = await hashJoin(execution, { type: "anti", condition, columns }, block, earlier);
          return collectWhole(execution, rows, columns, execution.reserve(USER));
        });
      }
      if (survivors.rows > 0) kept = concatBatches([kept, await this.kept(survivors)]);
    }
    return kept;
  }

  private asEarlier({ rows, columns }: Batch): Batch {
    return { rows, columns: this.plan.earlier.map(({ of }) => columns[this.columns.findIndex(({ id }) => id === of)]) };
  }

  private async byPairs(batch: Batch): Promise<Batch> {
    const { execution, plan } = this;
    const [laterRow, earlierRow] = [spareColumn(BIGINT), spareColumn(BIGINT)];
    const numbered = ({ rows, columns }: Batch): Batch[] => [{ rows, columns: [...columns, numbers(identity(rows))] }];
    const matches: number[][] = [];
    for (const branch of this.branches) {
      const condition = and([compare("<", column(earlierRow), column(laterRow)), branch]);
      const reserved = execution.reserved;
      const pairs = await hashJoin(
        execution,
        { type: "inner", condition, columns: [laterRow, earlierRow] },
        sideOf([...this.columns, laterRow], numbered(batch)),
        sideOf([...plan.earlier, earlierRow], numbered(this.asEarlier(batch))),
      );
      for (const { rows, columns } of await collect(
        execution,
        pairs,
        [laterRow, earlierRow],
        execution.reserve(USER),
      )) {
        const [later, earlier] = columns.map(({ limbs }) => limbs[0]);
        for (let pair = 0; pair < rows; pair++) {
          matches[later[pair]] ??= [];
          matches[later[pair]].push(earlier[pair]);
        }
      }
      execution.release(reserved);
    }
    const isDropped = new Uint8Array(batch.rows);
    for (let row = 0; row < batch.rows; row++)
      if (matches[row]?.some((each) => isDropped[each] === 0)) isDropped[row] = 1;
    return gatherBatch(
      batch,
      identity(batch.rows).filter((row) => isDropped[row] === 0),
    );
  }
}

export async function sequentialFilter(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"sequentialFilter">,
): Promise<Batch[]> {
  return [
    await new SequentialFilter(execution, plan).kept(
      await collectWhole(execution, input, plan.inputs[0].columns, execution.reserve(USER)),
    ),
  ];
}
