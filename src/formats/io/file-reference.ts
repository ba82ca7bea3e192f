/** A file as plain data, so that any thread can read a part of it. */
import fs from "node:fs";
import { quote, systemError } from "../../errors";
import { changedFile } from "../fields/faults";
import type { ByteSource } from "./byte-source";

export interface FileReference {
  /** Its path, unless it has a `handle`. A pattern may match more files than can be open at once. */
  readonly name: string;
  readonly inode?: number;
  readonly sizeBytes?: number | null;
  /** Of a temporary copy, which stays open. */
  readonly handle?: number;
}

/** Fills `target` from a position of the file. */
export type ReadAt = (target: Uint8Array, position: number) => void;

export function referenceTo({ name, inode, sizeBytes, handle }: ByteSource): FileReference {
  return { name, inode, sizeBytes, handle };
}

export function withFile<Result>({ name, inode, handle }: FileReference, work: (read: ReadAt) => Result): Result {
  let opened = handle;
  const read: ReadAt = (target, position) => {
    try {
      if (opened === undefined) {
        opened = fs.openSync(name, "r");
        if (fs.fstatSync(opened).ino !== inode) throw changedFile(name);
      }
      for (let filled = 0, count = 0; filled < target.length; filled += count) {
        count = fs.readSync(opened, target, filled, target.length - filled, position + filled);
        if (count === 0) throw changedFile(name);
      }
    } catch (error) {
      throw systemError("file", `read ${quote(name)}`, error);
    }
  };
  try {
    return work(read);
  } finally {
    if (opened !== undefined && opened !== handle) fs.closeSync(opened);
  }
}
