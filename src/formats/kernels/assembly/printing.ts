// Prints rows as CSV or JSON. `printing.ts` describes the columns.

import { copyBytes, sameBytes } from "../../../columns/kernels/assembly/bytes";
import { BACKSLASH, equalTo, LIMB_BASE, LINE_FEED, MINUS, POINT, QUOTE, RETURN, ZERO } from "./bytes";
import { printClock, printDate, printDouble, printExact } from "./digits";

const CSV_TEXT = 0;
const JSON_TEXT = 1;
/** It is already as it should be. */
const PLAIN_TEXT = 2;
const BOOLEAN = 3;
const EXACT = 4;
const DOUBLE = 5;
const DATE = 6;
const TIME = 7;

// The edits that a CSV column's fields may need. A guard is an apostrophe, which makes a spreadsheet keep the text.
const GUARD_FORMULAS = 1;
const GUARD_DIGITS = 2;
const QUOTE_NULL_WORD = 4;
const DECIMAL_COMMA = 8;

// A column is nine numbers: its kind and its scale; the start and the length of what comes before each value; the
// addresses of its NULL marks, its upper limbs or codes, its lower limbs or offsets, and its bytes; and its edits. 0 is
// no address.
const COLUMN_BYTES: usize = 36;
/** More than any value but text takes, with what may be written past its end. */
const VALUE_BYTES: usize = 128;
/** Where a number is spelled before it is edited. */
const DRAFT = memory.data(128);
const SPREADSHEET_DIGITS: usize = 15;

function isFormula(byte: u8): bool {
  return byte === 61 || byte === 43 || byte === MINUS || byte === 64 || byte === 9 || byte === RETURN;
}

/** A spreadsheet would take it for a whole number, and drop its first zeros or its last digits. */
function losesDigits(start: usize, length: usize): bool {
  const first = start + usize(length > 0 && load<u8>(start) === MINUS);
  const count = start + length - first;
  if (count <= SPREADSHEET_DIGITS && (count < 2 || load<u8>(first) !== ZERO)) return false;
  for (let at = first; at < first + count; at++) if (u32(load<u8>(at)) - u32(ZERO) > 9) return false;
  return true;
}

function printCsvText(start: usize, length: usize, separator: u8, guard: usize, isQuoted: bool, target: usize): usize {
  let quotes = 0;
  let others = i32(isQuoted) | i32(length === 0) | i32(guard !== 0 && separator === 39);
  store<u8>(target, 39);
  for (let done: usize = 0; done < length; done += 16) {
    const bytes = v128.load(start + done);
    const own = length - done < 16 ? (1 << i32(length - done)) - 1 : -1;
    const lineEnds = v128.or(equalTo(bytes, LINE_FEED), equalTo(bytes, RETURN));
    quotes |= i8x16.bitmask(equalTo(bytes, QUOTE)) & own;
    others |= i8x16.bitmask(v128.or(lineEnds, equalTo(bytes, separator))) & own;
    v128.store(target + guard + done, bytes);
  }
  if ((quotes | others) === 0) return target + guard + length;
  let out = target + 1 + guard;
  store<u16>(target, (39 << 8) | QUOTE);
  if (quotes === 0) {
    inline.always(copyBytes(start, length, out));
    out += length;
  } else {
    for (let at = start; at < start + length; at++) {
      store<u16>(out, (u16(QUOTE) << 8) | load<u8>(at));
      out += 1 + usize(load<u8>(at) === QUOTE);
    }
  }
  store<u8>(out, QUOTE);
  return out + 1;
}

function printEdited(
  start: usize,
  length: usize,
  edits: i32,
  separator: u8,
  nullWord: usize,
  nullLength: usize,
  target: usize,
): usize {
  if ((edits & DECIMAL_COMMA) !== 0)
    for (let at = start; at < start + length; at++) if (load<u8>(at) === POINT) store<u8>(at, 44);
  const guard = usize(
    ((edits & GUARD_FORMULAS) !== 0 && length > 0 && isFormula(load<u8>(start))) ||
      ((edits & GUARD_DIGITS) !== 0 && losesDigits(start, length)),
  );
  const end = inline.always(printCsvText(start, length, separator, guard, false, target));
  const looksNull =
    (edits & QUOTE_NULL_WORD) !== 0 && end - target === nullLength && sameBytes(target, nullWord, nullLength);
  return looksNull ? printCsvText(start, length, separator, guard, true, target) : end;
}

function printEscape(byte: u8, target: usize): usize {
  const letter =
    byte > 31
      ? byte
      : byte === 10
        ? 110
        : byte === 9
          ? 116
          : byte === 13
            ? 114
            : byte === 8
              ? 98
              : byte === 12
                ? 102
                : 117;
  store<u32>(target, 0x30300000 | (u32(letter) << 8) | BACKSLASH);
  if (letter !== 117) return target + 2;
  store<u8>(target, 48 + (byte >> 4), 4);
  store<u8>(target, (byte & 15) + ((byte & 15) < 10 ? 48 : 87), 5);
  return target + 6;
}

