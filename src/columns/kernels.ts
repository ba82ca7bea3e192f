/** The WebAssembly kernels written in `assembly/`. Pointers are offsets into the instance's own memory. */
import { KERNELS_BASE64 } from "./generated/kernels";

type BitKernel = (source: number, count: number, base: number, width: number, target: number) => void;

export interface Kernels {
  readonly memory: WebAssembly.Memory;
  readonly pack: BitKernel;
  readonly unpackUint8: BitKernel;
  readonly unpackUint16: BitKernel;
  readonly unpackInt32: BitKernel;
  readonly unpackFloat64: BitKernel;
  scanRecords(start: number, end: number, separator: number, fields: number, records: number, report: number): void;
}

const PAGE_BYTES = 65_536;
let compiled: WebAssembly.Module | undefined;

export function instantiateKernels(): Kernels {
  compiled ??= new WebAssembly.Module(Buffer.from(KERNELS_BASE64, "base64"));
  return new WebAssembly.Instance(compiled).exports as unknown as Kernels;
}

/** Grows the memory to at least `sizeBytes`. Views made before are then stale. */
export function reserveMemory({ memory }: Kernels, sizeBytes: number): ArrayBuffer {
  const missing = sizeBytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return memory.buffer;
}
