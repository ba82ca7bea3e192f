// Finds the fields of CSV records, 64 bytes at a time. `csv/records.ts` describes the input and the output.

import { equalTo, LINE_FEED, QUOTE, RETURN } from "./bytes";

const FINISHED = 0;
const UNCLOSED_QUOTE = 1;
const TEXT_AFTER_QUOTE = 2;

const IS_IRREGULAR = 1;
const HAS_DOUBLED_QUOTES = 2;
const HAS_QUOTED_LINE_ENDS = 4;

function bitsOf(first: v128, second: v128, third: v128, fourth: v128, byte: u8): u64 {
  const lower = i8x16.bitmask(equalTo(first, byte)) | (i8x16.bitmask(equalTo(second, byte)) << 16);
  const upper = i8x16.bitmask(equalTo(third, byte)) | (i8x16.bitmask(equalTo(fourth, byte)) << 16);
  return u64(u32(lower)) | (u64(u32(upper)) << 32);
}

function quotesAndReturns(bytes: v128, quote: u8): v128 {
  return v128.or(equalTo(bytes, quote), equalTo(bytes, RETURN));
}

function isDelimiter(byte: u8, separator: u8): bool {
  return byte === separator || byte === LINE_FEED || byte === RETURN;
}

/** Lists the places of the four lowest bits, whether or not there are as many, and gives the others. */
function listFour(bits: u64, block: usize, target: usize): u64 {
  const second = bits & (bits - 1);
  const third = second & (second - 1);
  const fourth = third & (third - 1);
  store<usize>(target, block + usize(ctz(bits)));
  store<usize>(target, block + usize(ctz(second)), 4);
  store<usize>(target, block + usize(ctz(third)), 8);
  store<usize>(target, block + usize(ctz(fourth)), 12);
  return fourth & (fourth - 1);
}

/** The 64 bytes from `end` on must be zero. `quote` is `"` or a byte that is not there, and a record that starts with `mark` is irregular. */
export function scanRecords(
  start: usize,
  end: usize,
  separator: u8,
  quote: u8,
  mark: u8,
  width: i32,
  ends: usize,
  firsts: usize,
  starts: usize,
  mostRecords: i32,
  mostFields: i32,
  report: usize,
): void {
  let status = FINISHED;
  let findings = 0;
  let fields = 0;
  let records = 0;
  let recordFirst = 0;
  let recordStart = start;
  let isInside = false;
  let opening = start;
  // The second quote of a pair, which may be in the next 64 bytes.
  let escaped: usize = 0;
  store<i32>(firsts, 0);
  store<usize>(starts, start);

  for (
    let block = start;
    block < end && status === FINISHED && records <= mostRecords - 64 && fields < mostFields;
    block += 64
  ) {
    const first = v128.load(block);
    const second = v128.load(block, 16);
    const third = v128.load(block, 32);
    const fourth = v128.load(block, 48);
    let lineEnds = inline.always(bitsOf(first, second, third, fourth, LINE_FEED));
    let delimiters = inline.always(bitsOf(first, second, third, fourth, separator));
    const rare = v128.or(
      v128.or(inline.always(quotesAndReturns(first, quote)), inline.always(quotesAndReturns(second, quote))),
      v128.or(inline.always(quotesAndReturns(third, quote)), inline.always(quotesAndReturns(fourth, quote))),
    );
    if (isInside || v128.any_true(rare)) {
      const followed = (lineEnds >> 1) | (u64(load<u8>(block, 64) === LINE_FEED) << 63);
      lineEnds |= inline.always(bitsOf(first, second, third, fourth, RETURN)) & ~followed;
      let quoted: u64 = isInside ? -1 : 0;
      for (let quotes = inline.always(bitsOf(first, second, third, fourth, quote)); quotes; quotes &= quotes - 1) {
        const at = block + usize(ctz(quotes));
        if (!isInside) {
          if (at > start && !inline.always(isDelimiter(load<u8>(at - 1), separator))) continue;
          opening = at;
        } else if (at === escaped) continue;
        else if (load<u8>(at, 1) === QUOTE) {
          escaped = at + 1;
          findings |= HAS_DOUBLED_QUOTES;
          continue;
        } else if (!inline.always(isDelimiter(load<u8>(at, 1), separator))) {
          status = at + 1 < end ? TEXT_AFTER_QUOTE : UNCLOSED_QUOTE;
          break;
        }
        isInside = !isInside;
        quoted ^= u64(-1) << ctz(quotes);
      }
      if (lineEnds & quoted) findings |= HAS_QUOTED_LINE_ENDS;
      lineEnds &= ~quoted;
      delimiters &= ~quoted;
    }
    delimiters |= lineEnds;

    for (; lineEnds; lineEnds &= lineEnds - 1) {
      const nextFirst = fields + i32(popcnt(delimiters & (lineEnds ^ (lineEnds - 1))));
      const nextStart = block + usize(ctz(lineEnds)) + 1;
      const spare = i32(nextStart - recordStart) - width;
      if (nextFirst - recordFirst !== width || (spare <= 1 && (spare === 0 || load<u8>(nextStart - 2) === RETURN)))
        findings |= IS_IRREGULAR;
      findings |= i32(load<u8>(recordStart) === mark) * IS_IRREGULAR;
      records++;
      recordFirst = nextFirst;
      recordStart = nextStart;
      store<i32>(firsts + (usize(records) << 2), nextFirst);
      store<usize>(starts + (usize(records) << 2), nextStart);
    }

    // A loop of one turn for each field would be mispredicted in nearly every block.
    let target = ends + (usize(fields) << 2);
    fields += i32(popcnt(delimiters));
    do {
      delimiters = inline.always(listFour(inline.always(listFour(delimiters, block, target)), block, target + 16));
      target += 32;
    } while (delimiters);
  }
  store<i32>(report, status === FINISHED && isInside ? UNCLOSED_QUOTE : status);
  store<i32>(report, records, 4);
  store<usize>(report, isInside ? opening : recordStart, 8);
  store<i32>(report, fields - recordFirst, 12);
  store<i32>(report, findings, 16);
}

