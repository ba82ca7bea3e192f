/**
 * Lets a load read a block again, when a later one has changed a column's type. A plain file is simply reread.
 * What came through a pipe is kept, compressed, in a temporary file.
 */
import { SctError } from "../errors";
import { fill } from "../formats/byte-source";
import type { Block, CsvFile } from "../formats/csv/csv-file";
import { ByteWriter } from "../storage/bytes";
import { diskFileSystem } from "../storage/file-system";
import { readBlock, writeBlock } from "../storage/framing";
import { appendTo, createTemporaryFile, type TemporaryFile } from "../storage/temporary-file";

export type Reread = () => Promise<Uint8Array>;

export class Spool {
  private file?: TemporaryFile;
  private readonly writer = new ByteWriter();

  constructor(private readonly csv: CsvFile) {}

  keep({ bytes, offset }: Block): Reread {
    const { csv } = this;
    const { length } = bytes;
    if (csv.source.sizeBytes === null) return this.copy(bytes);
    return async () => {
      const again = csv.buffer(length);
      if ((await fill(csv.source, again, offset)) === length) return again;
      throw new SctError("file", `${csv.source.name} changed while it was being read`, { hint: "load it again" });
    };
  }

  close(): void {
    if (this.file) diskFileSystem.close(this.file.handle);
  }

  private copy(bytes: Uint8Array): Reread {
    const { length } = bytes;
    this.writer.length = 0;
    writeBlock(this.writer, bytes);
    const file = this.file ?? createTemporaryFile();
    this.file = file;
    const extent = appendTo(file, this.writer.written());
    return async () => {
      const again = this.csv.buffer(length);
      again.set(readBlock(diskFileSystem, file, extent).raw(length));
      return again;
    };
  }
}
