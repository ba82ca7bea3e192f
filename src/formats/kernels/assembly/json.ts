// Takes JSON records apart, one level deep, and checks all of them. `json/scanner.ts` describes the input and the output.

import { sameBytes } from "../../../columns/kernels/assembly/bytes";
import { BACKSLASH, COLON, equalTo, LINE_FEED, MINUS, POINT, QUOTE, RETURN, ZERO } from "./bytes";

const COMMA: u8 = 44;
const OPEN_ARRAY: u8 = 91;
const CLOSE_ARRAY: u8 = 93;
const OPEN_OBJECT: u8 = 123;
const CLOSE_OBJECT: u8 = 125;

// What may come next between records.
const OUTSIDE = 0;
const FIRST_ELEMENT = 1;
const ELEMENT = 2;
const AFTER_ELEMENT = 3;

// Why a scan stopped.
const FINISHED = 0;
const NEW_KEY = 1;
const REPEATED_KEY = 2;
const NOT_JSON = 3;
const BROKEN_STRING = 4;
const UNCLOSED_STRING = 5;
const UNCLOSED_BRACKET = 6;
const NO_RECORD = 7;
const NO_KEY = 8;
const NO_COLON = 9;
const NO_VALUE = 10;
const NO_OBJECT_END = 11;
const NO_ARRAY_END = 12;

// Each spelling of a key is six numbers: its start and its length, its field and its cell, the spelling that last came
// after it, and the last record that had the field of the same number. An array's nth element has the length -n.
const KEY_BYTES: usize = 24;

let end: usize = 0;
let status = FINISHED;
let faultStart: usize = 0;
let faultEnd: usize = 0;
let hasEscapes = false;
/** Where the next text that has to be rewritten goes. */
let spare: usize = 0;
let recordNumber = 0;
/** The list of the starts and ends of a record's unknown keys: where the next goes, and where it is full. */
let nextNewKey: usize = 0;
let newKeysEnd: usize = 0;

/** Gives 0, which no place in the input is. */
function fail(reason: i32, start: usize, stop: usize): usize {
  status = reason;
  faultStart = start;
  faultEnd = stop;
  return 0;
}

function skipSpace(start: usize): usize {
  let at = start;
  while (load<u8>(at) <= 32 && at < end) at++;
  return at;
}

/** From an opening quote to just past the closing one. */
function skipString(start: usize): usize {
  let at = start + 1;
  hasEscapes = false;
  while (true) {
    const bytes = v128.load(at);
    const marks = v128.or(equalTo(bytes, QUOTE), equalTo(bytes, BACKSLASH));
    const bits = i8x16.bitmask(v128.or(marks, i8x16.le_u(bytes, i8x16.splat(RETURN))));
    if (bits === 0) {
      at += 16;
      continue;
    }
    at += usize(ctz(bits));
    const byte = load<u8>(at);
    if (byte === QUOTE) return at + 1;
    if (at >= end) return fail(UNCLOSED_STRING, start, start);
    if (byte === LINE_FEED || byte === RETURN) return fail(BROKEN_STRING, start, start);
    if (byte === BACKSLASH) hasEscapes = true;
    at += byte === BACKSLASH ? 2 : 1;
  }
}

/** Negative unless there are four hexadecimal digits. */
function hexAt(start: usize): i32 {
  let value = 0;
  for (let at = start; at < start + 4; at++) {
    const byte = i32(load<u8>(at));
    value = (value << 4) | (u32(byte - ZERO) < 10 ? byte - ZERO : u32((byte | 32) - 97) < 6 ? (byte | 32) - 87 : -1);
  }
  return value;
}

function storeCharacter(target: usize, code: i32): usize {
  const more: usize = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  store<u8>(target, u8(more === 0 ? code : (0xff80 >> i32(more)) | (code >> (6 * i32(more)))));
  for (let index: usize = 1; index <= more; index++)
    store<u8>(target + index, u8(0x80 | ((code >> (6 * i32(more - index))) & 63)));
  return target + more + 1;
}

