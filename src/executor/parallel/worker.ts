/** The entry point of a worker thread. */

import { makeJitReluctant } from "../../columns/kernels/jit-policy";
import { modules } from "../../columns/kernels/modules";
import { fitMemoryTo } from "../../columns/kernels/scratch";
import { asLimitError } from "../../errors";
import { createTemporaryFile, type TemporaryFile } from "../../storage/io/temporary-file";
import type { PipelineTask } from "../pipeline/task";
import "../../heap-ballast";
import { startIdsOfThread } from "../../columns/vector/dictionary";
import { takeReports } from "../../sources/files/reports";
import "../../functions/builtins";
import { SctError } from "../../errors";
import { takeAllWarnings } from "../../functions/warnings";
import { relieveMemory } from "../../garbage-collection";
import { setInterruptSource } from "../../interrupt";
import { diskFileSystem } from "../../storage/io/file-system";
import { claims, type Message, type Reply, type Request } from "./pool";
import { runTask, type TaskName } from "./tasks";

declare const self: Worker;

makeJitReluctant();

function answer({ task, input, interrupt }: Request, handles: number[]): Reply {
  const temporaryFile = (): TemporaryFile => {
    const file = createTemporaryFile();
    handles.push(file.handle);
    return file;
  };
  setInterruptSource(() => Atomics.load(interrupt, 0) !== 0);
  try {
    return { output: runTask(task as TaskName, input as never, { files: diskFileSystem, interrupt, temporaryFile }) };
  } catch (thrown) {
    const error = asLimitError(thrown);
    if (!(error instanceof SctError))
      return { failure: { message: error instanceof Error ? error.message : String(error) } };
    const { kind, message, hint, sqlState, span } = error;
    return { failure: { kind, message, hint, sqlState, span } };
  }
}

/** A new thread takes as long over its first split as another does over several. */
const FEW_SPLITS = 4;
let isCold = true;

/** The thread that sent the task is working on it too, and takes it back if it is left. */
function isNearlyDone({ claim, input }: Request): boolean {
  const { counter, splits } = (input as { pipelineTask?: PipelineTask }).pipelineTask ?? {};
  return !!claim && !!counter && Atomics.load(counter, 0) > (splits?.count ?? 0) - FEW_SPLITS;
}

function receive(data: Message): void {
  if ((isCold && isNearlyDone(data)) || !claims(data)) return;
  isCold = false;
  startIdsOfThread(data.thread);
  Object.assign(modules, data.modules, { ...modules });
  fitMemoryTo(data.memoryBytes);
  const handles: number[] = [];
  self.postMessage({ ...answer(data, handles), handles, warnings: takeAllWarnings(), reports: takeReports() });
  // By then the task's input and output are garbage too.
  setImmediate(relieveMemory);
}

// Bun frees no message while it is handing them out, which it does for as long as more arrive.
self.onmessage = ({ data }: MessageEvent<Message>) => setImmediate(receive, data);
