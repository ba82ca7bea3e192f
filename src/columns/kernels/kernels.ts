/** The WebAssembly kernels written in `assembly/`. Pointers are offsets into the instance's own memory. */
import { BATCH_ROWS } from "../vector/arrays";
import { KERNELS_BASE64 } from "./generated/kernels";

type MarkKernel = (values: number, count: number, low: number, high: number, marks: number) => number;

export interface Kernels {
  readonly memory: WebAssembly.Memory;
  pack(source: number, count: number, base: number, width: number, target: number): void;
  unpack(source: number, count: number, base: number, width: number, target: number, size: number): void;
  addUp(values: number, count: number, size: number): void;
  spreadRuns(values: number, lengths: number, runs: number, target: number, size: number): void;
  divide(values: number, count: number, divisor: number): void;
  readonly keepUint8: MarkKernel;
  readonly keepUint16: MarkKernel;
  readonly keepInt32: MarkKernel;
  readonly keepFloat64: MarkKernel;
  markHolders(bytes: number, offsets: number, count: number, wanted: number, length: number, marks: number): void;
  listMarked(marks: number, words: number, first: number, target: number): number;
}

const PAGE_BYTES = 65_536;
let compiled: WebAssembly.Module | undefined;

export function instantiateKernels(): Kernels {
  compiled ??= new WebAssembly.Module(Buffer.from(KERNELS_BASE64, "base64"));
  return new WebAssembly.Instance(compiled).exports as unknown as Kernels;
}

/** Grows the memory to at least `sizeBytes`. Views made before are then stale. */
export function reserveMemory({ memory }: Pick<Kernels, "memory">, sizeBytes: number): ArrayBuffer {
  const missing = sizeBytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return memory.buffer;
}

/** Room for a batch of doubles, and for the kernels to overshoot. */
export const REGION_BYTES = BATCH_ROWS * 8 + 128;

/** Enough for the most deeply nested stream of a file. Only those that are used take up memory. */
const REGIONS = 6;

let forBatches: { kernels: Kernels; memory: Uint8Array } | undefined;

/** This thread's instance for work on one batch at a time. Its memory is regions, which hold nothing between uses. */
export function batchKernels(): { kernels: Kernels; memory: Uint8Array } {
  if (!forBatches) {
    const kernels = instantiateKernels();
    forBatches = { kernels, memory: new Uint8Array(reserveMemory(kernels, REGIONS * REGION_BYTES)) };
  }
  return forBatches;
}
