/**
 * What a log record says: the difference between two catalogs, as a series of
 *
 *   1 create  text schema JSON, f64 next row id    a table with no rows, replacing any of that name
 *   2 alter   text schema JSON                     a new schema over the same rows
 *   3 drop    text name
 *   4 rows    text name, u32 count, and for each entry: f64 position, u32 count of values (0 deletes), the values
 */
import type { Value } from "../../columns/types/types";
import { assert } from "../../errors";
import { ByteReader, ByteWriter } from "../io/bytes";
import { recordOfSchema, schemaOfRecord } from "../manifest";
import type { RowChange } from "../table/delta-store";
import type { Schema } from "../table/schema";
import { Table, type Tables } from "../table/table";

const [CREATE, ALTER, DROP, ROWS] = [1, 2, 3, 4];
export const LEAST_ENTRY_BYTES = 12;

export type Change = { readonly name: string } & (
  | { readonly kind: "create"; readonly schema: Schema; readonly nextRowId: number }
  | { readonly kind: "alter"; readonly schema: Schema }
  | { readonly kind: "drop" }
  | { readonly kind: "rows"; readonly entries: RowChange[] }
);

/** A quick test of bytes that may not be a record at all. */
export function isChangeKind(byte: number): boolean {
  return byte >= CREATE && byte <= ROWS;
}

function continues(table: Table, earlier: Table | undefined): earlier is Table {
  return earlier !== undefined && table.delta.extends(earlier.delta);
}

/** A log record cannot add or remove segment files: that takes a new manifest. */
export function changesFiles(before: Tables, after: Tables): boolean {
  for (const [name, table] of after) if (table.parts.length > 0 && !continues(table, before.get(name))) return true;
  for (const [name, earlier] of before) {
    const table = after.get(name);
    if (earlier.parts.length > 0 && !(table && continues(table, earlier))) return true;
  }
  return false;
}

/** Whether some tables were dropped or emptied, and nothing else happened. Any version can read a record of that. */
export function onlyRemoves(before: Tables, after: Tables): boolean {
  let removes = after.size < before.size;
  for (const [name, table] of after) {
    const earlier = before.get(name);
    if (table === earlier) continue;
    if (table.schema !== earlier?.schema || table.nextPosition > 0) return false;
    removes = true;
  }
  return removes;
}

/** A change with no rows, such as a new table, counts as one. */
export function changedRows(before: Tables, after: Tables): number {
  let rows = 0;
  for (const [name, table] of after) {
    const earlier = before.get(name);
    rows += table.delta.length - (continues(table, earlier) ? earlier.delta.length : 0);
  }
  return Math.max(1, rows);
}

function writeRows(writer: ByteWriter, name: string, entries: RowChange[]): void {
  if (entries.length === 0) return;
  writer.uint8(ROWS);
  writer.text(name);
  writer.uint32(entries.length);
  for (const { position, values } of entries) {
    writer.double(position);
    writer.uint32(values?.length ?? 0);
    for (const value of values ?? []) writer.value(value);
  }
}

export function encodeChanges(before: Tables, after: Tables): Uint8Array {
  const writer = new ByteWriter();
  for (const name of before.keys()) {
    if (after.has(name)) continue;
    writer.uint8(DROP);
    writer.text(name);
  }
  for (const [name, table] of after) {
    const earlier = before.get(name);
    if (table === earlier) continue;
    const isSame = continues(table, earlier);
    if (!isSame || table.schema !== earlier.schema) {
      writer.uint8(isSame ? ALTER : CREATE);
      writer.text(JSON.stringify(recordOfSchema(table.schema)));
      if (!isSame) writer.double(table.deltaRowId);
    }
    writeRows(writer, name, table.delta.entries(isSame ? earlier.delta.length : 0));
  }
  return writer.written();
}

/** The delta stores alone: what a new log must carry over, since a manifest holds the rest. */
export function encodeDeltas(catalog: Tables): Uint8Array {
  const writer = new ByteWriter();
  for (const [name, table] of catalog) writeRows(writer, name, table.delta.entries());
  return writer.written();
}

function readEntries(reader: ByteReader): RowChange[] {
  const entries: RowChange[] = [];
  for (let count = reader.uint32(); count > 0; count--) {
    const position = reader.double();
    const values: Value[] = [];
    for (let left = reader.uint32(); left > 0; left--) values.push(reader.value());
    entries.push({ position, values: values.length > 0 ? values : null });
  }
  return entries;
}

export function readChanges(record: Uint8Array): Change[] {
  const changes: Change[] = [];
  for (const reader = new ByteReader(record); !reader.atEnd; ) {
    const [kind, text] = [reader.uint8(), reader.text()];
    if (kind === DROP) changes.push({ kind: "drop", name: text });
    else if (kind === ROWS) changes.push({ kind: "rows", name: text, entries: readEntries(reader) });
    else {
      const schema = schemaOfRecord(JSON.parse(text));
      const { name } = schema;
      changes.push(
        kind === CREATE
          ? { kind: "create", name, schema, nextRowId: reader.double() }
          : { kind: "alter", name, schema },
      );
    }
  }
  return changes;
}

export function applyChange(catalog: Map<string, Table>, change: Change): void {
  const [{ name }, table] = [change, catalog.get(change.name)];
  if (change.kind === "drop") catalog.delete(name);
  else if (change.kind === "create") catalog.set(name, new Table(change.schema, [], change.nextRowId));
  else {
    assert(table, "the log changes only tables that exist");
    catalog.set(name, change.kind === "rows" ? table.withEntries(change.entries) : table.withSchema(change.schema));
  }
}

export function applyChanges(catalog: Map<string, Table>, record: Uint8Array): void {
  for (const change of readChanges(record)) applyChange(catalog, change);
}