function printJsonText(start: usize, length: usize, target: usize): usize {
  const end = start + length;
  let out = target + 1;
  store<u8>(target, QUOTE);
  for (let at = start; at < end; ) {
    const bytes = v128.load(at);
    const marks = v128.or(
      v128.or(equalTo(bytes, QUOTE), equalTo(bytes, BACKSLASH)),
      i8x16.lt_u(bytes, i8x16.splat(32)),
    );
    const plain = min(usize(ctz(i8x16.bitmask(marks) | 65536)), end - at);
    v128.store(out, bytes);
    at += plain;
    out += plain;
    if (plain < 16 && at < end) out = printEscape(load<u8>(at++), out);
  }
  store<u8>(out, QUOTE);
  return out + 1;
}

function printMoment(kind: i32, upper: f64, lower: f64, target: usize): usize {
  if (kind === DATE) return printDate(i32(upper), target);
  if (kind === TIME) return printClock(u32(u64(upper) / u64(LIMB_BASE)), u32(u64(upper) % u64(LIMB_BASE)), target);
  const days = floor(upper / 86_400);
  const clockAt = printDate(i32(days), target);
  store<u8>(clockAt, 32);
  return printClock(u32(upper - days * 86_400), u32(lower), clockAt + 1);
}

/** Gives 0 for a value that has to be spelled some other way. */
function printNumber(column: usize, kind: i32, row: usize, isJson: bool, target: usize): usize {
  const upper = load<f64>(load<usize>(column, 20) + (row << 3));
  const lowers = load<usize>(column, 24);
  if (kind === DOUBLE) return printDouble(upper, target);
  if (kind === BOOLEAN) {
    store<u32>(target, upper !== 0 ? 0x65757274 : 0x736c6166);
    store<u8>(target, 101, 4);
    return target + 4 + usize(upper === 0);
  }
  const lower = lowers === 0 ? 0 : load<f64>(lowers + (row << 3));
  if (kind === EXACT) {
    if (lowers !== 0 && abs(upper) > 18_446_744_072) return 0;
    const value = lowers === 0 ? i64(upper) : i64(upper) * LIMB_BASE + i64(lower);
    return inline.always(printExact(upper < 0, u64(upper < 0 ? -value : value), load<i32>(column, 4), target));
  }
  store<u8>(target, QUOTE);
  const end = printMoment(kind, upper, lower, target + usize(isJson));
  store<u8>(end, QUOTE);
  return end + usize(isJson);
}

/**
 * Prints whole rows from `from` on while there is room, and gives the first that it did not. The last of `columns` has
 * no values: it ends the row, and its first two numbers are the start and the length of what NULL is written as.
 * `report` gets the end of the text, and the number of a column that must be spelled first, or -1.
 */
export function printRows(
  columns: usize,
  columnCount: usize,
  from: usize,
  count: usize,
  separator: u8,
  target: usize,
  targetEnd: usize,
  report: usize,
): usize {
  const last = columns + columnCount * COLUMN_BYTES;
  const isJson = separator === 255;
  const nullWord = load<usize>(last);
  const nullLength = load<usize>(last, 4);
  const valueBytes = VALUE_BYTES + nullLength;
  let out = target;
  store<usize>(report, out);
  store<i32>(report, -1, 4);
  for (let row = from; row < count; row++) {
    for (let column = columns; ; column += COLUMN_BYTES) {
      const before = load<usize>(column, 12);
      if (out + before + valueBytes > targetEnd) return row;
      inline.always(copyBytes(load<usize>(column, 8), before, out));
      out += before;
      if (column === last) break;
      const kind = load<i32>(column);
      const nulls = load<usize>(column, 16);
      const edits = load<i32>(column, 32);
      if (nulls !== 0 && load<u8>(nulls + row) !== 0) {
        inline.always(copyBytes(nullWord, nullLength, out));
        out += nullLength;
      } else if (kind > PLAIN_TEXT) {
        const end = inline.always(printNumber(column, kind, row, isJson, edits === 0 ? out : DRAFT));
        if (end === 0) {
          store<usize>(report, (column - columns) / COLUMN_BYTES, 4);
          return row;
        }
        out = edits === 0 ? end : printEdited(DRAFT, end - DRAFT, edits, separator, nullWord, nullLength, out);
      } else {
        const entry = load<usize>(column, 24) + (load<usize>(load<usize>(column, 20) + (row << 2)) << 2);
        const start = load<usize>(column, 28) + load<usize>(entry);
        const length = load<usize>(entry, 4) - load<usize>(entry);
        if (u64(length) * (kind === JSON_TEXT ? 6 : 2) > u64(targetEnd - out - VALUE_BYTES)) return row;
        if (edits !== 0) out = printEdited(start, length, edits, separator, nullWord, nullLength, out);
        else if (kind === CSV_TEXT) out = inline.always(printCsvText(start, length, separator, 0, false, out));
        else if (kind === JSON_TEXT) out = printJsonText(start, length, out);
        else {
          copyBytes(start, length, out);
          out += length;
        }
      }
    }
    store<usize>(report, out);
  }
  return count;
}
