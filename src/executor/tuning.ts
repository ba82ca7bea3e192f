/** Sizes that trade speed against memory. Tests make them tiny, so that a few rows take every path. */
import { BATCH_ROWS } from "../columns/vector/arrays";

export interface Tuning {
  readonly memoryBytes: number;
  readonly threads: number;
  /** For decoded columns and index pages. */
  readonly cacheBytes: number;
  /** The most rows that one operator holds, however much room the memory pool has. */
  readonly operatorBytes: number;
  /** The same for all the temporary tables together. */
  readonly temporaryBytes: number;
  /** Work on fewer rows than this stays on the calling thread. */
  readonly parallelRows: number;
  /** Unless it takes longer than this, since the thread may have other connections to serve. */
  readonly unsharedMs: number;
  /** Nothing else needs the calling thread, so it shares in large work too. That is one thread less to start and warm. */
  readonly mayBlock: boolean;
  readonly chunkRows: number;
  /** The rows and bytes that a segment grows to. A load cuts its file into blocks of `segmentBytes`. */
  readonly segmentRows: number;
  readonly segmentBytes: number;
  /** The size of a `big_csv` load's blocks, if that is less. */
  readonly readBytes: number;
  /** A scan cuts a file into blocks of this size, and takes its types from at least `typingBytes` of it. */
  readonly blockBytes: number;
  readonly typingBytes: number;
  /** The most rows in a run of an external sort that builds an index, and the most runs that one pass merges. */
  readonly runRows: number;
  readonly mergedRuns: number;
  /** An index has pages of this many entries, and leaves fewer rows than one page's to a scan. */
  readonly pageRows: number;
  /** A scan is cheaper than an index that finds more than this share of the rows. */
  readonly indexShare: number;
  /** A thread hands its groups on once it has this many, if few rows share one. More than this are merged in partitions. */
  readonly partitionGroups: number;
  /** A change to no more rows than this goes into the log. A larger one writes segments. */
  readonly deltaRows: number;
  /** The log's size at which its changes are moved into segments. */
  readonly logBytes: number;
}

/** An operator puts its rows together, and the text of one column cannot pass 2 GB. */
const MAX_OPERATOR_BYTES = 1.5 * 2 ** 30;

export function tuningFor(memoryBytes: number, threads: number): Tuning {
  return {
    memoryBytes,
    threads,
    cacheBytes: memoryBytes / 4,
    operatorBytes: MAX_OPERATOR_BYTES,
    temporaryBytes: Infinity,
    parallelRows: 200_000,
    unsharedMs: Infinity,
    mayBlock: false,
    chunkRows: BATCH_ROWS,
    segmentRows: 2 ** 20,
    segmentBytes: Math.max(2 ** 20, Math.min(64 * 2 ** 20, Math.floor(memoryBytes / 12 / threads))),
    readBytes: 16 * 2 ** 20,
    blockBytes: 2 ** 20,
    typingBytes: 16 * 2 ** 20,
    runRows: 4_000_000,
    mergedRuns: 64,
    pageRows: 1024,
    indexShare: 1 / 500,
    partitionGroups: 2 ** 16,
    deltaRows: 1024,
    logBytes: 2 ** 20,
  };
}