function escapedBy(letter: u8): i32 {
  if (letter === QUOTE || letter === BACKSLASH || letter === 47) return letter;
  return letter === 110 ? 10 : letter === 116 ? 9 : letter === 114 ? 13 : letter === 98 ? 8 : letter === 102 ? 12 : -1;
}

/** Writes the text of the string that runs from `start` to `stop`, quotes included. Gives its end, or 0 for a bad escape. */
function undoEscapes(start: usize, stop: usize, target: usize): usize {
  let out = target;
  for (let at = start + 1; at < stop - 1; ) {
    const byte = load<u8>(at++);
    if (byte !== BACKSLASH) {
      store<u8>(out++, byte);
      continue;
    }
    const isNumbered = load<u8>(at) === 117;
    let code = isNumbered ? hexAt(at + 1) : escapedBy(load<u8>(at));
    if (code < 0) return 0;
    at += isNumbered ? 5 : 1;
    if (code >> 10 === 0x36 && load<u16>(at) === 0x755c && hexAt(at + 2) >> 10 === 0x37) {
      code = 0x10000 + ((code & 1023) << 10) + (hexAt(at + 2) & 1023);
      at += 6;
    }
    out = storeCharacter(out, code >> 11 === 0x1b ? 0xfffd : code);
  }
  return out;
}

function skipDigits(start: usize): usize {
  let at = start;
  while (true) {
    const others = i8x16.bitmask(i8x16.gt_u(i8x16.sub(v128.load(at), i8x16.splat(ZERO)), i8x16.splat(9)));
    if (others !== 0) return at + usize(ctz(others));
    at += 16;
  }
}

function isDigit(at: usize): bool {
  return u32(load<u8>(at)) - ZERO < 10;
}

/** Past a number, `true`, `false` or `null`; or `start` if none is there. */
function skipWord(start: usize): usize {
  let at = start + usize(load<u8>(start) === MINUS);
  if (!isDigit(at)) {
    const word = load<u32>(start);
    if (word === 0x65757274 || word === 0x6c6c756e) return start + 4;
    return word === 0x736c6166 && load<u8>(start, 4) === 101 ? start + 5 : start;
  }
  at = load<u8>(at) === ZERO ? at + 1 : inline.always(skipDigits(at));
  if (load<u8>(at) === POINT && isDigit(at + 1)) at = inline.always(skipDigits(at + 1));
  if ((load<u8>(at) | 32) !== 101) return at;
  const exponent = at + (load<u8>(at, 1) === MINUS || load<u8>(at, 1) === 43 ? 2 : 1);
  return isDigit(exponent) ? skipDigits(exponent) : at;
}

/** Python writes `NaN`, `Infinity` and `-Infinity`, though JSON has no such words. */
function skipPythonWord(start: usize): usize {
  if ((load<u32>(start) & 0xffffff) === 0x4e614e) return start + 3;
  const at = start + usize(load<u8>(start) === MINUS);
  return load<u32>(at) === 0x69666e49 && load<u32>(at, 4) === 0x7974696e ? at + 8 : start;
}

// What may come next inside a nested value.
const VALUE = 0;
const FIRST_VALUE = 1;
const KEY = 2;
const FIRST_KEY = 3;
const AFTER_KEY = 4;
const AFTER_VALUE = 5;

/** Why a scan stops at something other than `expected`, in a value that `close` would end. */
function reasonFor(expected: i32, close: u8): i32 {
  if (expected === AFTER_VALUE) return close === CLOSE_OBJECT ? NO_OBJECT_END : NO_ARRAY_END;
  return expected <= FIRST_VALUE ? NO_VALUE : expected === AFTER_KEY ? NO_COLON : NO_KEY;
}

