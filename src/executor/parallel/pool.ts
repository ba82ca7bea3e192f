/**
 * Worker threads, started when first needed and then reused. A task goes to whichever is free. Each connection may
 * keep `size` of them busy, so one with a long statement makes the others share the cores, but not wait. Such extra
 * threads take memory, so where there can be few, each connection gets one before any gets another.
 */

import { type Modules, modules } from "../../columns/kernels/modules";
import { allocateShared } from "../../columns/vector/arrays";
import { type ErrorKind, SctError, type Span } from "../../errors";
import { addWarnings, type Warnings } from "../../functions/warnings";
import { report, type SplitReport } from "../../sources/files/reports";

export interface Request {
  readonly task: string;
  readonly input: unknown;
  readonly interrupt: Int32Array;
  readonly memoryBytes: number;
  /** For a task that the main thread may take back: 1 once some thread has taken it. */
  readonly claim?: Int32Array;
}

/** Takes the task for this thread, unless another has. */
export function claims({ claim }: Request): boolean {
  return !claim || Atomics.exchange(claim, 0, 1) === 0;
}

export interface Message extends Request {
  readonly thread: number;
  readonly modules: Modules;
}

/** `handles` are those of the temporary files that the task made. */
export type Reply = {
  readonly handles?: readonly number[];
  readonly warnings?: Warnings;
  readonly reports?: readonly SplitReport[];
} & (
  | { readonly output: unknown }
  | {
      readonly failure: {
        readonly kind?: ErrorKind;
        readonly message: string;
        readonly hint?: string;
        readonly sqlState?: string;
        readonly span?: Span;
      };
    }
);

interface Job {
  readonly request: Request;
  readonly handles: Set<number>;
  readonly runHere?: () => unknown;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

/** In the executable, the build gives the worker's entry point a path of its own. */
declare const WORKER_PATH: string | undefined;

function startWorker(): Worker {
  return new Worker(typeof WORKER_PATH === "string" ? WORKER_PATH : `${import.meta.dir}/worker.ts`);
}

const MAX_EXTRA_THREADS = 32;
const EXTRA_LIFE_MS = 30_000;
/** For about this long after the first large work, Bun's compiler keeps a core busy, and a worker would only slow it. */
const COMPILING_MS = 100;

export class Pool {
  private readonly idle: Worker[] = [];
  /** The jobs that each has been sent, in order. */
  private readonly busy = new Map<Worker, Job[]>();
  private readonly waiting: Job[] = [];
  private favourite?: Worker;
  private trimming?: Timer;
  private helping?: ReturnType<typeof setImmediate>;
  private compilingEnds?: number;

  constructor(
    readonly size: number,
    private readonly extraThreads: number,
  ) {}

  /**
   * With `runHere`, this thread takes the place of one worker, and whichever comes to the task first runs it. A worker's
   * temporary files are added to `handles`.
   */
  run(order: Omit<Request, "claim">, handles: Set<number>, runHere?: () => unknown): Promise<unknown> {
    const request = { ...order, claim: runHere && allocateShared(Int32Array, 1) };
    return new Promise((resolve, reject) => {
      this.waiting.push({ request, handles, runHere, resolve, reject });
      this.dispatch();
      if (runHere) this.helping ??= setImmediate(() => this.help());
    });
  }

  /** Starts the threads ahead of work that is about to come. Kernels need no compiling, so work on files `isUrgent`. */
  warmUp(isHelped: boolean, isUrgent: boolean): void {
    if (isUrgent) this.compilingEnds = 0;
    while (this.idle.length + this.busy.size < this.workersFor(isHelped)) this.idle.push(this.start());
  }

  close(): void {
    for (const worker of [...this.idle.splice(0), ...this.busy.keys()]) worker.terminate();
  }

