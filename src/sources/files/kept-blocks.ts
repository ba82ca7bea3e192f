/** Holds blocks that cannot be read again from where they came: the first in memory, and the rest in a temporary file. */
import type { TextBlock } from "../../formats/format";
import { withFile } from "../../formats/io/file-reference";
import type { FileStretch } from "../../formats/stretches";
import { diskFileSystem } from "../../storage/io/file-system";
import { appendTo, createTemporaryFile, type TemporaryFile } from "../../storage/io/temporary-file";

export class KeptBlocks {
  private file?: TemporaryFile;

  constructor(private roomBytes: number) {}

  /** The block itself, if there is room for it. */
  keep(block: TextBlock): TextBlock | FileStretch {
    const { bytes, isInArray, isLast, isLong } = block;
    this.roomBytes -= bytes.buffer.byteLength + 1;
    return this.roomBytes >= 0 ? block : { ...this.write(bytes), isInArray, isLast, isLong };
  }

  /** Gives the means to have some bytes back. */
  keepBytes(bytes: Uint8Array): () => Uint8Array {
    const { file, start, end } = this.write(bytes);
    return () => {
      const again = new Uint8Array(end - start);
      withFile(file, (read) => read(again, start));
      return again;
    };
  }

  close(): void {
    if (this.file) diskFileSystem.close(this.file.handle);
    this.file = undefined;
  }

  private write(bytes: Uint8Array): FileStretch {
    this.file ??= createTemporaryFile();
    const { offset, size } = appendTo(this.file, bytes);
    return { file: { name: this.file.path, handle: this.file.handle }, start: offset, end: offset + size };
  }
}
