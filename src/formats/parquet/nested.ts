/** Puts lists, maps and structs together from the levels of their leaves, as JSON. */

import { formatValue } from "../../columns/types/format";
import { allocate } from "../../columns/vector/arrays";
import { type Vector, valueAt } from "../../columns/vector/vector";
import { checkInterruptSometimes } from "../../interrupt";
import { MAX_RECORD_BYTES } from "../fields/faults";
import type { ReadAt } from "../io/file-reference";
import { jsonOf } from "../json/values";
import type { Workspace } from "../kernels/workspace";
import type { ColumnChunk } from "./footer";
import type { Page } from "./page";
import { PageReader } from "./pages";
import { type Leaf, leavesOf, REPETITION, type SchemaNode } from "./schema";
import { Damage, Excess } from "./thrift";

/** A string for each item of a long list would take many times its size. */
const JOINED_ITEMS = 4096;

class LeafCursor {
  private page?: Page;
  private vector?: Vector;
  private index = 0;

  constructor(
    private readonly pages: PageReader,
    private readonly leaf: Leaf,
  ) {}

  get definition(): number {
    return this.current().definitionOf(this.index - this.pages.start);
  }

  /** At the end it is that of a new row. */
  get repetition(): number {
    if (this.pages.isAtEnd && this.index === this.pages.end) return 0;
    return this.current().repetitionOf(this.index - this.pages.start);
  }

  skip(): void {
    checkInterruptSometimes();
    this.current();
    this.index++;
  }

  take(isKey: boolean): string {
    checkInterruptSometimes();
    this.current();
    const value = valueAt(this.vector as Vector, this.index++ - this.pages.start);
    return isKey && value !== null ? JSON.stringify(formatValue(this.leaf.type, value)) : jsonOf(this.leaf.type, value);
  }

  private current(): Page {
    if (this.page && this.index < this.pages.end) return this.page;
    this.pages.seek(this.index);
    this.page = this.pages.open();
    this.vector = this.page.read(0, this.pages.end - this.pages.start, allocate);
    return this.page;
  }
}

export class NestedReader {
  private readonly cursors = new Map<SchemaNode, LeafCursor[]>();

  constructor(
    workspace: Workspace,
    read: ReadAt,
    private readonly root: SchemaNode,
    chunks: readonly ColumnChunk[],
  ) {
    for (const [index, node] of leavesOf(root).entries())
      this.cursors.set(node, [new LeafCursor(new PageReader(workspace, read, node, chunks[index]), node.leaf as Leaf)]);
  }

  next(): string | null {
    this.checkRowStart();
    const json = this.value(this.root);
    this.checkRowStart();
    return json === "null" ? null : json;
  }

  skip(): void {
    for (const cursor of this.under(this.root))
      do cursor.skip();
      while (cursor.repetition > 0);
  }

  private checkRowStart(): void {
    if (this.under(this.root).some(({ repetition }) => repetition > 0)) throw new Damage("the parts of a row disagree");
  }

  private under(node: SchemaNode): LeafCursor[] {
    const cursors = this.cursors.get(node) ?? node.children.flatMap((child) => this.under(child));
    this.cursors.set(node, cursors);
    return cursors;
  }

  /** Passes over a node that is not there, and says so. */
  private isAbsent(node: SchemaNode): boolean {
    const cursors = this.under(node);
    if (cursors[0].definition >= node.definitionLevel) return false;
    for (const cursor of cursors) cursor.skip();
    return true;
  }

  private each(node: SchemaNode, item: () => string): string {
    if (this.isAbsent(node)) return "";
    let [json, items] = ["", [item()]];
    for (let length = items[0].length; this.under(node)[0].repetition === node.repetitionLevel; ) {
      if (items.length === JOINED_ITEMS) [json, items] = [`${json}${items.join()},`, []];
      length += items[items.push(item()) - 1].length + 1;
      if (length > MAX_RECORD_BYTES)
        throw new Excess("a list is longer as JSON than the limit of 64 MB", "leave the column out");
    }
    return json + items.join();
  }

  private value(node: SchemaNode, isKey = false): string {
    if (node.repetition === REPETITION.repeated) return `[${this.each(node, () => this.present(node))}]`;
    return this.isAbsent(node) ? "null" : this.present(node, isKey);
  }

  private present(node: SchemaNode, isKey = false): string {
    const { leaf, shape, children, name } = node;
    if (leaf) return this.under(node)[0].take(isKey);
    if (shape === "struct") return `{${children.map((child) => `${JSON.stringify(child.name)}:${this.value(child)}`)}}`;
    const [entry] = children;
    const [first, second] = entry.children;
    if (shape === "map")
      return `{${this.each(entry, () => `${asKey(this.value(first, true))}:${this.value(second)}`)}}`;
    // In older files the group that repeats is itself the element.
    const isElement =
      entry.children.length !== 1 ||
      first.repetition === REPETITION.repeated ||
      ["array", `${name}_tuple`].includes(entry.name);
    return `[${this.each(entry, () => (isElement ? this.present(entry) : this.value(first)))}]`;
  }
}

function asKey(json: string): string {
  return json.startsWith('"') ? json : JSON.stringify(json);
}
