// FSST, by Boncz, Neumann and Leis: each byte of compressed text stands for one of 255 symbols of up to eight bytes, or
// escapes the next. Entries are compressed apart, so that any can be read alone.
//
// A table is 256 symbols of eight bytes, padded with zeros, and then their 256 lengths.

import { setValue, valueAt } from "./arrays";

const ESCAPE: u32 = 255;
const LENGTHS: usize = 2048;
const ONES: u64 = u64(-1) / 255;

// An encoder is a table, and then indexes that give a match: a symbol's code, plus its length times 256.
/** By the next byte. */
const SINGLES: usize = 2304;
/** By the next two. */
const PAIRS: usize = SINGLES + 512;
/** By a hash of the next three: a longer symbol, the mask of its bytes, and its match. */
const LONG: usize = PAIRS + 131_072;
const LONG_BITS: u32 = 10;
const LONG_BYTES: usize = 24;
// The rest is for training. It counts symbols, and escaped bytes from 256 on, alone and in pairs.
const COUNTS: usize = LONG + (LONG_BYTES << LONG_BITS);
const PAIR_COUNTS: usize = COUNTS + 1024;
/** Each is a symbol, its length and its gain. There are no more of them than the sample has bytes. */
const CANDIDATES: usize = PAIR_COUNTS + 512 * 1024;

const GENERATIONS = 5;
const LEAST_COUNT: u32 = 3;
/** A byte that has a symbol need not be escaped, which is worth more than its length. */
const SINGLE_WEIGHT: u32 = 4;

function longSlot(encoder: usize, word: u64): usize {
  return encoder + LONG + (((u32(word) << 8) * 0x9e3779b1) >> (32 - LONG_BITS)) * LONG_BYTES;
}

function maskOf(length: u32): u64 {
  return u64(-1) >> (64 - (length << 3));
}

/** The longest match at the start of `word`, of which `left` bytes are text. */
function matchOf(encoder: usize, word: u64, left: u32): u32 {
  const slot = inline.always(longSlot(encoder, word));
  const long = load<u32>(slot, 16);
  const pair = u32(load<u16>(encoder + (usize(u16(word)) << 1), PAIRS));
  const single = u32(load<u16>(encoder + (usize(u8(word)) << 1), SINGLES));
  const isLong = u32((word & load<u64>(slot, 8)) === load<u64>(slot)) & u32(long >> 8 <= left);
  return select<u32>(long, select<u32>(pair, single, left > 1), isLong);
}

function forgetSymbols(encoder: usize): void {
  memory.fill(encoder, 0, SINGLES);
  for (let byte: usize = 0; byte < 256; byte++) setValue<u16>(encoder + SINGLES, byte, u16(ESCAPE | 256));
  memory.fill(encoder + PAIRS, 0, COUNTS - PAIRS);
  // Nothing under an empty mask is 1.
  for (let slot = encoder + LONG; slot < encoder + COUNTS; slot += LONG_BYTES) store<u64>(slot, 1);
}

/** Says whether there was a place for it. */
function addSymbol(encoder: usize, code: u32, symbol: u64, length: u32): bool {
  const match = code | (length << 8);
  if (length > 2) {
    const slot = longSlot(encoder, symbol);
    if (load<u32>(slot, 16) !== 0) return false;
    store<u64>(slot, symbol);
    store<u64>(slot, maskOf(length), 8);
    store<u32>(slot, match, 16);
  } else {
    const at = encoder + (length === 1 ? SINGLES : PAIRS) + (usize(symbol) << 1);
    if (load<u16>(at) !== (length === 1 ? ESCAPE | 256 : 0)) return false;
    store<u16>(at, u16(match));
  }
  setValue<u64>(encoder, code, symbol);
  store<u8>(encoder + code, u8(length), LENGTHS);
  return true;
}

/** Two bytes that are no symbol match as their first does. */
function completePairs(encoder: usize): void {
  for (let pair: usize = 0; pair < 65_536; pair += 8) {
    const own = v128.load(encoder + (pair << 1), PAIRS);
    const singles = v128.load(encoder + ((pair & 255) << 1), SINGLES);
    v128.store(encoder + (pair << 1), v128.bitselect(singles, own, i16x8.eq(own, i16x8.splat(0))), PAIRS);
  }
}

function increment(counts: usize, index: usize): void {
  setValue<u16>(counts, index, valueAt<u16>(counts, index) + 1);
}

function countMatches(encoder: usize, bytes: usize, spans: usize, count: usize): void {
  memory.fill(encoder + COUNTS, 0, CANDIDATES - COUNTS);
  for (let index: usize = 0; index < count; index++) {
    const end = bytes + valueAt<u32>(spans, (index << 1) + 1);
    for (let at = bytes + valueAt<u32>(spans, index << 1), previous: u32 = 512; at < end; ) {
      const match = matchOf(encoder, load<u64>(at), end - at);
      const byte = 256 + u32(load<u8>(at));
      const current = match >> 8 === 1 ? byte : match & 255;
      increment(encoder + COUNTS, current);
      if (current !== byte) increment(encoder + COUNTS, byte);
      if (previous < 512) {
        increment(encoder + PAIR_COUNTS, (previous << 9) | current);
        if (current !== byte) increment(encoder + PAIR_COUNTS, (previous << 9) | byte);
      }
      previous = current;
      at += match >> 8;
    }
  }
}

