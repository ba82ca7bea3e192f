/** Reads one column chunk a page at a time. A page that holds no wanted row is passed over by its header alone. */

import { bitsFor } from "../../columns/kernels/packing";
import { allocate } from "../../columns/vector/arrays";
import { copyOf, lengthOf, repeated } from "../../columns/vector/vector";
import type { ReadAt } from "../io/file-reference";
import type { Region, Workspace } from "../kernels/workspace";
import { decompress, reach, type Stretch } from "./codecs";
import { isOneRun, openValues, prefixed, readBits, readRuns } from "./encodings";
import type { ColumnChunk } from "./footer";
import { Page } from "./page";
import { ENCODING, type Leaf, PAGE, type SchemaNode } from "./schema";
import { CutShort, Damage, type Struct, ThriftReader } from "./thrift";
import { type Values, valuesFrom } from "./values";

const USUAL_HEADER_BYTES = 256;

interface PageHeader {
  readonly kind: number;
  /** The struct of its own kind. */
  readonly details: Struct;
  readonly values: number;
  readonly position: number;
  readonly size: number;
  readonly plainSize: number;
  readonly checksum?: number;
}

export class PageReader {
  /** The values of the current page, counted within the chunk. */
  start = 0;
  end = 0;
  private position: number;
  private header?: PageHeader;
  private dictionaryHeader?: PageHeader;
  private dictionary?: Values;
  private readonly leaf: Leaf;
  private readonly region: Region = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly read: ReadAt,
    private readonly node: SchemaNode,
    private readonly chunk: ColumnChunk,
  ) {
    [this.position, this.leaf] = [chunk.start, node.leaf as Leaf];
  }

  get isAtEnd(): boolean {
    return this.end === this.chunk.values;
  }

  /** Moves on to the page that has a value. */
  seek(value: number): void {
    while (value >= this.end) {
      const header = this.readHeader();
      if (header.kind === PAGE.dictionary) [this.dictionaryHeader, this.dictionary] = [header, undefined];
      else if (header.values > this.chunk.values - this.end) throw new Damage("a page has more values than its column");
      else [this.header, this.start, this.end] = [header, this.end, this.end + header.values];
    }
  }

  /** The current page, which is good until the next is opened. */
  open(): Page {
    const [{ workspace, node, leaf }, header] = [this, this.header as PageHeader];
    const { values: count, kind, details } = header;
    const encoding = details.count(kind === PAGE.data ? 2 : 4, "a page's encoding");
    const isCoded = encoding === ENCODING.dictionary || encoding === ENCODING.oldDictionary;
    if (isCoded) this.dictionary ??= workspace.briefly(() => this.readDictionary());
    return workspace.fill(this.region, () => {
      const { levels, body } = kind === PAGE.data ? this.openFirstKind(header) : this.openSecondKind(header);
      const present =
        levels[1] > 0
          ? workspace.kernels.markNulls(levels[1], count, node.definitionLevel, workspace.take(count))
          : count;
      if (!isCoded || present === 0)
        return new Page(workspace, node, levels, openValues(workspace, leaf, encoding, body, present));
      const [entries, codes] = [this.dictionary as Values, { at: body.at + 1, end: reach(body) }];
      const codesAt = readRuns(workspace, codes, workspace.bytes[body.at], present, lengthOf(entries));
      return new Page(workspace, node, levels, { entries, codesAt });
    });
  }

  private readDictionary(): Values {
    const { workspace, leaf, dictionaryHeader: header } = this;
    if (!header) return repeated(leaf.type, null, 0);
    const body = decompress(workspace, this.chunk.codec, this.load(header), header.plainSize);
    const values = openValues(workspace, leaf, ENCODING.plain, body, header.values).read(header.values);
    const entries = valuesFrom(workspace, leaf, values);
    return { ...entries, ...copyOf(entries, allocate) };
  }

  /** 0 for levels that say only that no value is NULL. */
  private readLevels(levels: Stretch, greatest: number, count: number): number {
    if (greatest === 1 && this.node.repetitionLevel === 0 && isOneRun(this.workspace, levels, greatest, count))
      return 0;
    return readRuns(this.workspace, levels, bitsFor(greatest), count, greatest + 1);
  }

  /** Gives the addresses of the repetition and the definition levels, or 0 for those that the column has no need of. */
  private openFirstKind(header: PageHeader): { levels: number[]; body: Stretch } {
    const { workspace } = this;
    let body = decompress(workspace, this.chunk.codec, this.load(header), header.plainSize);
    const levels = [this.node.repetitionLevel, this.node.definitionLevel].map((greatest, index) => {
      if (greatest === 0) return 0;
      const [width, whole] = [bitsFor(greatest), body];
      const isPacked = header.details.number(4 - index) === ENCODING.bitPacked;
      const own = isPacked
        ? { at: body.at, end: body.at + Math.ceil((header.values * width) / 8) }
        : prefixed(workspace, body);
      body = { ...body, at: own.end };
      reach(whole, own.end);
      return isPacked
        ? readBits(workspace, whole, width, header.values, 7)
        : this.readLevels(own, greatest, header.values);
    });
    return { levels, body };
  }

  /** Its levels are not compressed. */
  private openSecondKind(header: PageHeader): { levels: number[]; body: Stretch } {
    const { workspace } = this;
    const [{ details, values, plainSize }, whole] = [header, this.load(header)];
    let { at } = whole;
    const levels = [this.node.repetitionLevel, this.node.definitionLevel].map((greatest, index) => {
      const own = { at, end: at + details.count(6 - index, "the length of a page's levels") };
      if (own.end > whole.end || own.end - whole.at > plainSize)
        throw new Damage("a page's levels are longer than it is");
      at = own.end;
      return greatest === 0 ? 0 : this.readLevels(own, greatest, values);
    });
    const codec = details.flag(7) === false ? 0 : this.chunk.codec;
    return { levels, body: decompress(workspace, codec, { at, end: whole.end }, plainSize - (at - whole.at)) };
  }

  private load({ position, size, checksum }: PageHeader): Stretch {
    const { workspace } = this;
    const at = workspace.take(size);
    const bytes = workspace.bytes.subarray(at, at + size);
    this.read(bytes, position);
    if (checksum !== undefined && Bun.hash.crc32(bytes) !== checksum >>> 0)
      throw new Damage("a page fails its checksum");
    return { at, end: at + size };
  }

  private readHeader(): PageHeader {
    const left = this.chunk.limit - this.position;
    if (!(left > 0) || this.isAtEnd) throw new Damage("there is not a value for each row");
    for (let size = USUAL_HEADER_BYTES; ; size *= 16) {
      const bytes = new Uint8Array(Math.min(size, left));
      this.read(bytes, this.position);
      try {
        const reader = new ThriftReader(bytes);
        return this.headerOf(reader.struct(), this.position + reader.at);
      } catch (error) {
        if (!(error instanceof CutShort) || size >= Math.min(left, 2 ** 24)) throw error;
      }
    }
  }

  private headerOf(struct: Struct, position: number): PageHeader {
    const [kind, size] = [struct.count(1, "a page's kind"), struct.count(3, "a page's size")];
    const details = struct.struct(5 + kind);
    if (position + size > this.chunk.limit) throw new Damage("a page runs past the end");
    if (!details) throw new Damage("a page's header is wrong");
    this.position = position + size;
    // The kind between data and a dictionary is an index, which holds no values.
    const values = kind === 1 ? 0 : details.count(1, "a page's number of values");
    return {
      kind,
      details,
      values,
      position,
      size,
      plainSize: struct.count(2, "a page's size"),
      checksum: struct.number(4),
    };
  }
}
