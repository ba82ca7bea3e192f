/**
 * What a connection may do. A statement is checked by its kind before it starts, and then for each table and each file
 * as binding meets it, so those that a view reads count too. Whatever has not been granted is refused.
 */

import { holdsNode } from "../binder/tree-search";
import { SctError } from "../errors";
import type { Alteration, Name, Statement } from "../syntax/ast";
import { DuplicateKey } from "./write/constraints";

export const PERMISSIONS = ["read", "write", "alter", "files"] as const;
export type Permission = (typeof PERMISSIONS)[number];

/** Undefined grants everything. */
export type Granted = ReadonlySet<Permission> | undefined;

const DEEDS: Record<Permission, string> = {
  read: "reading a table",
  write: "changing a table's rows",
  alter: "making, altering or dropping a table or an index",
  files: "using the server's files",
};

/** Every kind must be listed, so a new statement cannot be left unchecked. */
const NEEDS: Record<Statement["kind"], readonly Permission[]> = {
  query: [],
  explain: ["read"],
  insert: ["write"],
  update: ["write"],
  delete: ["write"],
  truncate: ["write"],
  sync: ["read", "write"],
  load: ["files", "write"],
  createTable: ["alter"],
  alterTable: ["alter"],
  columnType: ["alter"],
  drop: ["alter"],
  createIndex: ["alter"],
  dropIndex: ["alter"],
  reorder: ["alter"],
  vacuum: ["alter"],
  backup: ["files", "read"],
  exec: ["files"],
  begin: [],
  commit: [],
  rollback: [],
  set: [],
  deallocate: [],
  discard: [],
  help: [],
  needless: [],
};

export function demand(granted: Granted, permission: Permission): void {
  if (!granted || granted.has(permission)) return;
  throw new SctError("permission", `permission denied: ${DEEDS[permission]} needs "${permission}"`, {
    hint: `your group has ${[...granted].map((each) => `"${each}"`).join(", ") || "no permission"}`,
  });
}

/** Whether it may hold up the writers by becoming one. */
export function mayWrite(granted: Granted): boolean {
  return !granted || granted.has("write") || granted.has("alter");
}

/** The table that a statement fills, and makes if it is missing. */
export function filledBy(statement: Statement): Name | undefined {
  if (statement.kind === "load") return statement.table;
  return statement.kind === "query" && statement.first.kind === "select" ? statement.first.into : undefined;
}

/** Any other alteration checks or converts the values, and its errors show them. */
const BLIND_ALTERATIONS: readonly Alteration["kind"][] = ["add", "drop", "rename", "renameTable"];

/** A change whose conditions or new values depend on the old ones would let them be found out. */
function readsItsTable(statement: Statement): boolean {
  if (statement.kind === "reorder")
    return statement.keys.some(({ expression }) => expression?.kind !== "column" && expression?.kind !== "literal");
  if (statement.kind === "alterTable")
    return statement.alterations.some(({ kind }) => !BLIND_ALTERATIONS.includes(kind));
  const isChange = statement.kind === "update" || statement.kind === "delete";
  const part = isChange ? statement : statement.kind === "insert" ? statement.conflict : undefined;
  return holdsNode(part, ({ kind }) => kind === "column" || kind === "pick");
}

export function checkKind(granted: Granted, statement: Statement): void {
  if (!granted) return;
  for (const permission of NEEDS[statement.kind]) demand(granted, permission);
  if (filledBy(statement)) demand(granted, "write");
  if (readsItsTable(statement)) demand(granted, "read");
}

/** A duplicate key may be made of stored values, which its error must not show to one who may not read them. */
export function withoutValues(granted: Granted, error: unknown): unknown {
  if (!granted || granted.has("read") || !(error instanceof DuplicateKey)) return error;
  return new SctError("constraint", `duplicate value in ${error.subject}`, error);
}
