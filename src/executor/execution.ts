/** One statement's access to threads. Small tasks run right here, so short statements never start a worker. */
import type { FileSystem } from "../storage/file-system";
import type { Pool } from "./pool";
import { TaskQueue } from "./task-queue";
import { runTask, type TaskInput, type TaskName, type TaskOutput } from "./tasks";
import { checkInterrupt, type Thread } from "./work";

/** Sizes that trade speed against memory. Tests make them tiny, so that a few rows take every path. */
export interface Tuning {
  /** Work on fewer rows than this stays on the calling thread. */
  readonly parallelRows: number;
  readonly chunkRows: number;
  /** The rows and bytes that a segment grows to. A load cuts its file into blocks of `segmentBytes`. */
  readonly segmentRows: number;
  readonly segmentBytes: number;
  /** A thread hands its groups on once it has this many, if few rows share one. More than this are merged in partitions. */
  readonly partitionGroups: number;
  /** A change to no more rows than this goes into the log. A larger one writes segments. */
  readonly journalRows: number;
  /** The log's size at which its changes are moved into segments. */
  readonly logBytes: number;
}

export class Execution implements Thread {
  constructor(
    readonly files: FileSystem,
    readonly interrupt: Int32Array,
    /** Null keeps all work on this thread. */
    private readonly pool: Pool | null,
    readonly tuning: Tuning,
  ) {}

  /** How many threads work on `rows` rows. */
  threadsFor(rows: number): number {
    return this.pool && rows >= this.tuning.parallelRows ? this.pool.size : 1;
  }

  /** Starts the workers now if `rows` rows will need them, while this thread goes on preparing. */
  expect(rows: number): void {
    if (rows >= this.tuning.parallelRows) this.pool?.warmUp();
  }

  /** Lets this thread see Ctrl-C in the midst of long work of its own. */
  async pause(): Promise<void> {
    await new Promise(setImmediate);
    checkInterrupt(this);
  }

  /** `rows` is the size of the whole job. A large one uses a worker even alone, so that this thread sees Ctrl-C. */
  async run<Name extends TaskName>(task: Name, input: TaskInput<Name>, rows: number): Promise<TaskOutput<Name>> {
    checkInterrupt(this);
    if (!this.pool || rows < this.tuning.parallelRows) return runTask(task, input, this);
    return (await this.pool.run({ task, input, interrupt: this.interrupt })) as TaskOutput<Name>;
  }

  async runAll<Name extends TaskName>(
    task: Name,
    inputs: TaskInput<Name>[],
    rows: number,
  ): Promise<TaskOutput<Name>[]> {
    const queue = new TaskQueue<TaskOutput<Name>>();
    for (const input of inputs) queue.add(this.run(task, input, rows));
    return queue.rest();
  }
}