/** Past an object or an array. One that is wanted is copied to `spare` without its white space. */
function skipNested(start: usize, isWanted: bool, stack: usize): usize {
  let at = start;
  let top = stack;
  let expected = VALUE;
  do {
    const from = skipSpace(at);
    if (from >= end) return fail(UNCLOSED_BRACKET, start, start);
    const byte = load<u8>(from);
    at = from + 1;
    if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      if (expected > FIRST_VALUE) break;
      store<u8>(++top, byte + 2);
      expected = byte === OPEN_OBJECT ? FIRST_KEY : FIRST_VALUE;
    } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
      if (load<u8>(top) !== byte || (expected & 1) === 0) break;
      top--;
      expected = AFTER_VALUE;
    } else if (byte === COMMA || byte === COLON) {
      if (expected !== (byte === COMMA ? AFTER_VALUE : AFTER_KEY)) break;
      expected = byte === COMMA && load<u8>(top) === CLOSE_OBJECT ? KEY : VALUE;
    } else if (byte === QUOTE) {
      if (expected > FIRST_KEY) break;
      at = skipString(from);
      if (at === 0) return 0;
      if (hasEscapes && undoEscapes(from, at, spare) === 0) return fail(NOT_JSON, from, at);
      expected = expected <= FIRST_VALUE ? AFTER_VALUE : AFTER_KEY;
    } else {
      const stop = skipWord(from);
      if (expected > FIRST_VALUE || stop === from) break;
      at = stop;
      expected = AFTER_VALUE;
    }
    if (isWanted) for (let next = from; next < at; next++) store<u8>(spare++, load<u8>(next));
  } while (top > stack);
  return top === stack ? at : fail(reasonFor(expected, load<u8>(top)), at - 1, at - 1);
}

/** Past a value. Unless `cell` is 0, it gets the value's start and end. A quote before the start marks text. */
function readValue(start: usize, cell: usize, stack: usize): usize {
  const byte = load<u8>(start);
  let first = start;
  let last: usize;
  let stop: usize;
  if (byte === QUOTE) {
    stop = inline.always(skipString(start));
    first = start + 1;
    last = stop - 1;
    if (hasEscapes && stop !== 0) {
      store<u8>(spare, QUOTE);
      first = spare + 1;
      last = undoEscapes(start, stop, first);
      if (last === 0) return fail(NOT_JSON, start, stop);
      spare = last;
    }
  } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
    store<u8>(spare++, QUOTE);
    first = spare;
    stop = skipNested(start, cell !== 0, stack);
    last = spare;
  } else {
    stop = inline.always(skipWord(start));
    if (stop === start) stop = skipPythonWord(start);
    if (stop === start) return fail(NO_VALUE, start, start);
    last = (byte | 32) === 110 ? start : stop;
  }
  if (cell !== 0) {
    store<usize>(cell, first);
    store<usize>(cell, last, 4);
  }
  return stop;
}

function findKey(keys: usize, keysEnd: usize, start: usize, length: i32): usize {
  for (let key = keys; key < keysEnd; key += KEY_BYTES)
    if (load<i32>(key, 4) === length && (length < 0 || sameBytes(load<usize>(key), start, usize(length)))) return key;
  return 0;
}

/** Says whether there is room for another. */
function listNewKey(start: usize, stop: usize): bool {
  store<usize>(nextNewKey, start);
  store<usize>(nextNewKey, stop, 4);
  nextNewKey += 8;
  return nextNewKey < newKeysEnd;
}