  /** Sends the waiting jobs that there is now room for. */
  dispatch(): void {
    const most = this.size + Math.min(MAX_EXTRA_THREADS, this.extraThreads);
    const busyFor = ({ request }: Job): number =>
      [...this.busy.values()].filter(([job]) => job.request.interrupt === request.interrupt).length;
    const hasRoom = (job: Job): boolean => busyFor(job) < this.workersFor(job.runHere !== undefined);
    while (this.busy.size < most) {
      const mayTakeMore = this.busy.size < Math.max(this.size, most - 1);
      const job =
        this.takeWaiting((each) => busyFor(each) === 0 && hasRoom(each)) ?? (mayTakeMore && this.takeWaiting(hasRoom));
      if (!job) return;
      this.send(this.idle.pop() ?? this.start(), job);
    }
  }

  private workersFor(isHelped: boolean): number {
    if (!isHelped) return this.size;
    this.compilingEnds ??= performance.now() + COMPILING_MS;
    const areStarted = this.idle.length + this.busy.size >= this.size - 1;
    return this.size - (areStarted || performance.now() >= this.compilingEnds ? 1 : 2);
  }

  private takeWaiting(suits: (job: Job) => unknown): Job | undefined {
    const at = this.waiting.findIndex(suits);
    return at < 0 ? undefined : this.waiting.splice(at, 1)[0];
  }

  private send(worker: Worker, job: Job): void {
    this.busy.set(worker, [...(this.busy.get(worker) ?? []), job]);
    worker.ref();
    worker.postMessage({ ...job.request, thread: worker.threadId, modules } satisfies Message);
  }

  /** Runs one job on this thread. */
  private help(): void {
    const job = this.takeWaiting(({ runHere }) => runHere) ?? this.takeBack();
    this.helping = job && setImmediate(() => this.help());
    if (!job) return;
    // Meanwhile nobody hands out jobs, so each worker is given its next one now.
    for (const [worker, { length }] of this.busy) {
      const next = length === 1 && this.takeWaiting(({ runHere }) => runHere);
      if (next) this.send(worker, next);
    }
    try {
      job.resolve(job.runHere?.());
    } catch (error) {
      job.reject(error);
    }
  }

  /** A job whose worker has not come to it yet, perhaps because it is still starting. */
  private takeBack(): Job | undefined {
    for (const [worker, jobs] of this.busy) {
      const at = jobs.findIndex(({ request }) => request.claim && claims(request));
      if (at >= 0) return this.release(worker, at);
    }
    return undefined;
  }

  private release(worker: Worker, at: number): Job {
    const jobs = this.busy.get(worker) ?? [];
    const [job] = jobs.splice(at, 1);
    if (jobs.length === 0) {
      this.busy.delete(worker);
      // An idle thread must not keep the program running.
      worker.unref();
      // Each thread optimises code for itself, so lone tasks should keep meeting the same one.
      this.idle[worker === this.favourite ? "push" : "unshift"](worker);
      if (this.idle.length > this.size) this.trimming ??= setTimeout(() => this.trim(), EXTRA_LIFE_MS).unref();
    }
    this.dispatch();
    return job;
  }

  private trim(): void {
    this.trimming = undefined;
    for (const worker of this.idle.splice(0, this.idle.length - this.size)) worker.terminate();
  }

  private start(): Worker {
    const worker = startWorker();
    this.favourite ??= worker;
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      const job = this.release(worker, 0);
      for (const handle of data.handles ?? []) job.handles.add(handle);
      if (data.warnings) addWarnings(data.warnings);
      for (const each of data.reports ?? []) report(each);
      // Bun hands out messages for as long as more arrive, and meanwhile frees none of them and serves nothing else.
      if ("output" in data) return void setImmediate(job.resolve, data.output);
      const { kind, message, ...details } = data.failure;
      job.reject(kind ? new SctError(kind, message, details) : new Error(message));
    };
    worker.onerror = ({ message }) => {
      for (const job of this.busy.get(worker) ?? []) job.reject(new Error(`a worker thread failed: ${message}`));
      this.busy.delete(worker);
      if (this.idle.includes(worker)) this.idle.splice(this.idle.indexOf(worker), 1);
      worker.terminate();
      this.dispatch();
    };
    worker.unref();
    return worker;
  }
}
