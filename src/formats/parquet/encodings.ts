/** Undoes the encodings of a page's levels and values, within the workspace. */
import { viewOf } from "../../columns/vector/arrays";
import type { Workspace } from "../kernels/workspace";
import type { Stretch } from "./codecs";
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
export function prefixed({ bytes }: Workspace, { at, end }: Stretch): Stretch {
  const length = viewOf(bytes).getUint32(at, true);
  if (at + 4 + length > end) throw tooShort();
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

function readPlain(workspace: Workspace, leaf: Leaf, page: Stretch, count: number): Physical {
  const size = page.end - page.at;
  if (leaf.physical === PHYSICAL.boolean) return { at: readBits(workspace, page, 1, count, 0), count };
  if (count * (leaf.physical === PHYSICAL.bytes ? 4 : Math.max(1, leaf.width)) > size) throw tooShort();
  if (leaf.physical === PHYSICAL.bytes) {
    const offsets = workspace.take(count * 4 + 4);
    checked(workspace.kernels.readByteArrays(page.at, page.end, count, offsets));
    return { at: page.at, count, offsets };
  }
  if (page.at % 8 === 0) return fixedWidth(workspace, leaf, page.at, count);
  // A typed array must start at a multiple of its numbers' size. What comes before the values has been read.
  const at = page.at - (page.at % 8);
  workspace.bytes.copyWithin(at, page.at, page.end);
  return fixedWidth(workspace, leaf, at, count);
}

/** The first byte of every value comes first, then every second byte, and so on. */
function readSplit(workspace: Workspace, leaf: Leaf, page: Stretch, count: number): Physical {
  const { width } = leaf;
  if (width === 0 || count * width !== page.end - page.at) throw tooShort();
  const at = workspace.take(count * width);
  const { bytes } = workspace;
  for (let byte = 0, from = page.at; byte < width; byte++)
    for (let index = 0; index < count; index++) bytes[at + index * width + byte] = bytes[from++];
  return fixedWidth(workspace, leaf, at, count);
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
function readPrefixes(workspace: Workspace, page: Stretch, count: number): Physical {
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

export function readPhysical(
  workspace: Workspace,
  leaf: Leaf,
  encoding: number,
  page: Stretch,
  count: number,
): Physical {
  const { physical, width } = leaf;
  if (encoding === ENCODING.plain || count === 0) return readPlain(workspace, leaf, page, count);
  if (encoding === ENCODING.split) return readSplit(workspace, leaf, page, count);
  if (encoding === ENCODING.runs && physical === PHYSICAL.boolean)
    return { at: readRuns(workspace, prefixed(workspace, page), 1, count, 2), count };
  if (encoding === ENCODING.deltas && (physical === PHYSICAL.int32 || physical === PHYSICAL.int64))
    return { at: readDeltas(workspace, page, count, width)[0], count };
  if (encoding === ENCODING.deltaLengths && physical === PHYSICAL.bytes)
    return readDeltaLengths(workspace, page, count);
  if (encoding === ENCODING.prefixes && physical >= PHYSICAL.bytes) return readPrefixes(workspace, page, count);
  throw new Damage(`a page has the encoding ${encoding}, which cannot be read for its type`);
}