/** The first of `keys` stands for a record's start. */
function readRecord(start: usize, keys: usize, keysEnd: usize, cells: usize, stack: usize): usize {
  const close = load<u8>(start) + 2;
  if (close !== CLOSE_OBJECT && close !== CLOSE_ARRAY) return fail(NO_RECORD, start, start);
  let at = inline.always(skipSpace(start + 1));
  if (load<u8>(at) === close) return at + 1;
  recordNumber++;
  let previous = keys;
  let position = 0;
  while (true) {
    position--;
    const keyStart = at;
    let length = position;
    // Records mostly list their keys in one order.
    let key = load<usize>(previous, 16);
    if (close === CLOSE_OBJECT) {
      length = load<i32>(key, 4);
      if (length <= 0 || !inline.always(sameBytes(load<usize>(key), at, usize(length)))) {
        if (load<u8>(at) !== QUOTE) return fail(NO_KEY, at, at);
        const stop = skipString(at);
        if (stop === 0) return 0;
        if (hasEscapes && undoEscapes(at, stop, spare) === 0) return fail(NOT_JSON, at, stop);
        length = i32(stop - at);
        key = findKey(keys, keysEnd, at, length);
      }
      at = inline.always(skipSpace(at + usize(length)));
      if (load<u8>(at) !== COLON) return fail(NO_COLON, at, at);
      at = inline.always(skipSpace(at + 1));
    } else if (load<i32>(key, 4) !== length) key = findKey(keys, keysEnd, at, length);
    if (key === 0) {
      at = listNewKey(keyStart, keyStart + usize(length)) ? readValue(at, 0, stack) : 0;
      if (at === 0) return 0;
    } else {
      store<usize>(previous, key, 16);
      previous = key;
      const cell = load<i32>(key, 12);
      at = inline.always(readValue(at, cell < 0 ? 0 : cells + (usize(cell) << 3), stack));
      if (at === 0) return 0;
      const seen = keys + load<usize>(key, 8) * KEY_BYTES;
      if (load<i32>(seen, 20) === recordNumber) return fail(REPEATED_KEY, keyStart, keyStart + usize(length));
      store<i32>(seen, recordNumber, 20);
    }
    at = inline.always(skipSpace(at));
    if (load<u8>(at) === close) return at + 1;
    if (load<u8>(at) !== COMMA) return fail(close === CLOSE_OBJECT ? NO_OBJECT_END : NO_ARRAY_END, at, at);
    at = inline.always(skipSpace(at + 1));
  }
}

/**
 * The 64 bytes from `stop` on must be zero. Each record gets `width` cells, and its start and end in `extents`.
 * The scan stops at a record with unknown keys, having listed them in `newKeys`.
 */
export function scanJson(
  start: usize,
  stop: usize,
  given: i32,
  keys: usize,
  keysEnd: usize,
  width: i32,
  cells: usize,
  extents: usize,
  mostRecords: i32,
  rewritten: usize,
  stack: usize,
  newKeys: usize,
  mostNewKeys: i32,
  report: usize,
): void {
  let state = given;
  let records = 0;
  end = stop;
  spare = rewritten;
  status = FINISHED;
  nextNewKey = newKeys;
  newKeysEnd = newKeys + (usize(mostNewKeys) << 3);
  let at = skipSpace(start);
  for (let row = cells; at < end && records < mostRecords; at = inline.always(skipSpace(at))) {
    const byte = load<u8>(at);
    if (state === AFTER_ELEMENT && byte !== COMMA && byte !== CLOSE_ARRAY) {
      fail(NO_ARRAY_END, at, at);
      break;
    }
    const isMark = state === OUTSIDE ? byte === OPEN_ARRAY : state === FIRST_ELEMENT && byte === CLOSE_ARRAY;
    if (isMark || state === AFTER_ELEMENT) {
      state = byte === OPEN_ARRAY ? FIRST_ELEMENT : byte === COMMA ? ELEMENT : OUTSIDE;
      at++;
      continue;
    }
    const next = row + (usize(width) << 3);
    for (let cell = row; cell < next; cell += 8) store<u64>(cell, 0x1_00000001);
    const after = readRecord(at, keys, keysEnd, row, stack);
    if (nextNewKey > newKeys) fail(NEW_KEY, newKeys, nextNewKey);
    if (after === 0 || status === NEW_KEY) break;
    store<usize>(extents + (usize(records) << 3), at);
    store<usize>(extents + (usize(records++) << 3), after, 4);
    if (state !== OUTSIDE) state = AFTER_ELEMENT;
    store<i32>(report, state, 24);
    at = after;
    row = next;
  }
  store<i32>(report, status);
  store<i32>(report, records, 4);
  store<usize>(report, at, 8);
  store<i32>(report, state, 12);
  store<usize>(report, faultStart, 16);
  store<usize>(report, faultEnd, 20);
}

/** Lists the start and end of one cell of some records. */
export function pickCell(records: usize, count: i32, cell: usize, width: i32, bounds: usize): void {
  for (let row: usize = 0; row < usize(count); row++)
    store<u64>(bounds + (row << 3), load<u64>(cell + (usize(load<i32>(records + (row << 2)) * width) << 3)));
}
