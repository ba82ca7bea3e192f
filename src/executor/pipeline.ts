/**
 * A source and the stages that follow it, up to an operator that needs all its input at once.
 *
 * A pipeline is built only after the ones that feed it have run, so its code is generated for the real ranges of
 * its columns. They are measured only for the columns that some stage computes with.
 */
import { allocateShared } from "../columns/arrays";
import { entryCount } from "../columns/dictionary";
import type { Batch } from "../columns/vector";
import { assert } from "../errors";
import { column, columnIdsOf, type Expression } from "../functions/expression";
import type { Column, Computed } from "../planner/plan";
import { mayBeTrue } from "./chunk-skipping";
import { shapeFrom } from "./codegen/operand";
import { foldDictionaries } from "./dictionary-folding";
import type { Inputs, Shape } from "./rows";
import { Source } from "./source";
import { type ComputeStage, compileCompute, type Stage } from "./stages";
import type { Work } from "./work";

/** Below this, preparing dictionaries and skipping chunks cost more than they save. */
const WORTH_PREPARING_ROWS = 64;

export class Pipeline {
  private readonly stages: Stage[] = [];
  /** By column id. Positions past the source's columns are computed by stages. */
  private readonly positions = new Map<number, number>();
  private readonly computedShapes: (() => Shape)[] = [];

  constructor(
    readonly source: Source,
    columns: readonly Column[],
  ) {
    for (const [position, { id }] of columns.entries()) this.positions.set(id, position);
  }

  static ofBatches(columns: readonly Column[], batches: readonly Batch[]): Pipeline {
    return new Pipeline(
      Source.ofBatches(
        columns.map(({ type }) => type),
        batches,
      ),
      columns,
    );
  }

  positionOf(id: number): number {
    const position = this.positions.get(id);
    assert(position !== undefined, "a plan uses only the columns of its input");
    return position;
  }

  filter(condition: Expression): this {
    const { source } = this;
    if (source.rows >= WORTH_PREPARING_ROWS) {
      source.skipChunks((boundsAt) =>
        mayBeTrue(condition, (id) =>
          this.positionOf(id) < source.columns.length ? boundsAt(this.positionOf(id)) : undefined,
        ),
      );
    }
    const prepared = this.prepare(condition);
    this.stages.push({ kind: "filter", inputs: this.inputsOf([prepared]), condition: prepared });
    return this;
  }

  /** Adds columns. Those already there stay, at no cost. */
  compute(columns: readonly Computed[]): this {
    const fresh: Computed[] = [];
    for (const each of columns) {
      if (each.expression.kind === "column") this.positions.set(each.id, this.positionOf(each.expression.id));
      else fresh.push(each);
    }
    const positions = this.addStage(fresh.map(({ expression }) => this.prepare(expression)));
    for (const [index, { id }] of fresh.entries()) this.positions.set(id, positions[index]);
    return this;
  }

  /**
   * Readies expressions for an operator that compares their values across chunks. Text becomes a column, under one
   * sorted dictionary where that is possible.
   */
  asKeys(expressions: readonly Expression[]): Expression[] {
    return expressions.map((expression) => {
      if (expression.type.kind !== "text") return this.prepare(expression);
      if (expression.kind === "column") {
        this.shareDictionary(expression.id);
        return expression;
      }
      const [position] = this.addStage([this.prepare(expression)]);
      // Plans count their ids up from zero.
      const id = -1 - position;
      this.positions.set(id, position);
      return column({ id, type: expression.type });
    });
  }

  inputsOf(expressions: readonly Expression[]): Inputs {
    return new Map(
      [...columnIdsOf(expressions)].map((id) => [id, { position: this.positionOf(id), shape: this.shapeOf(id) }]),
    );
  }

  /** For one thread to run chunks `from` up to `to`. */
  work(from?: number, to?: number): Work {
    return { ...this.source.describe(from, to), counter: null, stages: this.stages };
  }

  /** For several threads to share. */
  sharedWork(): Work {
    return { ...this.work(), counter: allocateShared(Int32Array, 1) };
  }

  private addStage(expressions: Expression[]): number[] {
    if (expressions.length === 0) return [];
    const position = this.source.columns.length + this.computedShapes.length;
    const stage: ComputeStage = { kind: "compute", inputs: this.inputsOf(expressions), expressions, position };
    this.stages.push(stage);
    let shapes: Shape[] | undefined;
    return expressions.map((_, index) => {
      this.computedShapes.push(() => {
        shapes ??= compileCompute(stage).shapes;
        return shapes[index];
      });
      return position + index;
    });
  }

  private shapeOf(id: number): Shape {
    const { source } = this;
    const position = this.positionOf(id);
    if (position >= source.columns.length) return this.computedShapes[position - source.columns.length]();
    return shapeFrom(source.columns[position].type, source.bounds(position), source.sharedDictionary(position));
  }

  private shareDictionary(id: number): void {
    const position = this.positionOf(id);
    if (position < this.source.columns.length) this.source.shareDictionary(position);
  }

  private prepare(expression: Expression): Expression {
    const { rows } = this.source;
    if (rows < WORTH_PREPARING_ROWS) return expression;
    return foldDictionaries(expression, (id) => {
      this.shareDictionary(id);
      const { dictionary, nullable } = this.shapeOf(id);
      return dictionary && entryCount(dictionary) <= rows / 2 ? { dictionary, nullable } : undefined;
    });
  }
}
