/** Text is UTF-8 in columns and a JavaScript string in single values. Both order by code point. */

/** Node's and Bun's direct conversions, which skip the argument checks of `toString` and `write`. */
interface Utf8Methods {
  utf8Slice(this: Uint8Array, start: number, end: number): string;
  latin1Slice(this: Uint8Array, start: number, end: number): string;
  utf8Write(this: Uint8Array, text: string, offset: number): number;
}

const { utf8Slice, latin1Slice, utf8Write }: Utf8Methods = Buffer.prototype;

/** The most bytes that one UTF-16 unit becomes. */
export const MAX_BYTES_PER_UNIT = 3;

export function decodeText(bytes: Uint8Array, start: number, end: number): string {
  return utf8Slice.call(bytes, start, end);
}

export function decodeLatin1(bytes: Uint8Array, start: number, end: number): string {
  return latin1Slice.call(bytes, start, end);
}

/** A call to the runtime costs as much as copying this many characters does. */
const SHORT_TEXT = 24;

/** Returns the number of bytes written. */
export function encodeTextInto(text: string, bytes: Uint8Array, offset: number): number {
  if (text.length > SHORT_TEXT) return utf8Write.call(bytes, text, offset);
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit >= 0x80) return utf8Write.call(bytes, text, offset);
    bytes[offset + index] = unit;
  }
  return text.length;
}

export function encodeText(text: string): Uint8Array {
  return Buffer.from(text);
}

export function compareText(left: string, right: string): number {
  const length = Math.min(left.length, right.length);
  for (let index = 0; index < length; index++) {
    // UTF-16 units misplace characters above U+FFFF, so the whole code point decides.
    if (left.charCodeAt(index) !== right.charCodeAt(index)) {
      return (left.codePointAt(index) ?? 0) - (right.codePointAt(index) ?? 0);
    }
  }
  return left.length - right.length;
}

export function compareBytes(
  left: Uint8Array,
  leftStart: number,
  leftEnd: number,
  right: Uint8Array,
  rightStart: number,
  rightEnd: number,
): number {
  const length = Math.min(leftEnd - leftStart, rightEnd - rightStart);
  for (let index = 0; index < length; index++) {
    const difference = left[leftStart + index] - right[rightStart + index];
    if (difference !== 0) return difference;
  }
  return leftEnd - leftStart - (rightEnd - rightStart);
}

export function isContinuationByte(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

export function countCharacters(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let index = start; index < end; index++) if (!isContinuationByte(bytes[index])) count++;
  return count;
}

const SHORT_COPY_BYTES = 320;

/** Copies bytes without making a view, which costs more than a short copy does. */
export function copyBytes(source: DataView, start: number, end: number, target: DataView, offset: number): void {
  const length = end - start;
  if (length > SHORT_COPY_BYTES) {
    const bytes = new Uint8Array(source.buffer, source.byteOffset + start, length);
    new Uint8Array(target.buffer, target.byteOffset + offset, length).set(bytes);
  } else if (length >= 4) {
    for (let index = 0; index < length - 4; index += 4) {
      target.setInt32(offset + index, source.getInt32(start + index, true), true);
    }
    target.setInt32(offset + length - 4, source.getInt32(end - 4, true), true);
  } else {
    for (let index = 0; index < length; index++) target.setUint8(offset + index, source.getUint8(start + index));
  }
}

export function sameBytes(
  left: DataView,
  leftStart: number,
  right: DataView,
  rightStart: number,
  length: number,
): boolean {
  if (length < 4) {
    for (let index = 0; index < length; index++) {
      if (left.getUint8(leftStart + index) !== right.getUint8(rightStart + index)) return false;
    }
    return true;
  }
  for (let index = 0; index < length - 4; index += 4) {
    if (left.getInt32(leftStart + index, true) !== right.getInt32(rightStart + index, true)) return false;
  }
  return left.getInt32(leftStart + length - 4, true) === right.getInt32(rightStart + length - 4, true);
}
