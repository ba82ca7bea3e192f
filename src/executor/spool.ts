/**
 * Lets a load read a block again, when a later one has changed a column's type. A plain file is simply reread.
 * What came through a pipe is kept, compressed, in a temporary file that has no name and so cannot be left behind.
 */
import { openSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SctError, systemError } from "../errors";
import { fill } from "../formats/byte-source";
import type { Block, CsvFile } from "../formats/csv/csv-file";
import { ByteWriter } from "../storage/bytes";
import { diskFileSystem } from "../storage/file-system";
import { type OpenFile, readBlock, writeBlock } from "../storage/framing";

export type Reread = () => Promise<Uint8Array>;

export class Spool {
  private file?: OpenFile;
  private sizeBytes = 0;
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
    const extent = { offset: this.sizeBytes, size: this.writer.length };
    const file = this.append(this.writer.written());
    return async () => {
      const again = this.csv.buffer(length);
      again.set(readBlock(diskFileSystem, file, extent).raw(length));
      return again;
    };
  }

  private append(bytes: Uint8Array): OpenFile {
    try {
      if (!this.file) {
        const path = join(tmpdir(), `sct-${crypto.randomUUID()}`);
        this.file = { path, handle: openSync(path, "wx+", 0o600) };
        diskFileSystem.remove(path);
      }
      diskFileSystem.write(this.file.handle, bytes, this.sizeBytes);
      this.sizeBytes += bytes.length;
      return this.file;
    } catch (error) {
      throw systemError("file", `keep a temporary copy of ${this.csv.source.name} in ${tmpdir()}`, error);
    }
  }
}
