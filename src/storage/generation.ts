/** Reads a folder's manifest and replays its log, while other processes may be replacing both. */
import type { Folder, Generation } from "./folder";
import { openIfPresent, readRest } from "./io/file-system";
import { DamagedFile } from "./io/framing";
import { decodeManifest } from "./manifest";
import type { OpenSegments } from "./segment/open-segments";
import type { Tables } from "./table/table";
import { Log } from "./wal/log";
import { applyChanges } from "./wal/log-records";

export interface Loaded {
  readonly generation: Generation;
  readonly checkpoint: Tables;
  readonly catalog: Tables;
}

/** Undefined if the manifest was replaced meanwhile. */
function readFrom(folder: Folder, segments: OpenSegments, manifestHandle: number): Loaded | undefined {
  const { files, manifestPath } = folder;
  const { identity } = files.infoOf(manifestHandle);
  const isReplaced = (): boolean => files.infoAt(manifestPath)?.identity !== identity;
  const manifest = decodeManifest(readRest(files, manifestHandle), manifestPath);
  const checkpoint = segments.tablesOf(manifest);
  if (!segments.secure(checkpoint) && isReplaced()) return undefined;
  const log = Log.open(files, folder.pathOf(manifest.log), manifest.logBytes);
  if (!log && isReplaced()) return undefined;
  if (!log) throw new DamagedFile(folder.pathOf(manifest.log), "it is missing");
  try {
    const catalog = new Map(checkpoint);
    for (const record of log.readNew()) applyChanges(catalog, record);
    return { generation: { manifestHandle, identity, log }, checkpoint, catalog };
  } catch (error) {
    log.close();
    throw error;
  }
}

/** Null if the folder holds no database yet. */
export function loadGeneration(folder: Folder, segments: OpenSegments): Loaded | null {
  for (;;) {
    const handle = openIfPresent(folder.files, folder.manifestPath);
    if (handle === undefined && folder.confirmVacant()) return null;
    if (handle === undefined) continue;
    let loaded: Loaded | undefined;
    try {
      loaded = readFrom(folder, segments, handle);
    } finally {
      if (!loaded) folder.files.close(handle);
    }
    if (loaded) return loaded;
  }
}
