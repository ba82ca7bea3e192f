/** Undoes the encodings of a page's levels and values, within the workspace. */

import { viewOf } from "../../columns/vector/arrays";
import type { Workspace } from "../kernels/workspace";
import type { Stretch } from "./codecs";
import { reach } from "./codecs";
import { ENCODING, type Leaf, PHYSICAL } from "./schema";
import { Damage } from "./thrift";

/** Values as they are stored: numbers of the leaf's width, a 32-bit number for each boolean, or bytes with `offsets`. */
export interface Physical {
  readonly at: number;
  readonly count: number;
  readonly offsets?: number;
}

function tooShort(): Damage {
  return new Damage("a page does not hold its values");
}

function checked(end: number): number {
  if (end === 0) throw tooShort();
  return end;
}

/** The address of `count` numbers below `limit`. */
export function readRuns(
  workspace: Workspace,
  { at, end }: Stretch,
  width: number,
  count: number,
  limit: number,
): number {
  const target = workspace.take(count * 4);
  if (width > 32 || workspace.kernels.readRuns(at, end, width, count, limit, target) === 0)
    throw new Damage("a page has too few levels or codes, or ones that are too large");
  return target;
}

/** The part of a page that its first four bytes give the length of. */
export function prefixed({ bytes }: Workspace, page: Stretch): Stretch {
  const { at } = page;
  reach(page, at + 4);
  const length = viewOf(bytes).getUint32(at, true);
  if (at + 4 + length > reach(page, at + 4 + length)) throw tooShort();
  return { at: at + 4, end: at + 4 + length };
}

/** Numbers packed with no runs. Booleans start at a byte's lowest bit, and the oldest files' levels at its highest. */
export function readBits(
  workspace: Workspace,
  { at, end }: Stretch,
  width: number,
  count: number,
  flip: 0 | 7,
): number {
  if (count * width > (end - at) * 8) throw tooShort();
  const target = workspace.take(count * 4);
  const [{ bytes }, values] = [workspace, workspace.view(Int32Array, target, count).fill(0)];
  for (let index = 0, bit = 0; index < count; index++)
    for (const stop = bit + width; bit < stop; bit++)
      values[index] = (values[index] << 1) | ((bytes[at + (bit >>> 3)] >> ((bit & 7) ^ flip)) & 1);
  return target;
}

function fixedWidth(workspace: Workspace, { physical, width }: Leaf, at: number, count: number): Physical {
  if (physical !== PHYSICAL.fixed) return { at, count };
  const offsets = workspace.take(count * 4 + 4);
  const places = workspace.view(Int32Array, offsets, count + 1);
  for (let index = 0; index <= count; index++) places[index] = index * width;
  return { at, count, offsets };
}

/** Gives a page's values in order, some at a time. */
export interface ValueStream {
  skip(count: number): void;
  read(count: number): Physical;
}

/** A guess at the size of some values is this much above the average of those that are left. */
const MARGIN = 1.25;

class PlainBytes implements ValueStream {
  private at: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly page: Stretch,
    private left: number,
  ) {
    this.at = page.at;
  }

  skip(count: number): void {
    this.advance(count, false);
  }

  read(count: number): Physical {
    return this.advance(count, true);
  }

  private advance(count: number, copies: boolean): Physical {
    const { workspace, page, at } = this;
    const offsets = workspace.take(count * 4 + 4);
    for (let size = Math.ceil(((page.end - at) * count * MARGIN) / Math.max(1, this.left)) + 4; ; size *= 2) {
      const end = Math.min(at + size, reach(page, at + size));
      const target = copies ? workspace.take(end - at) : 0;
      const next = workspace.kernels.readByteArrays(at, end, count, offsets, target);
      if (next === 0 && end < page.end) continue;
      [this.at, this.left] = [checked(next), this.left - count];
      return { at: target, count, offsets };
    }
  }
}

/** For values of one width, which lie side by side. */
function sideBySide(workspace: Workspace, leaf: Leaf, page: Stretch, width = leaf.width): ValueStream {
  let next = page.at;
  return {
    skip(count) {
      next += count * width;
    },
    read(count) {
      const [start, end] = [next, next + count * width];
      reach(page, end);
      // A typed array must start at a multiple of its numbers' size.
      const at = start % 8 === 0 ? start : workspace.take(end - start);
      if (at !== start) workspace.bytes.copyWithin(at, start, end);
      next = end;
      return fixedWidth(workspace, leaf, at, count);
    },
  };
}

/** For bytes whose offsets have all been worked out. */
function listed(workspace: Workspace, { at, offsets }: Required<Physical>): ValueStream {
  let next = offsets;
  return {
    skip(count) {
      next += count * 4;
    },
    read(count) {
      const own = workspace.take(count * 4 + 4);
      const [{ words }, first] = [workspace, workspace.words[next / 4]];
      for (let index = 0; index <= count; index++) words[own / 4 + index] = words[next / 4 + index] - first;
      next += count * 4;
      return { at: at + first, count, offsets: own };
    },
  };
}

