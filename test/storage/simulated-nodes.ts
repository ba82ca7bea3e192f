/** A simulated file and folder. Each knows what is certainly on the disk, and which changes may or may not be. */

/** Gives a whole number below `count`. */
export type Choose = (count: number) => number;

export function chooser(seed: number): Choose {
  let state = seed;
  return (count) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % count;
  };
}

type FileChange = { position: number; bytes: Uint8Array } | { sizeBytes: number };

/** Never alters `contents`, so that copies of a file can share them. */
function changed(contents: Uint8Array, change: FileChange) {
  const isWrite = "bytes" in change;
  const result = new Uint8Array(
    isWrite ? Math.max(contents.length, change.position + change.bytes.length) : change.sizeBytes,
  );
  result.set(contents.subarray(0, result.length));
  if (isWrite) result.set(change.bytes, change.position);
  return result;
}

/** Only the start of the write, only its end, or all of it with a stretch of rubbish. */
function torn({ position, bytes }: { position: number; bytes: Uint8Array }, choose: Choose) {
  const cut = choose(bytes.length);
  const way = choose(3);
  if (way === 0) return { position, bytes: bytes.subarray(0, cut) };
  if (way === 1) return { position: position + cut, bytes: bytes.subarray(cut) };
  const end = cut + 1 + choose(16);
  return { position, bytes: bytes.map((byte, index) => (index >= cut && index < end ? choose(256) : byte)) };
}

export class SimulatedFile {
  constructor(
    /** What a read sees. */
    public contents: Uint8Array = new Uint8Array(0),
    private durable = contents,
    private unsynced: FileChange[] = [],
  ) {}

  change(change: FileChange) {
    this.contents = changed(this.contents, change);
    this.unsynced.push(change);
  }

  sync() {
    this.durable = this.unsynced.splice(0).reduce(changed, this.durable);
  }

  /** As on Linux, writes whose sync failed can still be read, but no later sync puts them on the disk. */
  failSync() {
    this.unsynced = this.unsynced.filter((change) => !("bytes" in change));
  }

  copy() {
    return new SimulatedFile(this.contents, this.durable, [...this.unsynced]);
  }

  afterPowerCut(choose: Choose) {
    let contents = this.durable;
    for (const change of this.unsynced) {
      const fate = ["kept", "dropped", "torn"][choose(3)];
      if (fate === "dropped") continue;
      contents = changed(contents, fate === "torn" && "bytes" in change ? torn(change, choose) : change);
    }
    return new SimulatedFile(contents);
  }
}

export type Node = SimulatedFile | SimulatedFolder;

/** Names with what each now means; null removes one. A rename is one change, since it is atomic. */
type FolderChange = [name: string, node: Node | null][];

function apply(entries: Map<string, Node>, change: FolderChange) {
  for (const [name, node] of change) {
    if (node) entries.set(name, node);
    else entries.delete(name);
  }
  return entries;
}

export class SimulatedFolder {
  constructor(
    readonly entries = new Map<string, Node>(),
    private durable = new Map(entries),
    private unsynced: FolderChange[] = [],
  ) {}

  change(change: FolderChange) {
    apply(this.entries, change);
    this.unsynced.push(change);
  }

  sync() {
    this.durable = new Map(this.entries);
    this.unsynced = [];
  }

  copy(): SimulatedFolder {
    const copies = new Map<Node, Node>();
    const copyOf = (node: Node) => copies.get(node) ?? (copies.set(node, node.copy()).get(node) as Node);
    const copyAll = (entries: Map<string, Node>) => new Map([...entries].map(([name, node]) => [name, copyOf(node)]));
    const unsynced = this.unsynced.map((change): FolderChange => change.map(([name, to]) => [name, to && copyOf(to)]));
    return new SimulatedFolder(copyAll(this.entries), copyAll(this.durable), unsynced);
  }

  /** Each change is kept or dropped on its own, so a later one may outlast an earlier. */
  afterPowerCut(choose: Choose): SimulatedFolder {
    const entries = this.unsynced.filter(() => choose(2) === 0).reduce(apply, new Map(this.durable));
    return new SimulatedFolder(new Map([...entries].map(([name, node]) => [name, node.afterPowerCut(choose)])));
  }
}
