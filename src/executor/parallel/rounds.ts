/** Shares a pipeline's chunks among all threads, in rounds small enough for the cache to forget one before the next. */
import type { ExecutionContext } from "../context";
import type { Pipeline } from "../pipeline/pipeline";
import type { PipelineTask } from "../pipeline/task";
import type { TaskInput, TaskName, TaskOutput } from "./tasks";

/** Decoding this much is work for kernels, which need little compiling, so no worker should wait for the compiler. */
const HEAVY_BYTES = 2 ** 27;

/** Runs the round that starts at chunk `first`. Gives one output for each thread, and the chunk after its last. */
export async function runRound<Name extends TaskName>(
  execution: ExecutionContext,
  input: Pipeline,
  task: Name,
  inputOf: (pipelineTask: PipelineTask) => TaskInput<Name>,
  roundRows: number,
  first = 0,
): Promise<{ outputs: TaskOutput<Name>[]; end: number }> {
  const { rows } = input;
  if (input.source.sizeBytes >= HEAVY_BYTES) execution.expectKernels(rows);
  const end = await input.spanFrom(
    first,
    roundRows,
    Math.max(execution.operatorBytes, execution.tuning.cacheBytes / 2),
  );
  return { outputs: await execution.share(task, inputOf(input.sharedPipelineTask(first, end)), rows), end };
}

/** Gives each round's outputs. There is always one round, even of no rows. */
export async function* inRounds<Name extends TaskName>(
  execution: ExecutionContext,
  input: Pipeline,
  task: Name,
  inputOf: (pipelineTask: PipelineTask) => TaskInput<Name>,
  roundRows = Infinity,
): AsyncGenerator<TaskOutput<Name>[]> {
  let first = 0;
  do {
    const { outputs, end } = await runRound(execution, input, task, inputOf, roundRows, first);
    yield outputs;
    first = end;
  } while (await input.source.has(first));
}