/** The first byte of every value comes first, then every second byte, and so on. */
function readSplit(workspace: Workspace, { width }: Leaf, page: Stretch, count: number): number {
  if (width === 0 || count * width !== page.end - page.at) throw tooShort();
  const at = workspace.take(count * width);
  const { bytes } = workspace;
  for (let byte = 0, from = page.at; byte < width; byte++)
    for (let index = 0; index < count; index++) bytes[at + index * width + byte] = bytes[from++];
  return at;
}

/** Gives their address, and the rest of the page. */
function readDeltas(workspace: Workspace, { at, end }: Stretch, count: number, width: number): [number, Stretch] {
  const target = workspace.take(count * width);
  return [target, { at: checked(workspace.kernels.readDeltas(at, end, count, width, target)), end }];
}

function readDeltaLengths(workspace: Workspace, page: Stretch, count: number): Required<Physical> {
  const [offsets, { at, end }] = readDeltas(workspace, page, count, 4);
  const places = workspace.view(Int32Array, offsets, count + 1);
  let total = 0;
  for (let index = 0; index < count; index++) {
    const length = places[index];
    places[index] = total;
    total += length;
    if (length < 0 || total > end - at) throw tooShort();
  }
  places[count] = total;
  return { at, count, offsets };
}

/** Each value is some of the one before, and an end of its own. */
function readPrefixes(workspace: Workspace, page: Stretch, count: number): Required<Physical> {
  const [prefixesAt, rest] = readDeltas(workspace, page, count, 4);
  const suffixes = readDeltaLengths(workspace, rest, count);
  const [prefixes, ends] = [prefixesAt, suffixes.offsets].map((at) =>
    workspace.view(Int32Array, at, count + 1).slice(),
  );
  let total = 0;
  for (let index = 0, length = 0; index < count; index++, total += length) {
    if (prefixes[index] < 0 || prefixes[index] > length) throw tooShort();
    length = prefixes[index] + ends[index + 1] - ends[index];
  }
  const at = workspace.take(total);
  const [{ bytes }, places] = [workspace, workspace.view(Int32Array, suffixes.offsets, count + 1)];
  for (let index = 0, out = at; index < count; index++) {
    for (let from = at + places[Math.max(0, index - 1)], left = prefixes[index]; left > 0; left--)
      bytes[out++] = bytes[from++];
    for (let from = ends[index]; from < ends[index + 1]; from++) bytes[out++] = bytes[suffixes.at + from];
    places[index + 1] = out - at;
  }
  return { at, count, offsets: suffixes.offsets };
}

/** Plain values are decoded only as they are asked for, and others all at once. */
export function openValues(
  workspace: Workspace,
  leaf: Leaf,
  encoding: number,
  page: Stretch,
  count: number,
): ValueStream {
  const { physical, width } = leaf;
  const decoded = (at: number, size = width): ValueStream =>
    sideBySide(workspace, leaf, { at, end: at + count * size }, size);
  const isPlain = encoding === ENCODING.plain || count === 0;
  if (isPlain && physical !== PHYSICAL.boolean) {
    if (count * (physical === PHYSICAL.bytes ? 4 : Math.max(1, width)) > page.end - page.at) throw tooShort();
    return physical === PHYSICAL.bytes ? new PlainBytes(workspace, page, count) : sideBySide(workspace, leaf, page);
  }
  reach(page);
  if (isPlain) return decoded(readBits(workspace, page, 1, count, 0), 4);
  if (encoding === ENCODING.split) return decoded(readSplit(workspace, leaf, page, count));
  if (encoding === ENCODING.runs && physical === PHYSICAL.boolean)
    return decoded(readRuns(workspace, prefixed(workspace, page), 1, count, 2), 4);
  if (encoding === ENCODING.deltas && (physical === PHYSICAL.int32 || physical === PHYSICAL.int64))
    return decoded(readDeltas(workspace, page, count, width)[0]);
  if (encoding === ENCODING.deltaLengths && physical === PHYSICAL.bytes)
    return listed(workspace, readDeltaLengths(workspace, page, count));
  if (encoding === ENCODING.prefixes && physical >= PHYSICAL.bytes)
    return listed(workspace, readPrefixes(workspace, page, count));
  throw new Damage(`a page has the encoding ${encoding}, which cannot be read for its type`);
}

/** Whether some levels start with one run of `count` that are all `level`, as those of a page with no NULL do. */
export function isOneRun({ bytes }: Workspace, { at, end }: Stretch, level: number, count: number): boolean {
  let [next, header] = [at, 0];
  for (let scale = 1; next < end; scale *= 128) {
    header += (bytes[next] & 127) * scale;
    if (bytes[next++] < 128) break;
  }
  return header % 2 === 0 && header / 2 >= count && next < end && bytes[next] === level;
}
