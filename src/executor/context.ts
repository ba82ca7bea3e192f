/** One statement's access to threads. Small tasks run right here, so short statements never start a worker. */

import { fitMemoryTo } from "../columns/kernels/scratch";
import { relieveMemory } from "../garbage-collection";
import { checkInterrupt, within } from "../interrupt";
import type { Splits } from "../sources/scan";
import { diskFileSystem, type FileSystem } from "../storage/io/file-system";
import type { OpenFile } from "../storage/io/framing";
import { createTemporaryFile, type TemporaryFile } from "../storage/io/temporary-file";
import type { CachePolicy } from "../storage/segment/column-cache";
import { TaskQueue } from "../task-queue";
import { withArena } from "./memory/arena";
import { MemoryConsumer, type MemoryPool, Reservation } from "./memory/pool";
import type { TemporarySegments } from "./memory/temporary-segments";
import type { Pool } from "./parallel/pool";
import { runTask, SHORT_TASKS, type TaskInput, type TaskName, type TaskOutput } from "./parallel/tasks";
import type { PipelineTask, Thread } from "./pipeline/task";
import type { Profile } from "./profile";
import type { Tuning } from "./tuning";

/** This thread works on its own tasks for no longer than this without a `pause`. */
const UNPAUSED_MS = 5;
const LASTING_SHARES = 5;
const LEAST_OUTPUT_BYTES = 2 ** 23;

export class ExecutionContext implements Thread {
  /** Those of the temporary files of the current scope. */
  private handles = new Set<number>();
  private readonly reservations: Reservation[] = [];
  private readonly memory: MemoryConsumer;
  private scopes = 0;
  private unpausedMs = 0;
  /** Present under `explain analyze`. */
  profile?: Profile;

  constructor(
    readonly files: FileSystem,
    readonly interrupt: Int32Array,
    /** Null keeps all work on this thread. */
    private readonly pool: Pool | null,
    readonly tuning: Tuning,
    readonly cachePolicy: CachePolicy,
    memoryPool: MemoryPool,
    readonly temporarySegments: TemporarySegments,
  ) {
    this.memory = new MemoryConsumer(memoryPool);
  }

  /** The size of the rows that an operator should take on at once. It shrinks while other statements are at work. */
  get operatorBytes(): number {
    return this.memory.operatorBytes;
  }

  /** What the output of one of some tasks may take in memory. Below the least, a file would cost more than it saves. */
  outputBytes(tasks: number): number {
    return Math.min(this.tuning.operatorBytes * 4, Math.max(LEAST_OUTPUT_BYTES, (this.operatorBytes * 2) / tasks));
  }

  /** It is freed when the enclosing scope ends, if not before. */
  reserve(user: string): Reservation {
    const reservation = new Reservation(this.memory, user);
    this.reservations.push(reservation);
    return reservation;
  }

  /** Marks the reservations so far. */
  get reserved(): number {
    return this.reservations.length;
  }

  /** Frees those that were made between two marks. */
  release(from: number, to = this.reserved): void {
    if (from < to) for (const reservation of this.reservations.splice(from, to - from)) reservation.free();
  }

  /** It lasts until the enclosing scope ends. */
  temporaryFile(handles = this.handles): TemporaryFile {
    const file = createTemporaryFile();
    handles.add(file.handle);
    this.profile?.current?.files.push(file);
    return file;
  }

  /** Says what the running operator is doing, for `explain analyze`. */
  note(text: string): void {
    this.profile?.current?.notes.add(text);
  }

  /** Ends a temporary file of this scope early. */
  discard({ handle }: OpenFile): void {
    if (this.handles.delete(handle)) diskFileSystem.close(handle);
  }

