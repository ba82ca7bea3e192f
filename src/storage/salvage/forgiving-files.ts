/** Reads past bad sectors. They come back as zeros, so checksums confine the loss to the blocks that they are in. */
import { systemCode } from "../../errors";
import type { FileSystem } from "../io/file-system";

const PAGE_BYTES = 4096;

export function forgiving(files: FileSystem): FileSystem {
  const read: FileSystem["read"] = (handle, target, position) => {
    try {
      return files.read(handle, target, position);
    } catch (error) {
      if (systemCode(error) !== "EIO") throw error;
    }
    let filled = 0;
    if (target.length <= PAGE_BYTES - (position % PAGE_BYTES)) return target.fill(0).length;
    for (let count = 1; count > 0 && filled < target.length; filled += count) {
      const at = position + filled;
      count = read(handle, target.subarray(filled, filled + PAGE_BYTES - (at % PAGE_BYTES)), at);
    }
    return filled;
  };
  return new Proxy(files, { get: (target, name) => (name === "read" ? read : Reflect.get(target, name)) });
}
