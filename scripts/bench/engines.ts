/** Runs SQL in the built executable and in DuckDB, each on a database of its own in one scratch folder. */
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { SQL } from "bun";

export const EXECUTABLE = resolve(import.meta.dir, "../../dist/sct");

export interface Finished {
  readonly output: string;
  readonly elapsedMs: number;
  readonly peakBytes: number;
  /** Each statement's own time, with `--timer`. */
  readonly timesMs: number[];
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

const WATCH_MS = 20;

/** 0 once the process has ended, or on a system that does not say. */
function peakBytesOf(id: number): number {
  try {
    return Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${id}/status`, "utf8"))?.[1] ?? 0) * 1024;
  } catch {
    return 0;
  }
}

export class Engines {
  readonly folder = mkdtempSync(join(tmpdir(), "sct-bench-"));
  readonly ours = join(this.folder, "sct_data");
  readonly peers = join(this.folder, "peer.duckdb");

  /** Times a whole process, from its start to its exit. */
  async process(command: string[], input: string): Promise<Finished> {
    const inputPath = join(this.folder, "input.sql");
    await Bun.write(inputPath, input);
    const began = performance.now();
    const child = Bun.spawn(command, { cwd: this.folder, stdin: Bun.file(inputPath), stderr: "pipe" });
    // The kernel's own count for a child starts from this process's size, DuckDB included.
    let peakBytes = 0;
    const watch = setInterval(() => {
      peakBytes = Math.max(peakBytes, peakBytesOf(child.pid));
    }, WATCH_MS);
    const [output, errors, status] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
    const elapsedMs = performance.now() - began;
    clearInterval(watch);
    if (status !== 0) throw new Error(`${command[0]} failed:\n${errors}`);
    const timesMs = [...errors.matchAll(/^time: ([\d.]+) ms/gm)].map(([, time]) => Number(time));
    return { output, elapsedMs, peakBytes, timesMs };
  }

  sct(sql: string, ...options: string[]): Promise<Finished> {
    return this.process([EXECUTABLE, "--dialect", "sql", "--no-header", ...options], sql);
  }

  /** Runs `sct serve` for as long as `work` takes, and gives its peak memory. */
  async serving(options: string[], work: (connect: (connections: number) => SQL) => Promise<void>): Promise<number> {
    const password = (await this.sct("select hash_passwd('bench')")).output.trim();
    const users = `[groups]\nall = ["read", "write", "alter"]\n[users.bench]\npassword = "${password}"\ngroup = "all"`;
    await Bun.write(join(this.folder, "sct_rdb.toml"), `[server]\nport = 0\n${users}\n`);
    const child = Bun.spawn([EXECUTABLE, "serve", ...options], { cwd: this.folder, stderr: "pipe" });
    try {
      const greeting = new TextDecoder().decode((await child.stderr.getReader().read()).value);
      const port = Number(greeting.split(":").pop());
      await work((max) => new SQL({ hostname: "127.0.0.1", port, username: "bench", password: "bench", max }));
      return peakBytesOf(child.pid);
    } finally {
      child.kill();
      await child.exited;
    }
  }

  /** Each call opens the file anew, so nothing is cached from the one before. */
  async duckdb<Result>(work: (connection: DuckDBConnection) => Promise<Result>, path = this.peers): Promise<Result> {
    const instance = await DuckDBInstance.create(path);
    const connection = await instance.connect();
    try {
      return await work(connection);
    } finally {
      connection.closeSync();
      instance.closeSync();
    }
  }

  sizeBytes(path: string): number {
    const stats = statSync(path);
    if (!stats.isDirectory()) return stats.size;
    return readdirSync(path).reduce((sum, name) => sum + this.sizeBytes(join(path, name)), 0);
  }

  close(): void {
    rmSync(this.folder, { recursive: true });
  }
}
