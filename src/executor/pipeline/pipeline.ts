/**
 * A source and the stages that follow it, up to an operator that needs all its input at once.
 *
 * A pipeline is built only after the ones that feed it have run, so its code is generated for the real ranges of
 * its columns. They are measured only for the columns that some stage computes with.
 */

import { MAX_SAFE } from "../../columns/types/exact";
import { BOOLEAN, rangeOfType, type Type } from "../../columns/types/types";
import { allocateShared, BATCH_ROWS } from "../../columns/vector/arrays";
import { measure, NO_ROWS } from "../../columns/vector/bounds";
import { entryCount } from "../../columns/vector/dictionary";
import { storableText } from "../../columns/vector/recode";
import { type Batch, hasNulls, rowAt } from "../../columns/vector/vector";
import { assert } from "../../errors";
import { and, compare } from "../../functions/expression/builders";
import {
  column,
  columnIdsOf,
  conjunctsOf,
  constant,
  type Expression,
  replaceColumns,
  TRUE,
} from "../../functions/expression/expression";
import { spareColumn } from "../../plan/builders";
import type { Column, Computed } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { UnpackingStage } from "../aggregate/distinct-bitmap";
import { statsFrom } from "../codegen/operand";
import type { JoinHashTable, KeySet, Search } from "../join/hash-table";
import type { ProbeStage } from "../join/probe";
import { Source } from "../scan/source";
import { mayBeTrue } from "../scan/zone-maps";
import type { ColumnStats, Inputs } from "./chunk";
import { foldDictionaries } from "./dictionary-folding";
import { asLimit } from "./interval-filter";
import { atOwnScale, withoutNullGuards } from "./simplifying";
import { type ComputeStage, compileCompute, type FilterStage, type ProfileStage, type Stage } from "./stages";
import type { PipelineTask } from "./task";

/** Below this, preparing dictionaries and skipping chunks cost more than they save. */
const WORTH_PREPARING_ROWS = 64;
const WORTH_INTERVALS_ROWS = 256;

/** A chunk is cut up so that its stages make no more rows of it than about this. */
const CHUNK_OUTPUT_ROWS = 2 * BATCH_ROWS;
const MAX_SPLIT = 4096;
const MAX_STRIDE = 2 ** 36;

/** A column that a stage adds. */
interface Added {
  stats(): ColumnStats;
  shareDictionary?(): void;
}

/** A join whose build side is ready. The expressions are over the probe side, but for `residual`. */
export interface ReadyJoin extends Pick<ProbeStage, "type" | "hashTable" | "build" | "matched"> {
  readonly keys: readonly Expression[];
  readonly guard: Expression;
  readonly residual: Expression;
  readonly buildColumns: readonly Column[];
  readonly mark?: Column;
}

function upTo(max: number): Added {
  return { stats: () => ({ nullable: false, range: { min: 0, max }, dictionary: null }) };
}

export class Pipeline {
  private readonly stages: Stage[] = [];
  /** By column id. Positions past the source's columns are computed by stages. */
  private readonly positions = new Map<number, number>();
  private readonly constants = new Map<number, Expression>();
  private readonly added: Added[] = [];
  /** The most rows, and the usual number, that the stages make of one. */
  private fanOut = 1;
  private spread = 1;

  constructor(
    readonly source: Source,
    columns: readonly Column[],
  ) {
    for (const [position, { id }] of columns.entries()) this.positions.set(id, position);
  }

