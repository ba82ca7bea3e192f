/**
 * Writes rows as Hive does: `a=VALUE/b=VALUE/data.EXTENSION`, with the keys in the folders' names and not in the files.
 * The rows must come sorted by their keys, so that only one file is open at a time.
 */

import * as fs from "node:fs";
import { join } from "node:path";
import { formatValue } from "../columns/types/format";
import { encodeText } from "../columns/types/text";
import type { Value } from "../columns/types/types";
import { type Batch, sliceBatch, valueAt } from "../columns/vector/vector";
import { plural, quote, SctError, systemCode } from "../errors";
import type { Format, NamedType, OutputFile } from "./format";
import type { Emit } from "./io/output-file";
import type { Pacer } from "./io/pacer";
import { FORMATS } from "./registry";

const NULL_VALUE = "__HIVE_DEFAULT_PARTITION__";
const [MOST_NAME_BYTES, MOST_PARTITIONS] = [255, 100_000];
const FOLDER_NAME = /^[\w.%-]*=[\w.%-]*$/;

export function dataFileName({ name, extensions }: Format): string {
  return `data.${extensions[0] ?? name.replace(/^big_/, "")}`;
}

function percentEncoded(text: string, unsafe = /[^\w.-]+/g): string {
  return text.replace(unsafe, (run) => encodeText(run).toHex().toUpperCase().replace(/../g, "%$&"));
}

function folderName({ name, type }: NamedType, value: Value): string {
  const text = value === null ? NULL_VALUE : percentEncoded(formatValue(type, value));
  // DuckDB takes the word NULL in any case for one too.
  const looksNull = value !== null && (text === NULL_VALUE || text.toUpperCase() === "NULL");
  const folder = `${percentEncoded(name)}=${looksNull ? percentEncoded(text, /^./) : text}`;
  if (folder.length <= MOST_NAME_BYTES) return folder;
  throw new SctError("limit", `the folder name ${quote(folder)} is longer than the limit of ${MOST_NAME_BYTES} bytes`, {
    hint: `shorten the values of ${quote(name)} with substr, or partition by another column`,
  });
}

/** The first thing under `root` that no export has written: folders hold either other folders or one data file. */
export async function foreignEntry(root: string, pacer: Pacer, under = ""): Promise<string | undefined> {
  await pacer.giveWay();
  const entries = fs.readdirSync(join(root, under), { withFileTypes: true });
  const isData = (entry: fs.Dirent): boolean =>
    under !== "" && entry.isFile() && FORMATS.some((format) => dataFileName(format) === entry.name);
  const data = entries.some((entry) => entry.isDirectory()) ? undefined : entries.find(isData);
  for (const entry of entries) {
    if (entry === data) continue;
    const path = join(under, entry.name);
    const found = entry.isDirectory() && FOLDER_NAME.test(entry.name) ? await foreignEntry(root, pacer, path) : path;
    if (found) return found;
  }
  return undefined;
}

interface Run {
  readonly start: number;
  readonly end: number;
  readonly folders: readonly string[];
}

/** The stretches of a batch's rows that have the same keys, which are its first columns. */
function* runsOf({ rows, columns }: Batch, keys: readonly NamedType[]): Generator<Run> {
  for (let start = 0, end = 0; start < rows; start = end) {
    const values = keys.map((_, index) => valueAt(columns[index], start));
    end = start + 1;
    for (let limit = rows; end < limit; ) {
      const middle = (end + limit) >>> 1;
      if (values.every((value, index) => valueAt(columns[index], middle) === value)) end = middle + 1;
      else limit = middle;
    }
    yield { start, end, folders: keys.map((key, index) => folderName(key, values[index])) };
  }
}

/** Takes batches of keys, and refuses them if they would make too many folders or too long a name. */
export function partitionChecker(keys: readonly NamedType[]): (batch: Batch) => void {
  let [count, last] = [0, ""];
  return (batch) => {
    for (const { folders } of runsOf(batch, keys)) {
      const path = folders.join("/");
      if (path !== last && ++count > MOST_PARTITIONS)
        throw new SctError("limit", `the result has more than the limit of ${plural(MOST_PARTITIONS, "partition")}`, {
          hint: "partition by columns that have fewer values, such as a date's year and month",
        });
      last = path;
    }
  };
}

interface Partition {
  readonly folders: readonly string[];
  readonly file: OutputFile;
}

/** Each batch has the keys first, and then the files' columns. */
export class PartitionWriter implements Disposable {
  private current?: Partition;
  private handle?: number;

  constructor(
    private readonly root: string,
    private readonly keys: readonly NamedType[],
    private readonly fileName: string,
    private readonly makeFile: (emit: Emit) => OutputFile,
    private readonly pacer: Pacer,
  ) {}

  async rows(batch: Batch): Promise<void> {
    const data: Batch = { rows: batch.rows, columns: batch.columns.slice(this.keys.length) };
    for (const { start, end, folders } of runsOf(batch, this.keys)) {
      (await this.partitionAt(folders)).file.rows(sliceBatch(data, start, end));
      await this.pacer.giveWay();
    }
  }

  finish(): void {
    this.current?.file.finish();
    this[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    const { handle } = this;
    [this.current, this.handle] = [undefined, undefined];
    if (handle !== undefined) fs.closeSync(handle);
  }

  private async partitionAt(folders: readonly string[]): Promise<Partition> {
    const { current } = this;
    const firstNew = folders.findIndex((name, depth) => name !== current?.folders[depth]);
    if (current && firstNew < 0) return current;
    this.finish();
    for (let depth = firstNew; depth < folders.length; depth++) this.makeFolder(join(...folders.slice(0, depth + 1)));
    const handle = fs.openSync(join(this.root, ...folders, this.fileName), "wx");
    this.handle = handle;
    this.current = { folders, file: this.makeFile((bytes) => fs.writeFileSync(handle, bytes)) };
    await this.current.file.start?.();
    return this.current;
  }

  private makeFolder(path: string): void {
    try {
      fs.mkdirSync(join(this.root, path));
    } catch (error) {
      if (systemCode(error) !== "EEXIST") throw error;
      throw new SctError("file", `this file system cannot tell the folder ${quote(path)} from another partition's`, {
        hint: "if the values differ only in case, partition by lower() of the column",
      });
    }
  }
}
