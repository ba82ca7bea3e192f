/** Shares a pipeline's chunks among all threads, in waves small enough for the cache to forget one before the next. */
import type { Execution } from "./execution";
import type { Pipeline } from "./pipeline";
import type { TaskInput, TaskName, TaskOutput } from "./tasks";
import type { Work } from "./work";

/** Gives each wave's outputs, one for each thread. There is always one wave, even of no rows. */
export async function* inWaves<Name extends TaskName>(
  execution: Execution,
  input: Pipeline,
  task: Name,
  inputOf: (work: Work) => TaskInput<Name>,
  waveRows = Infinity,
): AsyncGenerator<TaskOutput<Name>[]> {
  const { rows } = input;
  const { operatorBytes, cacheBytes } = execution.tuning;
  let first = 0;
  do {
    const end = input.spanFrom(first, waveRows, Math.max(operatorBytes, cacheBytes / 2));
    yield await execution.runAll(
      task,
      Array(execution.threadsFor(rows)).fill(inputOf(input.sharedWork(first, end))),
      rows,
    );
    first = end;
  } while (first < input.source.chunkCount);
}
