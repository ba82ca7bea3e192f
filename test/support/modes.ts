/** The ways of running a database that must all give the same answers. A new row here reruns every SQL script. */
import type { DatabaseOptions } from "../../src/database";

export interface Mode {
  readonly onDisk: boolean;
  /** The database is closed and opened again after each statement outside a transaction. */
  readonly reopens?: boolean;
  readonly options: DatabaseOptions;
}

/** With these sizes a dozen rows span several chunks, segments, partitions and checkpoints. */
export const TINY = {
  chunkRows: 2,
  segmentRows: 6,
  segmentBytes: 64,
  blockBytes: 64,
  partitionGroups: 2,
  deltaRows: 2,
  logBytes: 512,
  pageRows: 2,
  runRows: 5,
  mergedRuns: 2,
  indexShare: 1,
};

export const MODES = {
  memory: { onDisk: false, options: { threads: 1 } },
  disk: { onDisk: true, options: { threads: 1 } },
  reopened: { onDisk: true, reopens: true, options: { threads: 1 } },
  tiny: { onDisk: true, options: { threads: 1, tuning: TINY } },
  threads: { onDisk: true, options: { threads: 2, tuning: { ...TINY, parallelRows: 1, unsharedMs: 50 } } },
  spilling: {
    onDisk: true,
    options: { threads: 1, cacheLevel: 0, tuning: { ...TINY, operatorBytes: 48, temporaryBytes: 0 } },
  },
  unrewritten: { onDisk: false, options: { threads: 1, skipRewrites: true } },
} satisfies Record<string, Mode>;

export type ModeName = keyof typeof MODES;
export const MODE_NAMES = Object.keys(MODES) as ModeName[];
