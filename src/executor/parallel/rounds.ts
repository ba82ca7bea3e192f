/** Shares a pipeline's chunks among all threads, in waves small enough for the cache to forget one before the next. */
import type { Execution } from "../context";
import type { Pipeline } from "../pipeline/pipeline";
import type { Work } from "../pipeline/task";
import type { TaskInput, TaskName, TaskOutput } from "./tasks";

/** Runs the wave that starts at chunk `first`. Gives one output for each thread, and the chunk after its last. */
export async function runWave<Name extends TaskName>(
  execution: Execution,
  input: Pipeline,
  task: Name,
  inputOf: (work: Work) => TaskInput<Name>,
  waveRows: number,
  first = 0,
): Promise<{ outputs: TaskOutput<Name>[]; end: number }> {
  const { rows } = input;
  const { operatorBytes, cacheBytes } = execution.tuning;
  const end = input.spanFrom(first, waveRows, Math.max(operatorBytes, cacheBytes / 2));
  const inputs = Array(execution.threadsFor(rows)).fill(inputOf(input.sharedWork(first, end)));
  return { outputs: await execution.runAll(task, inputs, rows), end };
}

/** Gives each wave's outputs. There is always one wave, even of no rows. */
export async function* inWaves<Name extends TaskName>(
  execution: Execution,
  input: Pipeline,
  task: Name,
  inputOf: (work: Work) => TaskInput<Name>,
  waveRows = Infinity,
): AsyncGenerator<TaskOutput<Name>[]> {
  let first = 0;
  do {
    const { outputs, end } = await runWave(execution, input, task, inputOf, waveRows, first);
    yield outputs;
    first = end;
  } while (first < input.source.chunkCount);
}
