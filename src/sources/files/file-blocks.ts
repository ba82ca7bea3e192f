/** The blocks of one file, as often as they are wanted: a query may check a file first, scan it twice, or start again. */

import { needsTidying } from "../../formats/csv/tidy";
import { changedFile } from "../../formats/fields/faults";
import { type Block, BlockBuffers, blockShare, type Header, type InputFile } from "../../formats/format";
import { type FileReference, referenceTo } from "../../formats/io/file-reference";
import type { FileStretch } from "../../formats/stretches";
import type { KeptBlocks } from "./kept-blocks";
import { sizeOfBlock } from "./splits";

export interface CutBlock {
  readonly block: Block | FileStretch;
  readonly sizeBytes: number;
  readonly isLast?: boolean;
  /** As in `TextBlock`. */
  readonly isLong?: boolean;
  /** How many fields its records have, if later ones may have more. */
  readonly width?: number;
  /** Gives its memory back, once no thread needs it. */
  release?(): void;
}

export interface Origin {
  /** As in `OpenSource`. */
  readonly storedBytes: number | null;
  reopen(): Promise<InputFile>;
}

export interface Cutting {
  /** A table's first block is small, since all its columns are read for a first guess at their types. */
  readonly firstBytes: number;
  readonly blockBytes: number;
  /** About the most that a block may have. */
  readonly blockRows: number;
  readonly kept: KeptBlocks;
}

/** About how many times larger text is than its compressed file, and how much a pipe is taken to hold. */
const [USUAL_COMPRESSION, PIPE_BYTES] = [8, 2 ** 36];
const [LEAST_SEARCH_BYTES, SEARCHED_RECORDS] = [4096, 8];
/** Around each cut, several records are read to guess by. */
const MOST_GUESSED_ROW_BYTES = 2 ** 17;
/** A pipe is read this far at once, to learn whether it is a short one. */
const SHORT_PIPE_BLOCKS = 4;

export class FileBlocks {
  readonly header: Header;
  readonly name: string;
  /** Threads cut it themselves, until a guess of theirs proves wrong. */
  isGuessable: boolean;
  /** See `blockShare`. It changes only when the file is cut anew. */
  share: number;
  private readonly reference: FileReference;
  private readonly buffers = new BlockBuffers();
  private readonly open = new Set<InputFile>();
  /** The blocks so far of a file that is read only once, and the promise of one more. */
  private once?: { readonly file: InputFile; readonly blocks: CutBlock[]; next?: Promise<void>; isComplete: boolean };

  private constructor(
    file: InputFile,
    private readonly origin: Origin,
    private readonly cutting: Cutting,
  ) {
    const { source, header } = file;
    [this.header, this.name, this.reference] = [header, source.name, referenceTo(source)];
    this.isGuessable =
      source.sizeBytes !== null &&
      header.dataOffset !== undefined &&
      !needsTidying(header.syntax) &&
      header.rowBytes < MOST_GUESSED_ROW_BYTES;
    this.share = blockShare(header);
    this.open.add(file);
  }

  static async of(file: InputFile, origin: Origin, cutting: Cutting): Promise<FileBlocks> {
    const blocks = new FileBlocks(file, origin, cutting);
    // Cells are slow to make, and may bring more columns to the last.
    const isCells = file.header.syntax.isNumbered;
    if (isCells || origin.storedBytes === null) {
      blocks.once = { file, blocks: [], isComplete: false };
      while (
        !file.header.footer &&
        !blocks.once.isComplete &&
        (isCells || (blocks.once.blocks.length < SHORT_PIPE_BLOCKS && !blocks.once.blocks.at(-1)?.isLong))
      )
        await blocks.readMore();
    }
    const isDoneWith = file.header.footer ? file.source.handle === undefined : (blocks.once?.isComplete ?? true);
    if (isDoneWith) blocks.close();
    return blocks;
  }

  /** Undefined unless it is known. */
  get sizeBytes(): number | undefined {
    if (this.once)
      return this.once.isComplete ? this.once.blocks.reduce((sum, each) => sum + each.sizeBytes, 0) : undefined;
    return this.reference.sizeBytes ?? undefined;
  }

