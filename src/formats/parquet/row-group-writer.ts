/** Gathers batches into a row group and encodes it, on any thread. */
import type { Exact } from "../../columns/types/exact";
import { formatValue } from "../../columns/types/format";
import type { Type } from "../../columns/types/types";
import { viewOf } from "../../columns/vector/arrays";
import { withLimbCount } from "../../columns/vector/limbs";
import { type Batch, sliceBatch, type Vector, valueAt } from "../../columns/vector/vector";
import { checkInterrupt } from "../../interrupt";
import type { Emit } from "../io/output-file";
import { spelledOut, stage } from "../kernels/staging";
import { Workspace } from "../kernels/workspace";
import { type PlainPiece, type WrittenChunk, writeChunk } from "./chunk-writer";
import { type ColumnLayout, layoutOf, WRITTEN_AS } from "./layout";

/** Plain data. */
export interface ParquetStyle {
  readonly kind: "parquet";
  readonly types: readonly Type[];
  /** The columns of times that are in nanoseconds. The others are in microseconds. */
  readonly nanos: readonly number[];
  readonly codec: number;
  /** What a row group should have. */
  readonly groupRows: number;
  readonly groupBytes: number;
}

export interface WrittenGroup {
  readonly rows: number;
  readonly chunks: readonly WrittenChunk[];
}

/** Too few rows for a row group, as the pieces of each column. Their addresses count from the start of `bytes`. */
export interface Leftover {
  readonly rows: number;
  readonly bytes: Uint8Array;
  readonly columns: readonly (readonly PlainPiece[])[];
}

/** A time that the unit of its column cannot hold. */
export interface Misfit {
  readonly column: number;
  readonly value: string;
}

const [PIECE_ROWS, LEAST_PIECE_BYTES, LENGTH_BYTES] = [16_384, 2 ** 20, 4];
/** Each writer needs memory of its own while it holds rows. The collector may have what nobody is using. */
const spare: WeakRef<Workspace>[] = [];

export class RowGroupWriter {
  rows = 0;
  /** Once there is one, no more rows are taken. */
  misfit?: Misfit;
  private readonly workspace = spare.pop()?.deref() ?? new Workspace();
  private readonly start = this.workspace.used;
  private readonly layouts: ColumnLayout[];
  private columns: PlainPiece[][];

  constructor(private readonly style: ParquetStyle) {
    this.layouts = style.types.map((type, column) => layoutOf(type, style.nanos.includes(column)));
    this.columns = style.types.map(() => []);
  }

  /** How much of a row group it holds. */
  get share(): number {
    return Math.max(this.rows / this.style.groupRows, (this.workspace.used - this.start) / this.style.groupBytes);
  }

  /** Calls `afterPiece` after each piece of the batch. */
  add(whole: Batch, afterPiece: () => void): void {
    for (let start = 0, end = 0; start < whole.rows && !this.misfit; start = end) {
      checkInterrupt();
      const { rows, columns } = this.pieceFrom(whole, start);
      end = start + rows;
      for (const [column, vector] of columns.entries()) this.columns[column].push(this.pieceOf(column, vector, rows));
      this.rows += rows;
      if (!this.misfit) afterPiece();
    }
  }

  addLeftover({ rows, bytes, columns }: Leftover): void {
    const base = this.workspace.put(bytes, Uint8Array);
    for (const [column, pieces] of columns.entries())
      this.columns[column].push(...pieces.map((piece) => moved(piece, base)));
    this.rows += rows;
  }

  /** The bytes are good until it is next given rows. */
  takeLeftover(): Leftover {
    const { rows, workspace, start } = this;
    const columns = this.columns.map((pieces) => pieces.map((piece) => moved(piece, -start)));
    const bytes = workspace.bytes.subarray(start, workspace.used);
    this.clear();
    return { rows, bytes, columns };
  }

  takeGroup(emit: Emit): WrittenGroup {
    const { rows, workspace, style } = this;
    const chunks = this.columns.map((pieces, column) =>
      writeChunk(workspace, this.layouts[column], pieces, style.codec, emit),
    );
    this.clear();
    return { rows, chunks };
  }

