/** Holds an operator's rows: in memory while they are within its share of the limit, and after that in a file. */
import { type Batch, sizeBytesOf, VECTOR_BYTES } from "../../columns/vector/vector";
import { type Held, isSpilled, spill } from "../../storage/io/spill";
import type { TemporaryFile } from "../../storage/io/temporary-file";
import type { Execution } from "../context";

/** Adds up what some batches keep alive. A dictionary counts whole, but only once. */
export class Scale {
  sizeBytes = 0;
  private readonly dictionaries = new Set<number>();

  add({ columns }: Batch): void {
    for (const vector of columns) {
      const { dictionary } = vector;
      this.sizeBytes += VECTOR_BYTES + sizeBytesOf({ ...vector, dictionary: null });
      if (!dictionary || this.dictionaries.has(dictionary.id)) continue;
      this.dictionaries.add(dictionary.id);
      const { offsets } = dictionary;
      this.sizeBytes += offsets.byteLength + offsets[offsets.length - 1] - offsets[0];
    }
  }
}

export class Keeper {
  private readonly scale = new Scale();
  private file?: TemporaryFile;

  constructor(private readonly execution: Execution) {}

  keep(held: Held): Held[] {
    if (held.rows === 0) return [];
    if (isSpilled(held)) return [held];
    if (!this.file) this.scale.add(held);
    if (this.scale.sizeBytes <= this.execution.tuning.operatorBytes) return [held];
    this.file ??= this.execution.temporaryFile();
    return spill(this.file, held);
  }
}