function symbolOf(encoder: usize, counted: u32): u64 {
  return counted >= 256 ? counted - 256 : valueAt<u64>(encoder, counted);
}

function lengthOf(encoder: usize, counted: u32): u32 {
  return counted >= 256 ? 1 : load<u8>(encoder + counted, LENGTHS);
}

function propose(at: usize, symbol: u64, length: u32, count: u32): usize {
  store<u64>(at, symbol);
  store<u32>(at, length, 8);
  store<u32>(at, count * (length === 1 ? SINGLE_WEIGHT : length), 12);
  return at + 16;
}

/** Gives the end of the list. */
function listCandidates(encoder: usize, joins: bool): usize {
  let end = encoder + CANDIDATES;
  for (let first: u32 = 0; first < 512; first++) {
    const count = u32(valueAt<u16>(encoder + COUNTS, first));
    if (count === 0) continue;
    const symbol = symbolOf(encoder, first);
    const length = lengthOf(encoder, first);
    end = propose(end, symbol, length, count);
    for (let second: u32 = 0; joins && length < 8 && second < 512; second++) {
      const together = u32(valueAt<u16>(encoder + PAIR_COUNTS, (first << 9) | second));
      if (together < LEAST_COUNT) continue;
      const joined = symbol | (symbolOf(encoder, second) << (length << 3));
      end = propose(end, joined, min<u32>(8, length + lengthOf(encoder, second)), together);
    }
  }
  return end;
}

/** Makes an encoder from a sample of under 32 kB. Each generation keeps the symbols, and joined pairs, that gain most. */
export function trainSymbols(bytes: usize, spans: usize, count: usize, encoder: usize): void {
  forgetSymbols(encoder);
  completePairs(encoder);
  for (let generation = 0; generation <= GENERATIONS; generation++) {
    countMatches(encoder, bytes, spans, count);
    let end = listCandidates(encoder, generation < GENERATIONS);
    forgetSymbols(encoder);
    for (let code: u32 = 0; code < ESCAPE && end > encoder + CANDIDATES; ) {
      let best = encoder + CANDIDATES;
      for (let at = best, gain: u32 = 0; at < end; at += 16) {
        if (load<u32>(at, 12) <= gain) continue;
        gain = load<u32>(at, 12);
        best = at;
      }
      code += u32(addSymbol(encoder, code, load<u64>(best), load<u32>(best, 8)));
      end -= 16;
      v128.store(best, v128.load(end));
    }
    completePairs(encoder);
  }
}

/** Writes each entry's compressed length, and gives their total. `target` has room for twice the text. */
export function compressEntries(
  encoder: usize,
  bytes: usize,
  offsets: usize,
  count: usize,
  target: usize,
  lengths: usize,
): usize {
  let out = target;
  for (let code: usize = 0; code < count; code++) {
    const start = out;
    const end = bytes + valueAt<u32>(offsets, code + 1);
    for (let at = bytes + valueAt<u32>(offsets, code); at < end; ) {
      const word = load<u64>(at);
      const match = inline.always(matchOf(encoder, word, end - at));
      store<u16>(out, u16((match & 255) | (u32(word) << 8)));
      out += 1 + u32((match & 255) === ESCAPE);
      at += match >> 8;
    }
    setValue<u32>(lengths, code, out - start);
  }
  return out - target;
}

function expand(table: usize, code: u32, out: usize): usize {
  store<u64>(out, valueAt<u64>(table, code));
  return out + load<u8>(table + code, LENGTHS);
}

/** Makes an entry of each span of compressed text. */
export function expandSpans(
  table: usize,
  bytes: usize,
  spans: usize,
  count: usize,
  newBytes: usize,
  newOffsets: usize,
): void {
  let out = newBytes;
  store<u32>(newOffsets, 0);
  for (let index: usize = 0; index < count; index++) {
    const end = bytes + valueAt<u32>(spans, (index << 1) + 1);
    for (let at = bytes + valueAt<u32>(spans, index << 1); at < end; ) {
      // Eight codes are taken without a branch. Those past the end become the escape, whose length in a table is 0.
      const past = select<u64>(u64(-1) << (u64(end - at) << 3), 0, end - at < 8);
      const codes = load<u64>(at) | past;
      const inverse = ~codes | past;
      if (((inverse - ONES) & ~inverse & (ONES << 7)) === 0) {
        out = inline.always(expand(table, u8(codes), out));
        out = inline.always(expand(table, u8(codes >> 8), out));
        out = inline.always(expand(table, u8(codes >> 16), out));
        out = inline.always(expand(table, u8(codes >> 24), out));
        out = inline.always(expand(table, u8(codes >> 32), out));
        out = inline.always(expand(table, u8(codes >> 40), out));
        out = inline.always(expand(table, u8(codes >> 48), out));
        out = inline.always(expand(table, u8(codes >> 56), out));
        at += 8;
      } else {
        for (; load<u8>(at) !== ESCAPE; at++) out = inline.always(expand(table, load<u8>(at), out));
        store<u8>(out++, load<u8>(at, 1));
        at += 2;
      }
    }
    setValue<u32>(newOffsets, index + 1, out - newBytes);
  }
}
