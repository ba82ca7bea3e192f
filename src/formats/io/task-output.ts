/**
 * The bytes that one thread encodes, until the statement's thread writes them. A few bytes of a table may stand for very
 * many of a file, so what outgrows the buffer goes to a temporary file.
 */
import { allocateShared } from "../../columns/vector/arrays";
import { diskFileSystem } from "../../storage/io/file-system";
import type { Extent } from "../../storage/io/framing";
import { appendTo, createTemporaryFile, type TemporaryFile } from "../../storage/io/temporary-file";
import { withFile } from "./file-reference";

const LEAST_SPILLED_BYTES = 16 * 2 ** 20;

/** Plain data. `handle` is shared, so that the file is closed even if its task fails or is abandoned. It is 0 for none. */
export interface OutputRoom {
  readonly buffer: Uint8Array;
  readonly handle: Int32Array;
}

export interface TaskBytes {
  /** The last of them, after those that were spilled. */
  readonly bytes: Uint8Array;
  readonly spilled?: { readonly file: TemporaryFile; readonly extents: Extent[] };
}

export class TaskOutput {
  private buffer: Uint8Array;
  private length = 0;
  private spilled: TaskBytes["spilled"];

  constructor(private readonly room: OutputRoom) {
    this.buffer = room.buffer;
  }

  get written(): TaskBytes {
    return { bytes: this.buffer.subarray(0, this.length), spilled: this.spilled };
  }

  readonly emit = (bytes: Uint8Array): void => {
    if (this.length + bytes.length > this.buffer.length && this.length >= LEAST_SPILLED_BYTES) this.spill();
    if (this.length + bytes.length > this.buffer.length) {
      const filled = this.buffer.subarray(0, this.length);
      this.buffer = allocateShared(Uint8Array, (this.length + bytes.length) * 2);
      this.buffer.set(filled);
    }
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  };

  private spill(): void {
    if (!this.spilled) {
      // A task that is done again has left one.
      closeSpilled(this.room);
      this.spilled = { file: createTemporaryFile(), extents: [] };
      this.room.handle[0] = this.spilled.file.handle;
    }
    this.spilled.extents.push(appendTo(this.spilled.file, this.buffer.subarray(0, this.length)));
    this.length = 0;
  }
}

/** Each piece is good until the next is asked for. */
export function* spilledPieces({ spilled }: TaskBytes): Generator<Uint8Array> {
  if (!spilled) return;
  const buffer = new Uint8Array(Math.max(...spilled.extents.map(({ size }) => size)));
  for (const { offset, size } of spilled.extents) {
    withFile({ name: spilled.file.path, handle: spilled.file.handle }, (read) =>
      read(buffer.subarray(0, size), offset),
    );
    yield buffer.subarray(0, size);
  }
}

export function closeSpilled({ handle }: OutputRoom): void {
  if (handle[0] !== 0) diskFileSystem.close(handle[0]);
  handle[0] = 0;
}