function holdsQuote(start: usize, end: usize): bool {
  let at = start;
  let quotes = i8x16.bitmask(equalTo(v128.load(at), QUOTE));
  for (; quotes === 0; quotes = i8x16.bitmask(equalTo(v128.load(at), QUOTE))) at += 16;
  return at + usize(ctz(quotes)) < end;
}

/** Copies a quoted field's text with each `""` made one, and gives the copy's end. */
function undouble(start: usize, end: usize, target: usize): usize {
  let out = target;
  for (let at = start; at < end; at++) {
    const byte = load<u8>(at);
    store<u8>(out++, byte);
    if (byte === QUOTE) at++;
  }
  return out;
}

/** Lists the start and end of one field of some records, which is empty in one that lacks it. Text with doubled quotes is copied to `spare`, if that is given. */
export function pickField(
  records: usize,
  count: i32,
  field: i32,
  quote: u8,
  ends: usize,
  firsts: usize,
  starts: usize,
  spare: usize,
  bounds: usize,
): void {
  let out = spare;
  for (let row: usize = 0; row < usize(count); row++) {
    const record = load<i32>(records + (row << 2));
    let start: usize = 1;
    let end: usize = 1;
    const index = load<i32>(firsts + (usize(max(record, 0)) << 2)) + field;
    if (record >= 0 && index < load<i32>(firsts + (usize(record) << 2), 4)) {
      const entry = ends + (usize(index) << 2);
      start = field === 0 ? load<usize>(starts + (usize(record) << 2)) : load<usize>(entry - 4) + 1;
      end = load<usize>(entry);
      end -= usize(i32(load<u8>(end - 1) === RETURN) & i32(end > start));
      if (load<u8>(start) === quote) {
        start++;
        end--;
        if (spare !== 0 && holdsQuote(start, end)) {
          store<u8>(out, QUOTE);
          end = undouble(start, end, out + 1);
          start = out + 1;
          out = end;
        }
      }
    }
    store<usize>(bounds + (row << 3), start);
    store<usize>(bounds + (row << 3), end, 4);
  }
}
