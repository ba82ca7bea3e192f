/**
 * Lets a load read a block again, when a later one has changed a column's type. A plain file is simply reread.
 * What came through a pipe or a decoder is kept, compressed, in a temporary file.
 */
import { SctError } from "../../errors";
import type { Block, BlockBuffers } from "../../formats/format";
import { type ByteSource, fill, openByteSource } from "../../formats/io/byte-source";
import { ByteWriter } from "../../storage/io/bytes";
import { diskFileSystem } from "../../storage/io/file-system";
import { readBlock, writeBlock } from "../../storage/io/framing";
import { appendTo, createTemporaryFile, type TemporaryFile } from "../../storage/io/temporary-file";

export type Reread = () => Promise<Uint8Array>;

export class ReplayBuffer {
  private file?: TemporaryFile;
  private readonly writer = new ByteWriter();

  constructor(private readonly buffers: BlockBuffers) {}

  /** A pattern may match more files than can be open at once, so the file is opened anew. */
  keep({ name, inode }: Pick<ByteSource, "name" | "inode">, { bytes, offset }: Block): Reread {
    const { length } = bytes;
    if (offset === null) return this.copy(bytes);
    return async () => {
      const [source, again] = [openByteSource(name), this.buffers.take(length)];
      try {
        if (source.inode === inode && (await fill(source, again, offset)) === length) return again;
        throw new SctError("file", `${name} changed while it was being read`, { hint: "load it again" });
      } finally {
        source.close();
      }
    };
  }

  copy(bytes: Uint8Array): Reread {
    const { length } = bytes;
    this.writer.length = 0;
    writeBlock(this.writer, bytes);
    const file = this.file ?? createTemporaryFile();
    this.file = file;
    const extent = appendTo(file, this.writer.written());
    return async () => {
      const again = this.buffers.take(length);
      again.set(readBlock(diskFileSystem, file, extent).raw(length));
      return again;
    };
  }

  close(): void {
    if (this.file) diskFileSystem.close(this.file.handle);
  }
}
