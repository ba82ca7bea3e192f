/** The WebAssembly kernels written in `assembly/`, which says what each does. Pointers are addresses in scratch memory. */
import { KERNELS_BASE64 } from "./generated/kernels";
import { compiledModule } from "./modules";
import { scratchMemory } from "./scratch";

type MarkKernel = (values: number, count: number, low: number, high: number, marks: number) => number;

export interface Kernels {
  readonly keepUint8: MarkKernel;
  readonly keepUint16: MarkKernel;
  readonly keepInt32: MarkKernel;
  readonly keepFloat64: MarkKernel;
  gather(source: number, size: number, length: number, rows: number, count: number, target: number): void;
  convert(source: number, size: number, count: number, target: number, targetSize: number): void;
  coverNulls(source: number, size: number, nulls: number, count: number, target: number): void;
  findExtremes(values: number, size: number, count: number, found: number): void;
  shiftValues(values: number, count: number, by: number): void;
  bucket(numbers: number, count: number, shift: number, groups: number, starts: number, rows: number): number;
  scatter(values: number, places: number, count: number, target: number): void;
  listMarked(marks: number, words: number, first: number, target: number): number;
  pack(source: number, count: number, base: number, width: number, target: number): void;
  unpack(source: number, count: number, base: number, width: number, target: number, size: number): void;
  trainSymbols(bytes: number, spans: number, count: number, encoder: number): void;
  compressEntries(
    encoder: number,
    bytes: number,
    offsets: number,
    count: number,
    target: number,
    lengths: number,
  ): number;
  expandSpans(table: number, bytes: number, spans: number, count: number, newBytes: number, newOffsets: number): void;
  hashWords(words: number, width: number, count: number, hashes: number): void;
  rehash(hashes: number, count: number, slots: number, mask: number): void;
  numberWords(
    words: number,
    width: number,
    count: number,
    hashes: number,
    numbers: number,
    slots: number,
    mask: number,
    kept: number,
    known: number,
    room: number,
  ): number;
  markFirstUses(codes: number, nulls: number, count: number, entries: number, marks: number, firsts: number): void;
  hashEntries(bytes: number, offsets: number, entries: number, list: number, count: number, hashes: number): void;
  numberEntries(
    bytes: number,
    offsets: number,
    entries: number,
    hashes: number,
    list: number,
    count: number,
    numbers: number,
    slots: number,
    mask: number,
    keptBytes: number,
    keptOffsets: number,
    keptHashes: number,
    known: number,
  ): number;
  foldLimb(values: number, size: number, count: number, totals: number): void;
  mixTotals(totals: number, nulls: number, count: number, hashes: number): void;
  hashEntriesLong(bytes: number, offsets: number, count: number, hashes: number): void;
  mixWords(totals: number, nulls: number, count: number, words: number): void;
  findKeys(
    values: number,
    size: number,
    picks: number,
    count: number,
    least: number,
    capacity: number,
    bitmap: number,
    marks: number,
  ): void;
  findOffsets(values: number, size: number, picks: number, count: number, least: number, offsets: number): void;
  markKeys(offsets: number, count: number, bitmap: number, length: number): number;
  rankKeys(offsets: number, count: number, bitmap: number): void;
  packField(
    values: number,
    size: number,
    nulls: number,
    count: number,
    least: number,
    bits: number,
    isDescending: boolean,
    words: number,
    width: number,
  ): void;
  unpackField(
    words: number,
    width: number,
    count: number,
    least: number,
    bits: number,
    shift: number,
    target: number,
    size: number,
  ): void;
  markHolders(bytes: number, offsets: number, count: number, wanted: number, length: number, marks: number): void;
  findPieces(
    bytes: number,
    offsets: number,
    count: number,
    separator: number,
    length: number,
    position: number,
    spans: number,
  ): void;
  sortRows(sources: number, sourceCount: number, count: number, target: number, room: number): void;
  rankRows(sources: number, sourceCount: number, splitters: number, count: number, ranks: number, room: number): void;
  addUp(values: number, count: number, size: number): void;
  spreadRuns(values: number, lengths: number, runs: number, target: number, size: number): void;
  divide(values: number, count: number, divisor: number): void;
  surveyNumbers(values: number, count: number, found: number): void;
  findSpans(offsets: number, codes: number, nulls: number, count: number, spans: number): number;
  copySpans(bytes: number, spans: number, count: number, newBytes: number, newOffsets: number): void;
  countCharacters(bytes: number, offsets: number, count: number, lengths: number): void;
  changeCase(source: number, length: number, first: number, target: number, places: number): number;
  findExtremeSpan(bytes: number, spans: number, nulls: number, count: number, isGreatest: boolean): number;
  splitRepeats(codes: number, nulls: number, count: number, marks: number, repeats: number): number;
  joinRepeats(marks: number, repeats: number, nulls: number, count: number, codes: number): void;
}

const instances = new WeakMap<WebAssembly.Memory, Kernels>();

/** This thread's. Call them within a `withScratch`. */
export function kernels(): Kernels {
  const memory = scratchMemory();
  let instance = instances.get(memory);
  if (!instance) {
    const { exports } = new WebAssembly.Instance(compiledModule("columns", KERNELS_BASE64), { env: { memory } });
    instance = exports as unknown as Kernels;
    instances.set(memory, instance);
  }
  return instance;
}
