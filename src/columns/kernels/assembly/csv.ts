// Finds the fields of CSV records, 32 bytes at a time. `formats/csv/records.ts` describes the input and the output.

const QUOTE: u8 = 34;
const LINE_FEED: u8 = 10;
const RETURN: u8 = 13;

const FINISHED = 0;
const UNCLOSED_QUOTE = 1;
const TEXT_AFTER_QUOTE = 2;

function specialBits(at: usize, separators: v128): u32 {
  const bytes = v128.load(at);
  const lineEnds = v128.or(i8x16.eq(bytes, i8x16.splat(LINE_FEED)), i8x16.eq(bytes, i8x16.splat(RETURN)));
  return u32(i8x16.bitmask(v128.or(lineEnds, i8x16.eq(bytes, separators))));
}

/** The first quote from `from` on, or a place at or past `end`. */
function nextQuote(from: usize, end: usize): usize {
  let at = from;
  for (; at < end; at += 16) {
    const quotes = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(QUOTE)));
    if (quotes !== 0) return at + usize(ctz(quotes));
  }
  return at;
}

/** Turns each `""` between `start` and `end` into `"`, in place, and returns the new end. */
function undouble(start: usize, end: usize): usize {
  let out = start;
  for (let at = start; at < end; at++) {
    const byte = load<u8>(at);
    store<u8>(out++, byte);
    if (byte === QUOTE) at++;
  }
  return out;
}

export function scanRecords(
  start: usize,
  end: usize,
  separator: u8,
  fields: usize,
  records: usize,
  report: usize,
): void {
  const separators = i8x16.splat(separator);
  let status = FINISHED;
  let field = fields;
  let record = records;
  let recordStart = start;
  let at = start;
  // `bits` marks the separators and line ends still ahead in the 32 bytes from `block`.
  let block = start;
  let bits = specialBits(block, separators) | (specialBits(block + 16, separators) << 16);
  store<i32>(record, 0);
  store<usize>(record, start, 4);

  while (at < end) {
    let stop: usize;
    if (load<u8>(at) === QUOTE) {
      let close = nextQuote(at + 1, end);
      let doubled = false;
      while (close + 1 < end && load<u8>(close + 1) === QUOTE) {
        doubled = true;
        close = nextQuote(close + 2, end);
      }
      stop = close + 1;
      if (stop >= end) {
        status = UNCLOSED_QUOTE;
        break;
      }
      const next = load<u8>(stop);
      if (next !== separator && next !== LINE_FEED && next !== RETURN) {
        status = TEXT_AFTER_QUOTE;
        break;
      }
      store<usize>(field, at + 1);
      store<usize>(field, doubled ? undouble(at + 1, close) : close, 4);
      block = stop - 31;
      bits = 0;
    } else {
      while (bits === 0 && block < end) {
        block += 32;
        bits = specialBits(block, separators) | (specialBits(block + 16, separators) << 16);
      }
      stop = block + usize(ctz(bits));
      if (stop >= end) break;
      bits &= bits - 1;
      store<usize>(field, at);
      store<usize>(field, stop, 4);
    }
    field += 8;
    at = stop + 1;
    const delimiter = load<u8>(stop);
    if (delimiter === separator) continue;
    if (delimiter === RETURN && at < end && load<u8>(at) === LINE_FEED) {
      block = at - 31;
      bits = 0;
      at++;
    }
    recordStart = at;
    record += 8;
    store<usize>(record, (field - fields) >> 2);
    store<usize>(record, recordStart, 4);
  }
  store<i32>(report, status);
  store<usize>(report, (record - records) >> 3, 4);
  store<usize>(report, at, 8);
  store<usize>(report, (field - fields) >> 2, 12);
}