  close(): void {
    this.clear();
    spare.push(new WeakRef(this.workspace));
  }

  /** Wide rows, and long texts that a dictionary repeats, take far more room here than in their batch. */
  private pieceFrom(batch: Batch, start: number): Batch {
    const { groupRows, groupBytes } = this.style;
    const fixedBytes = this.layouts.reduce((sum, { width }) => sum + (width || LENGTH_BYTES), 0);
    const mostBytes = Math.max(LEAST_PIECE_BYTES, groupBytes / 2);
    for (
      let rows = Math.min(batch.rows - start, PIECE_ROWS, groupRows, Math.floor(mostBytes / fixedBytes));
      ;
      rows = Math.ceil(rows / 2)
    ) {
      const piece = sliceBatch(batch, start, start + rows);
      const sizeBytes = piece.columns.reduce((sum, vector) => sum + spelledBytes(vector), rows * fixedBytes);
      if (rows === 1 || sizeBytes <= mostBytes) return piece;
    }
  }

  private clear(): void {
    [this.rows, this.workspace.used, this.columns] = [0, this.start, this.columns.map(() => [])];
  }

  /** The piece is made above what it is made from, and then moved down in place of that. */
  private pieceOf(column: number, vector: Vector, rows: number): PlainPiece {
    const [{ workspace }, { writtenAs, width }, type] = [this, this.layouts[column], this.style.types[column]];
    const { kernels } = workspace;
    // A piece's levels are never at the very start, since 0 stands for none.
    const at = workspace.take(0) + 16;
    let [made, size] = [0, 0];
    if (writtenAs === WRITTEN_AS.wide) {
      const bytes = wideDecimals(vector, rows);
      [made, size] = [workspace.put(bytes, Uint8Array), bytes.length];
    } else if (writtenAs === WRITTEN_AS.text) {
      const { uppers, lowers, bytes, nulls } = stage(
        workspace,
        type,
        vector.dictionary ? vector : spelledOut(type, vector),
      );
      made = workspace.take(kernels.writeTexts(uppers, lowers, bytes, nulls, rows, 0));
      size = kernels.writeTexts(uppers, lowers, bytes, nulls, rows, made);
    } else {
      const limbs = withLimbCount(vector.limbs, Math.min(2, vector.limbs.length));
      const { uppers, lowers, nulls } = stage(workspace, type, { ...vector, limbs });
      made = workspace.take(rows * width);
      const end = kernels.writeNumbers(writtenAs, uppers, lowers, nulls, rows, made);
      if (end < 0) this.misfit ??= { column, value: formatValue(type, valueAt(vector, ~end)) };
      size = Math.max(0, end - made);
    }
    workspace.bytes.copyWithin(at, made, made + size);
    workspace.used = at + Math.ceil(size / 16) * 16;
    if (!vector.nulls) return { at, end: at + size, rows, present: rows, levels: 0 };
    const levels = workspace.put(vector.nulls, Uint8Array);
    return { at, end: at + size, rows, present: kernels.markPresent(levels, rows, levels), levels };
  }
}

function spelledBytes({ dictionary, limbs: [codes], nulls }: Vector): number {
  if (!dictionary) return 0;
  const { offsets } = dictionary;
  let sizeBytes = 0;
  for (let row = 0; row < codes.length; row++)
    if (!nulls?.[row]) sizeBytes += offsets[codes[row] + 1] - offsets[codes[row]];
  return sizeBytes;
}

function moved(piece: PlainPiece, by: number): PlainPiece {
  return { ...piece, at: piece.at + by, end: piece.end + by, levels: piece.levels && piece.levels + by };
}

/** Sixteen bytes each, the most significant first. */
function wideDecimals(vector: Vector, rows: number): Uint8Array {
  const bytes = new Uint8Array(rows * 16);
  let [view, at] = [viewOf(bytes), 0];
  for (let row = 0; row < rows; row++) {
    const value = valueAt(vector, row) as Exact | null;
    if (value === null) continue;
    view.setBigInt64(at, BigInt(value) >> 64n);
    view.setBigUint64(at + 8, BigInt.asUintN(64, BigInt(value)));
    at += 16;
  }
  return bytes.subarray(0, at);
}
