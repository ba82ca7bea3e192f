/**
 * The write-ahead log: a header, then one record for each commit.
 *
 *   record  u32 length, u32 checksum, the payload, a seal
 *   seal    "SEAL", u32 checksum
 *
 * Both checksums also cover the log's name and their own offset, so stale or copied bytes never pass.
 *
 * A commit writes the record, syncs, and only then writes the seal. A seal therefore proves that everything before
 * it was once whole on the disk. A bad record with no seal after it is a commit that was cut off, and is dropped.
 * A bad record with a seal after it is damage, and is reported.
 *
 * With the write cache, a record is neither synced nor sealed. A power cut then drops the records from some one on.
 *
 * From the write to the seal, the committer locks the log file. A reader that finds an unsealed record tries that
 * lock, without waiting: if it is held the commit may yet fail, and if not, its writer died and the record stands.
 */

import { basename } from "node:path";
import { encodeText } from "../../columns/types/text";
import { viewOf } from "../../columns/vector/arrays";
import { SctError, systemCode, systemError } from "../../errors";
import { ByteWriter } from "../io/bytes";
import { attempt, type FileSystem, openIfPresent, readRest, withFile } from "../io/file-system";
import { checkHeader, checksum, DamagedFile, FORMAT_VERSION, fileHeader, HEADER_BYTES, NOT_OPEN } from "../io/framing";
import { isUnsupported } from "../io/system-calls";
import { isChangeKind } from "./log-records";

const RECORD_HEADER_BYTES = 8;
const SEAL_BYTES = 8;
const SEAL_MARK = encodeText("SEAL");

/** The failure of a commit that may nonetheless have reached the disk. */
export function uncertainCommit(action: string, cause: unknown): unknown {
  const error = systemError("storage", action, cause);
  if (error instanceof SctError) error.hint = "the commit may or may not have taken effect; look before repeating it";
  return error;
}

interface Scan {
  readonly records: Uint8Array[];
  /** Past the last good record and the room for its seal. */
  readonly end: number;
  readonly isSealed: boolean;
  readonly isDamaged: boolean;
}

export interface FoundRecord {
  readonly offset: number;
  /** Past its seal. */
  readonly end: number;
  readonly payload: Uint8Array;
}

export class Log {
  version = FORMAT_VERSION;
  /** Where the next record goes. */
  end = HEADER_BYTES;
  private isSealed = true;
  readonly name: string;
  private readonly salt: number;

  private constructor(
    private readonly files: FileSystem,
    readonly path: string,
    private readonly handle: number,
  ) {
    this.name = basename(path);
    this.salt = checksum(encodeText(this.name));
  }

  /** `leastBytes` is the size that the manifest vouches for. Undefined if there is no such file. */
  static open(files: FileSystem, path: string, leastBytes: number): Log | undefined {
    const handle = openIfPresent(files, path);
    if (handle === undefined) return undefined;
    const log = new Log(files, path, handle);
    try {
      const header = new Uint8Array(HEADER_BYTES);
      log.version = checkHeader(header.subarray(0, files.read(log.handle, header, 0)), "SCTL", path);
      if (files.infoOf(log.handle).sizeBytes < leastBytes) throw new DamagedFile(path, "it is cut short");
      return log;
    } catch (error) {
      log.close();
      throw error;
    }
  }

  /** Writes and syncs a new log, with `payload` as its first record unless that is empty. */
  static create(files: FileSystem, path: string, payload: Uint8Array): Log {
    const log = new Log(files, path, files.open(path, "create"));
    try {
      const writer = new ByteWriter();
      writer.raw(fileHeader("SCTL"));
      if (payload.length > 0) {
        writer.raw(log.record(payload));
        writer.raw(log.seal(writer.length));
      }
      files.write(log.handle, writer.written(), 0);
      files.sync(log.handle);
      log.end = writer.length;
      return log;
    } catch (error) {
      log.close();
      throw error;
    }
  }

  /** Every whole record in a log's contents, whatever lies before and between them. */
  static recordsIn(files: FileSystem, path: string, contents: Uint8Array): FoundRecord[] {
    const [log, bytes] = [new Log(files, path, NOT_OPEN), contents.subarray(HEADER_BYTES)];
    const [view, records]: [DataView, FoundRecord[]] = [viewOf(bytes), []];
    for (let at = 0; at < bytes.length; ) {
      const [offset, payload] = [HEADER_BYTES + at, log.payloadAt(bytes, view, at)];
      at += payload ? RECORD_HEADER_BYTES + payload.length + SEAL_BYTES : 1;
      if (payload) records.push({ offset, end: HEADER_BYTES + at, payload });
    }
    return records;
  }

  close(): void {
    this.files.close(this.handle);
  }

  /** The payloads committed since the last call. */
  readNew(): Uint8Array[] {
    if (this.files.infoOf(this.handle).sizeBytes <= this.end) return [];
    let scan = this.scan(true);
    if (scan.isDamaged || !scan.isSealed) scan = this.scanWhileNoCommitRuns();
    if (scan.isDamaged) throw new DamagedFile(this.path, `the commit at byte ${scan.end} fails its checksum`);
    if (scan.records.length > 0) [this.end, this.isSealed] = [scan.end, scan.isSealed];
    return scan.records;
  }

