/** The kernels' memory for work that keeps nothing there between one step and the next: a page, or a batch to print. */

import { reserveMemory } from "../../columns/kernels/kernels";
import type { ArrayKind, NumberArray } from "../../columns/vector/arrays";
import { onLargePages } from "../../columns/vector/large-pages";
import { SctError } from "../../errors";
import { FIRST_FREE, instantiateFormatKernels, PADDING_BYTES } from "./kernels";

const [LARGE_FROM_BYTES, MOST_BYTES] = [2 ** 19, 2 ** 31 - 2 ** 20];

export class Workspace {
  readonly kernels = instantiateFormatKernels();
  /** All of the memory, as bytes and as numbers of 32 bits. Like any view of it, these are good only until the next `take`. */
  bytes = new Uint8Array(this.kernels.memory.buffer);
  words = new Int32Array(this.bytes.buffer);
  /** Setting it back gives up what has been taken since. */
  used = FIRST_FREE;

  /** The address of some bytes that hold anything. */
  take(sizeBytes: number): number {
    const at = this.used;
    const end = at + Math.ceil(sizeBytes / 16) * 16 + PADDING_BYTES;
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
