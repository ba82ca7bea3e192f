/** Matches `like` patterns on UTF-8 bytes, without backtracking beyond one piece of the pattern. */

import { encodeText, isContinuationByte } from "../../../columns/types/text";
import { quote, SctError } from "../../../errors";
import { countSteps } from "../../../interrupt";
import type { ByteTest } from "./entries";

const ANY_CHARACTER = -1;
/** A shorter piece cannot make one search take long. */
const LONG_PIECE = 16;

/** What stands between two `%`: bytes, and `ANY_CHARACTER` for each `_`. */
type PatternPart = Int16Array;

function piecesOf(pattern: string, escapeCharacter: string): PatternPart[] {
  const pieces: number[][] = [[]];
  let isEscaped = false;
  for (const character of pattern) {
    const piece = pieces[pieces.length - 1];
    if (!isEscaped && character === escapeCharacter) {
      isEscaped = true;
      continue;
    }
    if (isEscaped || (character !== "%" && character !== "_")) piece.push(...encodeText(character));
    else if (character === "_") piece.push(ANY_CHARACTER);
    else pieces.push([]);
    isEscaped = false;
  }
  if (isEscaped) throw new SctError("value", `the pattern ${quote(pattern)} ends with its escape character`);
  return pieces.map((piece) => Int16Array.from(piece));
}

/** Where the piece ends if it matches at `start`, or -1. */
function matchForward(piece: PatternPart, bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  for (let index = 0; index < piece.length; index++) {
    if (at >= end || (piece[index] !== bytes[at] && piece[index] !== ANY_CHARACTER)) return -1;
    at++;
    if (piece[index] === ANY_CHARACTER) while (at < end && isContinuationByte(bytes[at])) at++;
  }
  return at;
}

/** Where the piece starts if it matches up to `end`, or -1. */
function matchBackward(piece: PatternPart, bytes: Uint8Array, start: number, end: number): number {
  let at = end;
  for (let index = piece.length - 1; index >= 0; index--) {
    if (--at < start || (piece[index] !== bytes[at] && piece[index] !== ANY_CHARACTER)) return -1;
    if (piece[index] === ANY_CHARACTER) while (isContinuationByte(bytes[at])) at--;
  }
  return at;
}

/** Horspool's table: for the byte under a piece's end, how far on the piece can next match. Null if it has a `_`. */
function skipsOf(piece: PatternPart): Uint8Array | null {
  if (piece.includes(ANY_CHARACTER)) return null;
  const skips = new Uint8Array(256).fill(Math.min(255, piece.length));
  for (let index = 0; index < piece.length - 1; index++) skips[piece[index]] = Math.min(255, piece.length - 1 - index);
  return skips;
}

/** Where the piece's first match ends, or -1. */
function search(piece: PatternPart, skips: Uint8Array | null, bytes: Uint8Array, start: number, end: number): number {
  const first = piece[0];
  const reach = piece.length - 1;
  for (let at = start; at + reach < end; at += skips === null ? 1 : skips[bytes[at + reach]]) {
    if (skips !== null && bytes[at + reach] !== piece[reach]) continue;
    if (bytes[at] !== first && (first !== ANY_CHARACTER || isContinuationByte(bytes[at]))) continue;
    const matchEnd = matchForward(piece, bytes, at, end);
    if (matchEnd >= 0) return matchEnd;
    if (reach > LONG_PIECE) countSteps(reach);
  }
  return -1;
}

export function likeTest(pattern: string, escapeCharacter = ""): ByteTest {
  if ([...escapeCharacter].length > 1)
    throw new SctError("value", `the escape ${quote(escapeCharacter)} is not one character`);
  return piecesTest(piecesOf(pattern, escapeCharacter));
}

/** A test for some literal texts in order, with anything between them. An empty first or last one frees that end. */
export function literalsTest(...texts: string[]): ByteTest {
  return piecesTest(texts.map((text) => Int16Array.from(encodeText(text))));
}

function piecesTest(pieces: PatternPart[]): ByteTest {
  const [first, last] = [pieces[0], pieces[pieces.length - 1]];
  if (pieces.length === 1) return (bytes, start, end) => +(matchForward(first, bytes, start, end) === end);
  const middle = pieces.slice(1, -1).filter((piece) => piece.length > 0);
  const skips = middle.map(skipsOf);
  const test: ByteTest = (bytes, start, end) => {
    let at = matchForward(first, bytes, start, end);
    const limit = at < 0 ? -1 : matchBackward(last, bytes, at, end);
    if (limit < 0) return 0;
    // The earliest match of each piece leaves the most room for the rest, so none is ever revisited.
    for (let index = 0; index < middle.length && at >= 0; index++)
      at = search(middle[index], skips[index], bytes, at, limit);
    return +(at >= 0);
  };
  const [longest] = middle.filter((_, index) => skips[index]).sort((one, other) => other.length - one.length);
  return Object.assign(test, {
    needed: longest && Uint8Array.from(longest),
    isEnough: !!longest && middle.length === 1 && first.length + last.length === 0,
  });
}
