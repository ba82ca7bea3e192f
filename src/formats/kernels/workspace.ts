/** The kernels' memory, for Parquet's pages and for batches to print. */

import type { ArrayKind, NumberArray } from "../../columns/vector/arrays";
import { onLargePages } from "../../columns/vector/large-pages";
import { SctError } from "../../errors";
import { FIRST_FREE, instantiateFormatKernels, PADDING_BYTES, reserveMemory } from "./kernels";

const [LARGE_FROM_BYTES, MOST_BYTES] = [2 ** 19, 2 ** 31 - 2 ** 20];

/** Parts of a workspace that one user fills again and again. */
export type Region = { readonly at: number; readonly sizeBytes: number }[];

const SPARE_ROOM = 1.25;

export class Workspace {
  readonly kernels = instantiateFormatKernels();
  /** All of the memory, as bytes and as numbers of 32 bits. Like any view of it, these are good only until the next `take`. */
  bytes = new Uint8Array(this.kernels.memory.buffer);
  words = new Int32Array(this.bytes.buffer);
  /** Setting it back gives up what has been taken since. */
  used = FIRST_FREE;

  private filling?: { readonly region: Region; readonly free: Region };

  /** `checkSize` may refuse what is about to be in use. */
  constructor(private readonly checkSize?: (sizeBytes: number) => void) {}

  /** The address of some bytes that hold anything. */
  take(sizeBytes: number): number {
    if (!this.filling) return this.extend(sizeBytes);
    const { region, free } = this.filling;
    const found = free.findIndex((part) => part.sizeBytes >= sizeBytes);
    if (found >= 0) return free.splice(found, 1)[0].at;
    const roomBytes = Math.ceil(sizeBytes * SPARE_ROOM);
    return region[region.push({ at: this.extend(roomBytes), sizeBytes: roomBytes }) - 1].at;
  }

  /** What `work` takes stays until `region` is filled again. */
  fill<Result>(region: Region, work: () => Result): Result {
    this.filling = { region, free: [...region] };
    try {
      return work();
    } finally {
      this.filling = undefined;
    }
  }

  /** What `work` takes is given up when it ends. */
  briefly<Result>(work: () => Result): Result {
    const { used } = this;
    try {
      return work();
    } finally {
      this.used = used;
    }
  }

  private extend(sizeBytes: number): number {
    const at = this.used;
    const end = at + Math.ceil(sizeBytes / 16) * 16 + PADDING_BYTES;
    this.checkSize?.(end);
    if (!(end <= MOST_BYTES))
      throw new SctError("limit", "one page or batch of a file needs more than the limit of 2 GB of memory at once");
    if (end > this.bytes.length) {
      const memory = reserveMemory(
        this.kernels,
        Math.min(MOST_BYTES, end > LARGE_FROM_BYTES ? Math.max(4 * LARGE_FROM_BYTES, end * 1.5) : end),
      );
      [this.bytes, this.words] = [new Uint8Array(memory), new Int32Array(memory)];
      if (end > LARGE_FROM_BYTES) onLargePages(this.bytes);
    }
    this.used = end;
    return at;
  }

  /** The address of a copy of an array from elsewhere, as numbers of the given kind. */
  put(array: NumberArray, kind: ArrayKind): number {
    const at = this.take(array.length * kind.BYTES_PER_ELEMENT);
    this.view(kind, at, array.length).set(array);
    return at;
  }

  view<View>(
    kind: new (buffer: ArrayBuffer, offset: number, length: number) => View,
    at: number,
    length: number,
  ): View {
    return new kind(this.bytes.buffer, at, length);
  }
}

let shared: Workspace | undefined;

/** This thread's workspace, emptied. */
export function emptyWorkspace(): Workspace {
  shared ??= new Workspace();
  shared.used = FIRST_FREE;
  return shared;
}