  static ofBatches(columns: readonly Column[], batches: readonly SpillableBatch[]): Pipeline {
    return new Pipeline(
      Source.ofBatches(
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
    return this.stages.some(({ kind }) => kind === "join" || kind === "runtimeFilter");
  }

  get maxRows(): number {
    return this.source.rows * this.fanOut;
  }

  /** About how much memory all the rows of some columns would take, were no row dropped. */
  sizeBytes(columns: readonly Column[]): number {
    return this.source.sizeBytes * this.spread + this.rows * columns.length * 8;
  }

  /** Where a run of chunks must end to make no more than about `rows` rows, and load no more than `sizeBytes`. */
  spanFrom(first: number, rows: number, sizeBytes: number): number {
    return this.source.spanFrom(first, rows / this.spread, sizeBytes);
  }

  positionOf(id: number): number {
    const position = this.positions.get(id);
    assert(position !== undefined, "a plan uses only the columns of its input");
    return position;
  }

  /** A column's position, if it comes straight from the source, whose chunks know their bounds. */
  sourcePositionOf(id: number): number | undefined {
    return this.positionOf(id) < this.source.columns.length ? this.positionOf(id) : undefined;
  }

  filter(condition: Expression): this {
    const known = atOwnScale(this.constants.size > 0 ? replaceColumns(condition, this.constants) : condition);
    this.applyZoneMaps(known);
    const isLarge = this.rows >= WORTH_INTERVALS_ROWS;
    const { limits, others } = Object.groupBy(conjunctsOf(known), (each) =>
      isLarge && asLimit(each) ? "limits" : "others",
    );
    if (limits) this.stages.push({ ...this.filterStage(and(limits)), kind: "intervals" });
    if (others) this.stages.push(this.filterStage(and(others)));
    return this;
  }

  /** Drops rows whose keys are not in a set, as far as that proves worth the time. */
  filterByKeys(keys: readonly Expression[], set: KeySet): this {
    this.applyKeyRanges(keys, set);
    this.stages.push({ kind: "runtimeFilter", search: this.searchFor(keys, TRUE), keys: set });
    return this;
  }

  probe({ keys, guard, residual, buildColumns, mark, ...join }: ReadyJoin): this {
    const { type, hashTable, build } = join;
    if (type === "inner" || type === "semi") this.applyKeyRanges(keys, hashTable);
    const search = this.searchFor(keys, guard);
    const position = this.nextPosition;
    for (const [at, each] of buildColumns.entries()) this.add(each, this.columnOf(build, at, each.type));
    if (mark) this.add(mark, { stats: () => ({ nullable: false, range: rangeOfType(BOOLEAN), dictionary: null }) });
    const isPlain = residual.kind === "constant" && residual.value === 1;
    if ("fanOut" in hashTable) this.multiply(hashTable);
    this.stages.push({
      kind: "join",
      ...join,
      search,
      position,
      residual: isPlain ? null : this.filterStage(residual),
    });
    return this;
  }

  /** How far apart the ordinals of two chunks start. */
  get stride(): number {
    return Math.min(MAX_STRIDE, BATCH_ROWS * this.fanOut);
  }

  /** Adds a column that ascends with the rows' order. */
  number(ordinal: Column): this {
    const { stride } = this;
    this.stages.push({ kind: "ordinal", position: this.nextPosition, stride });
    this.add(ordinal, upTo(Math.min(MAX_SAFE, this.source.rows * stride)));
    return this;
  }

  profile(stage: ProfileStage): this {
    this.stages.push(stage);
    return this;
  }

  /** Turns each row, which is the place of 32 bits in a bitmap, into the keys that are marked there. */
  unpack(
    keys: readonly (Column & { stats: ColumnStats })[],
    stage: Omit<UnpackingStage, "position">,
    rows: number,
  ): this {
    this.stages.push({ ...stage, position: this.nextPosition });
    for (const key of keys) this.add(key, { stats: () => key.stats });
    this.source.splitChunks(BATCH_ROWS / 32);
    [this.fanOut, this.spread] = [32, Math.max(1, rows / this.source.rows)];
    return this;
  }

  /** Repeats each row `count` times, which is a column. */
  replicate(count: Column, index: Column): this {
    const most = Math.max(1, Math.min(2 ** 31, Number(this.statsOf(count.id).range.max)));
    this.stages.push({ kind: "replicate", countPosition: this.positionOf(count.id), position: this.nextPosition });
    this.add(index, upTo(most - 1));
    this.fanOut *= most;
    return this;
  }

  /** Adds the columns of a batch of one row to every row. */
  withConstants(columns: readonly Column[], batch: Batch): this {
    const values = rowAt(batch, 0);
    const computed = columns.map(({ id, type }, at) => ({ id, type, expression: constant(type, values[at]) }));
    this.compute(computed);
    for (const { id, expression } of computed) this.constants.set(id, expression);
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
      if (each.expression.kind === "column") this.positions.set(each.id, this.positionOf(each.expression.id));
      else fresh.push(each);
    }
    if (fresh.length === 0) return this;
    const expressions = fresh.map(({ expression }) => this.prepare(expression));
    const stage: ComputeStage = {
      kind: "compute",
      inputs: this.inputsOf(expressions),
      expressions,
      position: this.nextPosition,
    };
    this.stages.push(stage);
    let allStats: ColumnStats[] | undefined;
    for (const [index, each] of fresh.entries()) {
      this.add(each, {
        stats() {
          allStats ??= compileCompute(stage).allStats;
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
      if (expression.type.kind !== "text") return this.prepare(expression);
      const [key] = this.columnsFor([expression]);
      this.shareDictionary(key.id);
      return column(key);
    });
  }

  inputsOf(expressions: readonly Expression[]): Inputs {
    return new Map(
      [...columnIdsOf(expressions)].map((id) => [id, { position: this.positionOf(id), stats: this.statsOf(id) }]),
    );
  }

  /** For one thread to run chunks `from` up to `to`. */
  pipelineTask(from?: number, to?: number): PipelineTask {
    return { ...this.source.describe(from, to), counter: null, stages: this.stages };
  }

  /** For several threads to share. */
  sharedPipelineTask(from?: number, to?: number): PipelineTask {
    return { ...this.pipelineTask(from, to), counter: allocateShared(Int32Array, 1) };
  }

  private get nextPosition(): number {
    return this.source.columns.length + this.added.length;
  }

  private add({ id }: Column, added: Added): void {
    this.positions.set(id, this.nextPosition);
    this.constants.delete(id);
    this.added.push(added);
  }

  private columnOf({ columns }: Batch, at: number, type: Type): Added {
    let [stats, isShared]: [ColumnStats | undefined, boolean] = [undefined, false];
    return {
      stats() {
        const { dictionary } = columns[at];
        const bounds = dictionary ? { ...NO_ROWS, hasNulls: hasNulls(columns[at]) } : undefined;
        stats ??= statsFrom(type, bounds ?? measure(columns[at]), isShared && dictionary?.sorted ? dictionary : null);
        return stats;
      },
      shareDictionary() {
        if (!isShared) [columns[at], stats, isShared] = [storableText(columns[at]), undefined, true];
      },
    };
  }

  private multiply({ fanOut, rows, numbers }: JoinHashTable): void {
    this.fanOut *= Math.max(1, fanOut);
    this.spread *= Math.max(1, rows.length / Math.max(1, numbers.count));
    if (this.spread > 2) this.source.splitChunks(Math.ceil(CHUNK_OUTPUT_ROWS / Math.min(this.spread, MAX_SPLIT)));
  }

  private filterStage(condition: Expression): FilterStage {
    const prepared = this.prepare(condition);
    return { kind: "filter", inputs: this.inputsOf([prepared]), condition: prepared };
  }

  private searchFor(given: readonly Expression[], condition: Expression): Search {
    const keys = given.map((key) => (key.type.kind === "text" ? column(this.columnsFor([key])[0]) : this.prepare(key)));
    const guard = this.prepare(condition);
    return { inputs: this.inputsOf([...keys, guard]), keys, guard };
  }

  /** Drops the chunks in which a condition cannot hold. */
  applyZoneMaps(condition: Expression): void {
    const { source } = this;
    if (source.rows < WORTH_PREPARING_ROWS) return;
    source.applyZoneMaps((boundsAt) =>
      mayBeTrue(condition, (id) => {
        const position = this.sourcePositionOf(id);
        return position === undefined ? undefined : boundsAt(position);
      }),
    );
  }

  private applyKeyRanges(keys: readonly Expression[], { layouts }: KeySet): void {
    for (const [at, { range, texts, holdsNull }] of layouts.entries()) {
      const { type } = keys[at];
      if (texts || holdsNull || this.source.chunkCount < 2) continue;
      this.applyZoneMaps(
        and([compare(">=", keys[at], constant(type, range.min)), compare("<=", keys[at], constant(type, range.max))]),
      );
    }
  }

  private statsOf(id: number): ColumnStats {
    const { source } = this;
    const position = this.positionOf(id);
    if (position >= source.columns.length) return this.added[position - source.columns.length].stats();
    return statsFrom(source.columns[position].type, source.bounds(position), source.sharedDictionary(position));
  }

  private shareDictionary(id: number): void {
    const position = this.positionOf(id);
    if (position < this.source.columns.length) this.source.shareDictionary(position);
    else this.added[position - this.source.columns.length].shareDictionary?.();
  }

  private prepare(expression: Expression): Expression {
    const { rows } = this;
    if (rows < WORTH_PREPARING_ROWS) return expression;
    const simpler = withoutNullGuards(expression, (id) => this.statsOf(id));
    return foldDictionaries(simpler, (id) => {
      this.shareDictionary(id);
      const { dictionary, nullable } = this.statsOf(id);
      return dictionary && entryCount(dictionary) <= rows / 2 ? { dictionary, nullable } : undefined;
    });
  }
}
