/**
 * The manifest names the log, and lists each table's schema and segment files as of the last checkpoint.
 * It is a header and one block of JSON, and is only ever replaced whole.
 */
import { decodeText, encodeText } from "../columns/types/text";
import type { Value } from "../columns/types/types";
import { assert } from "../errors";
import type { IndexRun } from "./index/index-run";
import { ByteReader, ByteWriter } from "./io/bytes";
import type { FileSystem } from "./io/file-system";
import { checkHeader, DamagedFile, fileHeader, HEADER_BYTES, openBlock, WORTHWHILE, writeBlock } from "./io/framing";
import type { Segment } from "./segment/segment";
import type { SegmentFile } from "./segment/segment-writer";
import { Patch } from "./table/patch";
import type { ColumnDefinition, Schema } from "./table/schema";
import { type Part, runsOf, segmentsOfParts, Table, type Tables } from "./table/table";

/** JSON has no 64-bit integers and no infinity, so a backfill value is written in base 64 as in the log. */
export interface SchemaRecord extends Omit<Schema, "columns"> {
  readonly columns: (Omit<ColumnDefinition, "backfill"> & { backfill: string | null })[];
}

export interface PartRecord {
  readonly segment: SegmentFile;
  readonly firstRowId: number | null;
  readonly patch: { readonly segment: SegmentFile; readonly deletedRows: number } | null;
  /** `run` is a position in the table's runs. */
  readonly indexes: { readonly run: number; readonly firstPlace: number }[];
}

export interface RunRecord extends Omit<IndexRun, "segments"> {
  readonly segments: SegmentFile[];
}

export interface Manifest {
  readonly log: string;
  /** The log's size when it was made. A shorter log has been damaged. */
  readonly logBytes: number;
  readonly tables: {
    readonly schema: SchemaRecord;
    readonly nextRowId: number;
    readonly parts: PartRecord[];
    readonly runs: RunRecord[];
  }[];
}

function encodeBackfill(value: Value): string | null {
  if (value === null) return null;
  const writer = new ByteWriter();
  writer.value(value);
  return Buffer.from(writer.written()).toString("base64");
}

export function recordOfSchema(schema: Schema): SchemaRecord {
  return {
    ...schema,
    columns: schema.columns.map((column) => ({ ...column, backfill: encodeBackfill(column.backfill) })),
  };
}

export function schemaOfRecord(record: SchemaRecord): Schema {
  const decode = (text: string | null): Value => text && new ByteReader(Buffer.from(text, "base64")).value();
  return { ...record, columns: record.columns.map((column) => ({ ...column, backfill: decode(column.backfill) })) };
}

function fileOf({ file }: Segment): SegmentFile {
  assert(file, "a committed part is on disk");
  return file;
}

function recordOfPart({ segment, firstRowId, patches, indexes = [] }: Part, runs: readonly IndexRun[]): PartRecord {
  assert(patches.length <= 1, "a committed part has at most one patch");
  const patch =
    patches.length > 0 ? { segment: fileOf(patches[0].segment), deletedRows: patches[0].deletedRows } : null;
  return {
    segment: fileOf(segment),
    firstRowId,
    patch,
    indexes: indexes.map(({ run, firstPosition }) => ({ run: runs.indexOf(run), firstPlace: firstPosition })),
  };
}

export function encodeManifest(catalog: Tables, log: string, logBytes: number): Uint8Array {
  const tables = [...catalog.values()].map((table) => {
    const runs = runsOf(table.parts);
    return {
      schema: recordOfSchema(table.schema),
      nextRowId: table.deltaRowId,
      parts: table.parts.map((part) => recordOfPart(part, runs)),
      runs: runs.map((run) => ({ ...run, segments: run.segments.map(fileOf) })),
    };
  });
  const manifest: Manifest = { log, logBytes, tables };
  const writer = new ByteWriter();
  writer.raw(fileHeader("SCTM"));
  writeBlock(writer, encodeText(JSON.stringify(manifest)), WORTHWHILE.never);
  return writer.written();
}

export function decodeManifest(bytes: Uint8Array, path: string): Manifest {
  checkHeader(bytes, "SCTM", path);
  return parseManifest(bytes, path);
}

/** Whatever its header holds. */
export function parseManifest(bytes: Uint8Array, path: string): Manifest {
  const json = openBlock(bytes.subarray(HEADER_BYTES));
  if (!json) throw new DamagedFile(path, "it fails its checksum");
  return JSON.parse(decodeText(json, 0, json.length));
}

export function tablesOf(
  manifest: Manifest,
  files: FileSystem,
  segmentOf: (file: SegmentFile) => Segment,
): Map<string, Table> {
  const tables = manifest.tables.map(({ schema, parts, nextRowId, runs: records }): [string, Table] => {
    const runs = records.map((run) => ({ ...run, segments: run.segments.map(segmentOf) }));
    const partOf = ({ segment, firstRowId, patch, indexes }: PartRecord): Part => ({
      segment: segmentOf(segment),
      firstRowId,
      patches: patch ? [new Patch(segmentOf(patch.segment), patch.deletedRows, files)] : [],
      indexes: indexes.map(({ run, firstPlace }) => ({ run: runs[run], firstPosition: firstPlace })),
    });
    return [schema.name, new Table(schemaOfRecord(schema), parts.map(partOf), nextRowId)];
  });
  return new Map(tables);
}

/** Every segment that a catalog's tables are made of. */
export function segmentsOf(catalog: Tables): Segment[] {
  return [...catalog.values()].flatMap((table) => segmentsOfParts(table.parts));
}