  /** Runs work whose temporary files and reservations end with it. */
  async scope<Result>(work: () => Promise<Result>): Promise<Result> {
    fitMemoryTo(this.tuning.memoryBytes);
    const { handles: outer, reserved } = this;
    this.handles = new Set();
    this.scopes++;
    try {
      return await withArena(this.tuning.memoryBytes / 64, work);
    } finally {
      for (const handle of this.handles) diskFileSystem.close(handle);
      this.handles = outer;
      this.release(reserved);
      if (--this.scopes === 0) this.memory.pool.sharers.delete(this.memory);
    }
  }

  /** How many threads work on `rows` rows. */
  threadsFor(rows: number): number {
    return this.pool && rows >= this.tuning.parallelRows ? this.pool.size : 1;
  }

  /** Starts the workers now if `rows` rows will need them, while this thread goes on preparing. */
  expect(rows: number, isUrgent = false): void {
    if (rows < this.tuning.parallelRows) return;
    this.takeShare();
    this.pool?.warmUp(this.tuning.mayBlock, isUrgent);
  }

  private takeShare(): void {
    if (this.scopes > 0) this.memory.pool.sharers.add(this.memory);
  }

  /** The same for work that is mostly the kernels', which need little compiling. It must outlast a worker's start. */
  expectKernels(rows: number): void {
    if (rows >= this.tuning.parallelRows * LASTING_SHARES) this.expect(rows, true);
  }

  beforeChunk(): void {
    this.pool?.dispatch();
  }

  /** Lets this thread see Ctrl-C, and free its garbage, in the midst of long work of its own. */
  async pause(): Promise<void> {
    this.unpausedMs = 0;
    relieveMemory();
    await new Promise(setImmediate);
    checkInterrupt(this.interrupt);
  }

  /** `rows` is the size of the whole job. */
  async run<Name extends TaskName>(task: Name, input: TaskInput<Name>, rows: number): Promise<TaskOutput<Name>> {
    checkInterrupt(this.interrupt);
    const { pipelineTask, splits = pipelineTask?.splits } = input as { pipelineTask?: PipelineTask; splits?: Splits };
    // Only work on splits looks for Ctrl-C often, and can be done again. Blocks that this thread feeds need it to go on reading.
    const isMovable = splits !== undefined && !("isFed" in splits && splits.isFed);
    if (!this.pool || rows < this.tuning.parallelRows) {
      const began = performance.now();
      // Few rows are still much work if they are wide or long. A worker takes those over.
      const done = within(isMovable && this.pool ? this.tuning.unsharedMs : Infinity, () => runTask(task, input, this));
      this.unpausedMs += performance.now() - began;
      if (this.unpausedMs > UNPAUSED_MS) await this.pause();
      if (done) return done.result;
      pipelineTask?.counter?.fill(0);
    }
    this.takeShare();
    const { memoryBytes, mayBlock } = this.tuning;
    const { files, interrupt, handles } = this;
    // By the time that this thread comes to the task, it may be in another scope.
    const here = {
      files,
      interrupt,
      beforeChunk: () => this.beforeChunk(),
      temporaryFile: () => this.temporaryFile(handles),
    };
    const runHere = mayBlock && (isMovable || SHORT_TASKS.has(task)) ? () => runTask(task, input, here) : undefined;
    const output = await this.pool?.run({ task, input, interrupt, memoryBytes }, handles, runHere);
    relieveMemory();
    return output as TaskOutput<Name>;
  }

  /** A task that cannot be split is quickest on this thread, so it moves only if other connections would wait for it. */
  async runWhole<Name extends TaskName>(task: Name, input: TaskInput<Name>, rows: number): Promise<TaskOutput<Name>> {
    return this.tuning.unsharedMs < Infinity ? this.run(task, input, rows) : runTask(task, input, this);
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

  /** Gives every thread the same task, whose work they take from a counter in it. */
  share<Name extends TaskName>(task: Name, input: TaskInput<Name>, rows: number): Promise<TaskOutput<Name>[]> {
    return this.runAll(task, Array(this.threadsFor(rows)).fill(input), rows);
  }
}