  /** Commits a record. The caller holds the database's write lock, and has read all the records before. */
  append(payload: Uint8Array, syncs = true): void {
    const { files } = this;
    withFile(files, this.path, "write", (handle) => {
      // Readers hold this lock only for the length of one read.
      while (!files.tryLock(handle, "exclusive")) Bun.sleepSync(1);
      this.mendEnd(handle, syncs);
      const record = this.record(payload);
      try {
        files.write(handle, record, this.end);
        if (syncs) files.sync(handle);
      } catch (error) {
        const isUndone = attempt(() => {
          files.truncate(handle, this.end);
          files.sync(handle);
        });
        throw isUndone ? error : uncertainCommit(`write ${this.path}`, error);
      }
      const sealAt = this.end + record.length;
      this.end = sealAt + SEAL_BYTES;
      this.isSealed = syncs && attempt(() => files.write(handle, this.seal(sealAt), sealAt));
    });
  }

  /** Makes the records so far durable. */
  sync(): void {
    this.files.sync(this.handle);
  }

  /** Finishes what a writer that died left undone. */
  private mendEnd(handle: number, syncs: boolean): void {
    const { files } = this;
    if (files.infoOf(handle).sizeBytes > this.end) {
      files.truncate(handle, this.end);
      // Unsynced records may follow a torn one, and must never come back after those that take their position.
      files.sync(handle);
    }
    if (this.isSealed || !syncs) return;
    files.sync(handle);
    files.write(handle, this.seal(this.end - SEAL_BYTES), this.end - SEAL_BYTES);
    this.isSealed = true;
  }

  private scanWhileNoCommitRuns(): Scan {
    try {
      return withFile(this.files, this.path, "read", (handle) => this.scan(this.files.tryLock(handle, "shared")));
    } catch (error) {
      // Nobody writes to a log that a checkpoint has just replaced, or where there are no locks.
      if (systemCode(error) === "ENOENT" || isUnsupported(error)) return this.scan(true);
      throw error;
    }
  }

  private scan(trustUnsealed: boolean): Scan {
    const bytes = readRest(this.files, this.handle, this.end);
    const view = viewOf(bytes);
    const records: Uint8Array[] = [];
    let [at, lastStart] = [0, 0];
    for (let payload = this.payloadAt(bytes, view, at); payload; payload = this.payloadAt(bytes, view, at)) {
      records.push(payload);
      [lastStart, at] = [at, at + RECORD_HEADER_BYTES + payload.length + SEAL_BYTES];
    }
    const isSealed = records.length === 0 || this.hasSealAt(bytes, at - SEAL_BYTES);
    if (!isSealed && !trustUnsealed)
      return { records: records.slice(0, -1), end: this.end + lastStart, isSealed: true, isDamaged: false };
    return { records, end: this.end + at, isSealed, isDamaged: this.hasSealFrom(bytes, at) };
  }

  /** `bytes` start at the log's `end`. Undefined unless a whole record starts `at` that place in them. */
  private payloadAt(bytes: Uint8Array, view: DataView, at: number): Uint8Array | undefined {
    const start = at + RECORD_HEADER_BYTES;
    const length = isChangeKind(bytes[start]) ? view.getUint32(at, true) : 0;
    if (length === 0 || start + length > bytes.length) return undefined;
    const payload = bytes.subarray(start, start + length);
    return view.getUint32(at + 4, true) === this.checksumAt(this.end + at, payload) ? payload : undefined;
  }

  private hasSealAt(bytes: Uint8Array, at: number): boolean {
    return Buffer.compare(bytes.subarray(at, at + SEAL_BYTES), this.seal(this.end + at)) === 0;
  }

  private hasSealFrom(bytes: Uint8Array, from: number): boolean {
    for (let at = bytes.indexOf(SEAL_MARK[0], from); at >= 0; at = bytes.indexOf(SEAL_MARK[0], at + 1)) {
      if (bytes[at + 1] === SEAL_MARK[1] && this.hasSealAt(bytes, at)) return true;
    }
    return false;
  }

  private checksumAt(offset: number, bytes: Uint8Array): number {
    return Bun.hash.crc32(bytes, (this.salt ^ offset) >>> 0);
  }

  private record(payload: Uint8Array): Uint8Array {
    const writer = new ByteWriter();
    writer.uint32(payload.length);
    writer.uint32(this.checksumAt(this.end, payload));
    writer.raw(payload);
    return writer.written();
  }

  private seal(offset: number): Uint8Array {
    const seal = new Uint8Array(SEAL_BYTES);
    seal.set(SEAL_MARK);
    viewOf(seal).setUint32(SEAL_MARK.length, this.checksumAt(offset, SEAL_MARK), true);
    return seal;
  }
}
