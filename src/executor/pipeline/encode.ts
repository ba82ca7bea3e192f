/** Runs a pipeline for its rows as the bytes of a file. Each thread encodes the rows that it makes. */
import { allocateShared, BATCH_ROWS, resized } from "../../columns/vector/arrays";
import { BlockBuffers, type Encoded, type OutputStyle } from "../../formats/format";
import type { Emit } from "../../formats/io/output-file";
import { closeSpilled, type OutputRoom, spilledPieces, type TaskBytes, TaskOutput } from "../../formats/io/task-output";
import type { ParquetStyle, WrittenGroup } from "../../formats/parquet/row-group-writer";
import { printBatch } from "../../formats/printing";
import type { Column } from "../../plan/logical";
import type { ExecutionContext } from "../context";
import { inOrderOfSplits } from "./collect";
import type { Pipeline } from "./pipeline";
import { type PipelineTask, runPipelineTask, type Thread } from "./task";

interface EncodeTask {
  readonly pipelineTask: PipelineTask;
  readonly positions: readonly number[];
  readonly style: OutputStyle;
  /** Fresh memory is slow to touch, so its buffer is used again. */
  readonly room: OutputRoom;
}

const TEXT_TASK = { rows: 2 * BATCH_ROWS, sizeBytes: 4 * 2 ** 20 };
/** Room for a whole row group of Parquet as text. Only what is written to takes up memory. */
const BUFFER_BYTES = 48 * 2 ** 20;
/** A row group is made of no less than this share of its usual size, and no more than this many times it. */
const [LEAST_SHARE, MOST_SHARE] = [0.3, 1.5];

function encodeRowGroups(
  { pipelineTask, positions }: EncodeTask,
  style: ParquetStyle,
  thread: Thread,
  emit: Emit,
): Omit<Encoded, "bytes"> {
  const { RowGroupWriter } =
    require("../../formats/parquet/row-group-writer") as typeof import("../../formats/parquet/row-group-writer");
  const [writer, groups, found] = [new RowGroupWriter(style), [] as WrittenGroup[], { rows: 0 }];
  const flush = (share: number): unknown =>
    writer.share >= share && !writer.misfit && groups.push(writer.takeGroup(emit));
  try {
    runPipelineTask(pipelineTask, thread, (chunk) => {
      writer.add(chunk.borrow(positions), () => flush(MOST_SHARE));
      found.rows += chunk.count;
    });
    flush(LEAST_SHARE);
    const leftover = writer.rows > 0 ? writer.takeLeftover() : undefined;
    return {
      ...found,
      groups,
      misfit: writer.misfit,
      leftover: leftover && { ...leftover, bytes: resized(leftover.bytes, leftover.bytes.length) },
    };
  } finally {
    writer.close();
  }
}

export function encodeChunks(task: EncodeTask, thread: Thread): Encoded & TaskBytes {
  const { pipelineTask, positions, style } = task;
  const output = new TaskOutput(task.room);
  if (style.kind === "parquet") return { ...encodeRowGroups(task, style, thread, output.emit), ...output.written };
  let rows = 0;
  runPipelineTask(pipelineTask, thread, (chunk) => {
    printBatch(style, chunk.borrow(positions), output.emit);
    rows += chunk.count;
  });
  return { rows, ...output.written };
}

/** `consume` must be done with the bytes when it returns. Gives the number of rows. */
export async function streamEncoded(
  execution: ExecutionContext,
  pipeline: Pipeline,
  columns: readonly Column[],
  style: OutputStyle,
  consume: (encoded: Encoded) => Promise<void> | void,
): Promise<number> {
  const positions = columns.map(({ id }) => pipeline.layout.positionOf(id));
  const size = style.kind === "parquet" ? { rows: style.groupRows, sizeBytes: style.groupBytes } : TEXT_TASK;
  const sizeBytes = Math.ceil(Math.min(size.sizeBytes, execution.operatorBytes / 2));
  const pace = {
    rows: size.rows,
    sizeBytes,
    tasks: execution.threadsFor(pipeline.rows) + (style.kind === "text" ? 2 : 1),
  };
  const buffers = new BlockBuffers();
  const rooms: OutputRoom[] = [];
  const inputOf = (pipelineTask: PipelineTask): EncodeTask => {
    const buffer = new Uint8Array(buffers.take(Math.min(BUFFER_BYTES, sizeBytes * 16)).buffer);
    const room = { buffer, handle: allocateShared(Int32Array, 1) };
    rooms.push(room);
    return { pipelineTask, positions, style, room };
  };
  let rows = 0;
  try {
    await inOrderOfSplits(execution, pipeline, pace, "encodeChunks", inputOf, async (encoded) => {
      for (const bytes of spilledPieces(encoded)) await consume({ rows: 0, bytes, misfit: encoded.misfit });
      await consume(encoded);
      rows += encoded.rows;
      buffers.recycle(encoded.bytes);
      closeSpilled(rooms.shift() as OutputRoom);
    });
  } finally {
    for (const room of rooms) closeSpilled(room);
  }
  return rows;
}

/** A few rows are best encoded where they are. */
export function isWorthThreads(execution: ExecutionContext, { rows }: Pipeline): boolean {
  return rows >= execution.tuning.parallelRows;
}
