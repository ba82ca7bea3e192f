/** The WebAssembly kernels written in `assembly/`, which says what each does. Pointers are offsets into the instance's memory. */
import { compiledModule } from "../../columns/kernels/modules";
import { KERNELS_BASE64 } from "./generated/kernels";

type Flag = 0 | 1;

export interface FormatKernels {
  readonly memory: WebAssembly.Memory;
  countLineEnds(start: number, end: number): number;
  scanRecords(
    start: number,
    end: number,
    separator: number,
    quote: number,
    mark: number,
    width: number,
    ends: number,
    firsts: number,
    starts: number,
    mostRecords: number,
    mostFields: number,
    report: number,
  ): void;
  pickField(
    records: number,
    count: number,
    field: number,
    quote: number,
    ends: number,
    firsts: number,
    starts: number,
    spare: number,
    bounds: number,
  ): void;
  scanJson(
    start: number,
    end: number,
    state: number,
    keys: number,
    keysEnd: number,
    width: number,
    cells: number,
    extents: number,
    mostRecords: number,
    spare: number,
    stack: number,
    newKeys: number,
    mostNewKeys: number,
    report: number,
  ): void;
  pickCell(records: number, count: number, cell: number, width: number, bounds: number): void;
  readValues(
    kind: number,
    rules: number,
    scale: number,
    least: number,
    most: number,
    bounds: number,
    from: number,
    count: number,
    uppers: number,
    lowers: number,
    nulls: number,
  ): number;
  readTexts(
    bounds: number,
    count: number,
    codes: number,
    nulls: number,
    offsets: number,
    entries: number,
    slots: number,
  ): number;
  printRows(
    columns: number,
    columnCount: number,
    from: number,
    count: number,
    separator: number,
    target: number,
    targetEnd: number,
    report: number,
  ): number;
  writeNumbers(kind: number, uppers: number, lowers: number, nulls: number, count: number, target: number): number;
  writeTexts(codes: number, offsets: number, bytes: number, nulls: number, count: number, target: number): number;
  codeValues(
    start: number,
    end: number,
    width: number,
    codes: number,
    slots: number,
    slotBits: number,
    most: number,
    state: number,
  ): Flag;
  findExtremes(start: number, end: number, width: number, order: number, found: number): void;
  packBits(values: number, size: number, count: number, width: number, target: number): number;
  writeRuns(values: number, size: number, count: number, width: number, target: number): number;
  markPresent(nulls: number, count: number, target: number): number;
  snap(source: number, length: number, target: number, slots: number): number;
  unsnap(place: number, sourceEnd: number, target: number, end: number, stop: number): Flag;
  readRuns(source: number, end: number, width: number, count: number, limit: number, target: number): number;
  readDeltas(source: number, end: number, count: number, size: number, target: number): number;
  readByteArrays(source: number, end: number, count: number, offsets: number, target: number): number;
  markNulls(levels: number, count: number, defined: number, nulls: number): number;
  spreadOver(nulls: number, count: number, codes: number, target: number): void;
  splitsCharacter(offsets: number, count: number, bytes: number): Flag;
  narrowLongs(source: number, count: number, isUnsigned: boolean, target: number): Flag;
  splitLongs(source: number, count: number, isUnsigned: boolean, unit: number, uppers: number, lowers: number): void;
}

/** The kernels' own tables come before this. */
export const FIRST_FREE = 4096;
/** A kernel may touch this much past the end of a region. */
export const PADDING_BYTES = 128;

export function instantiateFormatKernels(): FormatKernels {
  return new WebAssembly.Instance(compiledModule("formats", KERNELS_BASE64)).exports as unknown as FormatKernels;
}

const PAGE_BYTES = 65_536;

/** Grows the memory to at least `sizeBytes`. Views made before are then stale. */
export function reserveMemory({ memory }: FormatKernels, sizeBytes: number): ArrayBuffer {
  const missing = sizeBytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return memory.buffer;
}
