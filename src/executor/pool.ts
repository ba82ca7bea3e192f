/**
 * Worker threads, started when first needed and then reused. A task goes to whichever is free. Each connection may
 * keep `size` of them busy, so one with a long statement makes the others share the cores, but not wait.
 */
import { type ErrorKind, SctError } from "../errors";

export interface Request {
  readonly task: string;
  readonly input: unknown;
  readonly interrupt: Int32Array;
  readonly memoryBytes: number;
}

export type Reply =
  | { readonly output: unknown }
  | {
      readonly failure: {
        readonly kind?: ErrorKind;
        readonly message: string;
        readonly hint?: string;
        readonly sqlState?: string;
      };
    };

interface Job {
  readonly request: Request;
  resolve(output: unknown): void;
  reject(error: Error): void;
}

/** In the executable, the build gives the worker's entry point a path of its own. */
declare const WORKER_PATH: string | undefined;

function startWorker(): Worker {
  return new Worker(typeof WORKER_PATH === "string" ? WORKER_PATH : `${import.meta.dir}/worker.ts`);
}

const MAX_EXTRA_THREADS = 32;
const EXTRA_LIFE_MS = 30_000;

export class Pool {
  private readonly idle: Worker[] = [];
  private readonly busy = new Map<Worker, Job>();
  private readonly waiting: Job[] = [];
  private favourite?: Worker;
  private trimming?: Timer;

  constructor(readonly size: number) {}

  run(request: Request): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ request, resolve, reject });
      this.dispatch();
    });
  }

  /** Starts the threads ahead of work that is about to come. */
  warmUp(): void {
    while (this.idle.length + this.busy.size < this.size) this.idle.push(this.start());
  }

  close(): void {
    for (const worker of [...this.idle.splice(0), ...this.busy.keys()]) worker.terminate();
  }

  private dispatch(): void {
    const hasRoom = ({ request }: Job): boolean =>
      [...this.busy.values()].filter((job) => job.request.interrupt === request.interrupt).length < this.size;
    while (this.busy.size < this.size + MAX_EXTRA_THREADS) {
      const next = this.waiting.findIndex(hasRoom);
      if (next < 0) return;
      const [worker, [job]] = [this.idle.pop() ?? this.start(), this.waiting.splice(next, 1)];
      this.busy.set(worker, job);
      worker.ref();
      worker.postMessage(job.request);
    }
  }

  private trim(): void {
    this.trimming = undefined;
    for (const worker of this.idle.splice(0, this.idle.length - this.size)) worker.terminate();
  }

  private start(): Worker {
    const worker = startWorker();
    this.favourite = worker;
    const finish = (reply: Reply, isAlive: boolean): void => {
      const job = this.busy.get(worker);
      this.busy.delete(worker);
      // An idle thread must not keep the program running.
      worker.unref();
      // Each thread optimises code for itself, so lone tasks should keep meeting the same one.
      if (isAlive) this.idle[worker === this.favourite ? "push" : "unshift"](worker);
      else if (this.idle.includes(worker)) this.idle.splice(this.idle.indexOf(worker), 1);
      this.dispatch();
      if (this.idle.length > this.size) this.trimming ??= setTimeout(() => this.trim(), EXTRA_LIFE_MS).unref();
      if ("output" in reply) job?.resolve(reply.output);
      else {
        const { kind, message, ...details } = reply.failure;
        job?.reject(kind ? new SctError(kind, message, details) : new Error(message));
      }
    };
    worker.onmessage = ({ data }: MessageEvent<Reply>) => finish(data, true);
    worker.onerror = ({ message }) => finish({ failure: { message: `a worker thread failed: ${message}` } }, false);
    worker.unref();
    return worker;
  }
}
