/** A file system in memory that can lose power, fill up, fail a sync or turn read-only. Paths are absolute. */
import { basename, dirname } from "node:path";
import type { FileSystem } from "../../src/storage/io/file-system";
import { chooser, type Node, SimulatedFile, SimulatedFolder } from "./simulated-nodes";

/** A call that changes what is, or will be, on the disk. */
export interface Step {
  readonly action: "create" | "write" | "truncate" | "sync" | "rename" | "remove" | "makeFolder" | "syncFolder";
  readonly path: string;
}

/** What becomes of a step. A skipped sync reports success and does nothing, as if it had been left out. */
export type Fate = "ENOSPC" | "EIO" | "EROFS" | "EACCES" | "skip" | undefined;

function refusal(code: string) {
  return Object.assign(new Error(code), { code });
}

export class SimulatedFileSystem implements FileSystem {
  /** Called before each step. */
  watch: (step: Step) => Fate = () => undefined;
  private readonly handles = new Map<number, { node: Node; path: string; lock?: "shared" | "exclusive" }>();
  private readonly identities = new Map<Node, number>();
  private nextHandle = 3;
  keptFiles = Infinity;

  constructor(private readonly root = new SimulatedFolder()) {}

  get openHandles() {
    return this.handles.size;
  }

  /** What the next process finds if this one is killed now: unsynced changes are seen, but are still at risk. */
  afterKill() {
    return new SimulatedFileSystem(this.root.copy());
  }

  /** What the machine finds if the power fails now. This file system goes on undisturbed. */
  afterPowerCut(seed: number) {
    return new SimulatedFileSystem(this.root.afterPowerCut(chooser(seed)));
  }

  contentsOf(path: string) {
    return this.asFile(this.require(path)).contents;
  }

  /** Replaces a file behind the database's back. */
  overwrite(path: string, contents: Uint8Array) {
    this.name(path, new SimulatedFile(contents));
  }

  open(path: string, mode: "read" | "write" | "create") {
    if (mode === "create") {
      this.folderAt(dirname(path));
      this.step("create", path);
      const existing = this.find(path);
      if (existing) this.asFile(existing).change({ sizeBytes: 0 });
      else this.name(path, new SimulatedFile());
    }
    this.handles.set(this.nextHandle, { node: this.require(path), path });
    return this.nextHandle++;
  }

  close(handle: number) {
    this.opened(handle);
    this.handles.delete(handle);
  }

  read(handle: number, target: Uint8Array, position: number) {
    const bytes = this.asFile(this.opened(handle).node).contents.subarray(position, position + target.length);
    target.set(bytes);
    return bytes.length;
  }

  write(handle: number, bytes: Uint8Array, position: number) {
    const { node, path } = this.opened(handle);
    const put = (length: number) =>
      this.asFile(node).change({ position, bytes: Uint8Array.from(bytes.subarray(0, length)) });
    // A disk fills up in the middle of a write.
    this.step("write", path, () => put(Math.ceil(bytes.length / 2)));
    put(bytes.length);
  }

  truncate(handle: number, sizeBytes: number) {
    const { node, path } = this.opened(handle);
    this.step("truncate", path);
    this.asFile(node).change({ sizeBytes });
  }

  sync(handle: number) {
    const { node, path } = this.opened(handle);
    if (this.step("sync", path, () => this.asFile(node).failSync())) node.sync();
  }

  infoOf(handle: number) {
    return this.info(this.opened(handle).node);
  }

  infoAt(path: string) {
    const node = this.find(path);
    return node && this.info(node);
  }

  rename(from: string, to: string) {
    this.step("rename", to);
    this.folderAt(dirname(to)).change([
      [basename(from), null],
      [basename(to), this.require(from)],
    ]);
  }

  remove(path: string) {
    this.require(path);
    this.step("remove", path);
    this.name(path, null);
  }

  list(folder: string) {
    return [...this.folderAt(folder).entries.keys()];
  }

  makeFolder(folder: string) {
    if (this.find(folder)) throw refusal("EEXIST");
    this.step("makeFolder", folder);
    this.name(folder, new SimulatedFolder());
  }

  removeFolder(folder: string) {
    if (this.list(folder).length > 0) throw refusal("ENOTEMPTY");
    this.remove(folder);
  }

  syncFolder(folder: string) {
    const node = this.folderAt(folder);
    if (this.step("syncFolder", folder)) node.sync();
  }

  tryLock(handle: number, mode: "shared" | "exclusive") {
    const own = this.opened(handle);
    const others = [...this.handles.values()].filter((other) => other !== own && other.node === own.node);
    if (others.some(({ lock }) => lock && (lock === "exclusive" || mode === "exclusive"))) return false;
    own.lock = mode;
    return true;
  }

  mayKeepOpen(count: number) {
    return count <= this.keptFiles;
  }

  /** Says whether to carry the step out. */
  private step(action: Step["action"], path: string, beforeFailing?: () => void) {
    const fate = this.watch({ action, path });
    if (!fate || fate === "skip") return !fate;
    beforeFailing?.();
    throw refusal(fate);
  }

  private name(path: string, node: Node | null) {
    this.folderAt(dirname(path)).change([[basename(path), node]]);
  }

  private find(path: string): Node | undefined {
    if (path === "/") return this.root;
    const parent = this.find(dirname(path));
    if (parent instanceof SimulatedFile) throw refusal("ENOTDIR");
    return parent?.entries.get(basename(path));
  }

  private require(path: string) {
    const node = this.find(path);
    if (!node) throw refusal("ENOENT");
    return node;
  }

  private folderAt(path: string) {
    const node = this.require(path);
    if (node instanceof SimulatedFile) throw refusal("ENOTDIR");
    return node;
  }

  private asFile(node: Node) {
    if (node instanceof SimulatedFolder) throw refusal("EISDIR");
    return node;
  }

  private info(node: Node) {
    const identity = this.identities.get(node) ?? this.identities.set(node, this.identities.size + 1).size;
    return { identity, sizeBytes: node instanceof SimulatedFile ? node.contents.length : 0 };
  }

  /** Using a closed handle is a bug, so this error has no system code for the database to excuse it by. */
  private opened(handle: number) {
    const opened = this.handles.get(handle);
    if (!opened) throw new Error(`the handle ${handle} is not open`);
    return opened;
  }
}
