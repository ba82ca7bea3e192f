/**
 * A source and the stages that follow it, up to an operator that needs all its input at once.
 *
 * A pipeline is built only after the ones that feed it have run, so its code is generated for the real ranges of
 * its columns.
 */

import { MAX_SAFE } from "../../columns/types/exact";
import { physicalType } from "../../columns/types/types";
import { allocateShared } from "../../columns/vector/arrays";
import { type Batch, rowAt } from "../../columns/vector/vector";
import { column, constant, type Expression } from "../../functions/expression/expression";
import { spareColumn } from "../../plan/builders";
import type { Column, Computed } from "../../plan/logical";
import type { Scan } from "../../sources/scan";
import { StoredScan } from "../../sources/stored/stored-scan";
import type { SpillableBatch } from "../../storage/io/spill";
import type { Seek } from "../scan/index-lookup";
import { ColumnLayout, type ColumnStats, countingTo } from "./column-layout";
import { simplified } from "./simplifying";
import { type ComputeStage, compileValues } from "./stages";
import type { PipelineTask, Stage } from "./task";

const MAX_STRIDE = 2 ** 36;
const LONG_ROW_BYTES = 2 ** 13;

export class Pipeline {
  readonly stages: Stage[] = [];
  readonly layout: ColumnLayout;
  /** The most rows, and the usual number, that the stages make of one. */
  fanOut = 1;
  spread = 1;
  /** Otherwise the stages may make far more rows, or longer text, than can be told beforehand. */
  isSizeKnown = true;
  /** Given if the source is a table whose indexes may be asked. */
  seek?: Seek;

  constructor(
    readonly source: Scan<PipelineTask["splits"]>,
    columns: readonly Column[],
  ) {
    this.layout = new ColumnLayout(source, columns);
  }

  static ofBatches(columns: readonly Column[], batches: readonly SpillableBatch[]): Pipeline {
    return new Pipeline(
      StoredScan.ofBatches(
        columns.map(({ type }) => type),
        batches,
      ),
      columns,
    );
  }

  /** About how many rows the stages handle. */
  get rows(): number {
    return this.source.rows * this.spread;
  }

  get isJoined(): boolean {
    return this.stages.some(({ kind }) => kind === "probe" || kind === "runtimeFilter");
  }

  get maxRows(): number {
    return this.source.maxRows * this.fanOut;
  }

  /** About how much memory all the rows of some columns would take, were no row dropped. */
  sizeBytes(columns: readonly Column[]): number {
    return this.source.sizeBytes * this.spread + this.rows * columns.length * 8;
  }

  /** Whether some rows could well pass a size without `sizeBytes` showing it. */
  mayExceed(rows: number, sizeBytes: number): boolean {
    return !this.isSizeKnown && rows * LONG_ROW_BYTES > sizeBytes;
  }

  /** Where a run of splits must end to make no more than about `rows` rows, and load no more than `sizeBytes`. */
  spanFrom(first: number, rows: number, sizeBytes: number): number | Promise<number> {
    return this.source.spanFrom(first, rows / this.spread, sizeBytes);
  }

  /** How far apart the ordinals of two splits start. */
  get stride(): number {
    return Math.min(MAX_STRIDE, this.source.splitRows * this.fanOut);
  }

  /** Adds a column that ascends with the rows' order. */
  number(ordinal: Column): this {
    const { stride } = this;
    this.stages.push({ kind: "ordinal", position: this.layout.nextPosition, stride });
    this.layout.add(ordinal, countingTo(Math.min(MAX_SAFE, this.source.maxRows * stride)));
    return this;
  }

  /** Adds the columns of a batch of one row to every row. */
  withConstants(columns: readonly Column[], batch: Batch): this {
    const values = rowAt(batch, 0);
    const computed = columns.map(({ id, type }, at) => ({ id, type, expression: constant(type, values[at]) }));
    this.compute(computed);
    for (const { id, expression } of computed) this.layout.constants.set(id, expression);
    return this;
  }

  /** Columns for some expressions. */
  columnsFor(expressions: readonly Expression[]): Column[] {
    const columns = expressions.map((expression) => ({
      ...(expression.kind === "column" ? expression : spareColumn(expression.type)),
      expression,
    }));
    this.compute(columns);
    return columns.map(({ id, type }) => ({ id, type }));
  }

  /** Adds columns. Those already there stay, at no cost. */
  compute(columns: readonly Computed[]): this {
    const fresh: Computed[] = [];
    for (const each of columns) {
      if (each.expression.kind === "column") this.layout.alias(each.id, each.expression.id);
      else fresh.push(each);
    }
    if (fresh.length === 0) return this;
    const expressions = fresh.map(({ expression }) => this.simplified(expression));
    const stage: ComputeStage = {
      kind: "compute",
      inputs: this.layout.inputsOf(expressions),
      expressions,
      position: this.layout.nextPosition,
    };
    this.stages.push(stage);
    if (expressions.some(({ kind, type }) => physicalType(type) === "text" && kind !== "constant" && kind !== "lookup"))
      this.isSizeKnown = false;
    let allStats: ColumnStats[] | undefined;
    for (const [index, each] of fresh.entries()) {
      this.layout.add(each, {
        stats() {
          allStats ??= compileValues(stage).allStats;
          return allStats[index];
        },
      });
    }
    return this;
  }

  /**
   * Readies expressions for an operator that compares their values across chunks. Text becomes a column, under one
   * sorted dictionary where that is possible.
   */
  asKeys(expressions: readonly Expression[]): Expression[] {
    return expressions.map((expression) => {
      if (physicalType(expression.type) !== "text") return this.simplified(expression);
      const [key] = this.columnsFor([expression]);
      this.layout.shareDictionary(key.id);
      return column(key);
    });
  }

  /** For one thread to run splits `from` up to `to`. */
  pipelineTask(from = 0, to = Infinity): PipelineTask {
    return { splits: this.source.describe(from, to), counter: null, stages: this.stages };
  }

  /** For several threads to share. */
  sharedPipelineTask(from: number, to: number): PipelineTask {
    return { ...this.pipelineTask(from, to), counter: allocateShared(Int32Array, 1) };
  }

  simplified(expression: Expression): Expression {
    return simplified(expression, this.layout, this.rows);
  }
}