  get likelyBytes(): number {
    const { footer, rowBytes } = this.header;
    if (footer) return footer.rows * rowBytes;
    return this.sizeBytes ?? (this.once ? PIPE_BYTES : (this.origin.storedBytes ?? 0) * USUAL_COMPRESSION);
  }

  /** Its blocks have to be cut by the thread that runs the statement. */
  get isFed(): boolean {
    return this.once ? !this.once.isComplete : !this.isGuessable;
  }

  all(): Iterable<CutBlock> | AsyncIterable<CutBlock> {
    return this.once ? this.kept(this.once) : this.isGuessable ? this.stretches() : this.reread();
  }

  /** Says whether keys that have come since make the blocks too large, so that they are smaller from now on. */
  shrink(): boolean {
    const share = blockShare(this.header);
    if (this.once || share * 2 > this.share) return false;
    this.share = share;
    return true;
  }

  close(): void {
    for (const { source } of this.open) source.close();
    this.open.clear();
  }

  private sizeOf(block: number): number {
    const share = this.once ? blockShare(this.header) : this.share;
    const { firstBytes, blockBytes, blockRows } = this.cutting;
    return Math.ceil(Math.min((block === 0 ? firstBytes : blockBytes) * share, blockRows * this.header.rowBytes));
  }

  private *stretches(): Generator<CutBlock> {
    const { dataOffset = 0, rowBytes } = this.header;
    const [file, size] = [this.reference, this.sizeBytes ?? 0];
    const search = Math.max(LEAST_SEARCH_BYTES, Math.ceil(rowBytes * SEARCHED_RECORDS));
    for (let [start, index] = [dataOffset, 0]; start < size; index++) {
      const isLast = size - start <= this.sizeOf(index) * 1.25;
      const end = isLast ? size : start + this.sizeOf(index);
      const [afterStart, afterEnd] = [
        index === 0 ? undefined : Math.min(search, size - start),
        isLast ? undefined : Math.min(search, size - end),
      ];
      yield { block: { file, start, end, afterStart, afterEnd, isLast }, sizeBytes: end - start, isLast };
      start = end;
    }
  }

  private async *reread(): AsyncGenerator<CutBlock> {
    const file = await this.origin.reopen();
    this.open.add(file);
    try {
      if (!Bun.deepEquals(referenceTo(file.source), this.reference)) throw changedFile(this.name);
      for (let index = 0; ; index++) {
        const block = await file.nextBlock(this.sizeOf(index), this.buffers);
        if (!block || !("bytes" in block)) return;
        yield {
          block,
          sizeBytes: block.bytes.length,
          isLast: block.isLast,
          isLong: block.isLong,
          release: () => this.buffers.recycle(block.bytes),
        };
      }
    } finally {
      if (this.open.delete(file)) file.source.close();
    }
  }

  private async *kept(once: NonNullable<FileBlocks["once"]>): AsyncGenerator<CutBlock> {
    for (let index = 0; ; index++) {
      while (index === once.blocks.length && !once.isComplete) await this.readMore();
      if (index === once.blocks.length) return;
      yield { ...once.blocks[index], isLast: once.isComplete && index === once.blocks.length - 1 };
    }
  }

  private keep(block: Block): CutBlock {
    const { header } = this;
    const cut = {
      sizeBytes: sizeOfBlock(block, header),
      width: header.syntax.isNumbered ? header.names.length : undefined,
    };
    if (!("bytes" in block)) return { ...cut, block };
    const kept = this.cutting.kept.keep(block);
    if (kept !== block) this.buffers.recycle(block.bytes);
    return { ...cut, block: kept, isLong: block.isLong };
  }

  /** A failure stays, since the bytes that caused it cannot be read again. */
  private readMore(): Promise<void> {
    const once = this.once as NonNullable<FileBlocks["once"]>;
    once.next ??= once.file.nextBlock(this.sizeOf(once.blocks.length), this.buffers).then((block) => {
      if (block) once.blocks.push(this.keep(block));
      [once.isComplete, once.next] = [!block || ("isLast" in block && block.isLast === true), undefined];
    });
    return once.next;
  }
}
