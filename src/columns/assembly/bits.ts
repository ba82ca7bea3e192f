// Bit-packing: each value is `base` plus a `width`-bit number, least significant bit first. Widths go up to 56,
// so one unaligned 8-byte access covers any value. Both directions may touch 8 bytes past the packed end.

export function pack(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  let word: u64 = 0;
  let bits = 0;
  let out = target;
  for (let index = 0; index < count; index++) {
    word |= u64(i64(load<f64>(source + (usize(index) << 3)) - base)) << u64(bits);
    bits += width;
    store<u64>(out, word);
    out += usize(bits >> 3);
    word >>= u64(bits & 56);
    bits &= 7;
  }
}

function unpack<Value>(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  const mask = (u64(1) << u64(width)) - 1;
  const first = i64(base);
  let bit: usize = 0;
  for (let index = 0; index < count; index++) {
    const packed = (load<u64>(source + (bit >> 3)) >> u64(bit & 7)) & mask;
    store<Value>(target + usize(index) * sizeof<Value>(), (first + i64(packed)) as Value);
    bit += usize(width);
  }
}

export function unpackUint8(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  unpack<u8>(source, count, base, width, target);
}

export function unpackUint16(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  unpack<u16>(source, count, base, width, target);
}

export function unpackInt32(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  unpack<i32>(source, count, base, width, target);
}

export function unpackFloat64(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  unpack<f64>(source, count, base, width, target);
}
