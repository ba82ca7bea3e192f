/**
 * Brings text to UTF-8. An encoding that is marked or named is converted as the file is read. Anything else is taken
 * for UTF-8, and each block's stray bytes for Windows-1252, so that it does not matter how late the first one comes.
 */
import { isUtf8 } from "node:buffer";
import { encodeText, isContinuationByte } from "../../columns/types/text";
import { untouchedBytes } from "../../columns/vector/page-release";
import { type Notice, quote, SctError } from "../../errors";
import { countLines, Fault, LINE_FEED, RETURN } from "../fields/faults";
import type { ByteSource } from "./byte-source";
import { chunksOf, sourceOf, startsWith } from "./streams";

const NAMING_HINT = "name its encoding, as in encoding='gbk', 'shift_jis', 'windows-1251' or 'windows-1252'";
const ALIASES: Record<string, string> = {
  cp932: "shift_jis",
  cp936: "gbk",
  cp949: "euc-kr",
  cp950: "big5",
  "latin-1": "latin1",
  utf16: "utf-16",
  "utf-8-sig": "utf-8",
};

export const WINDOWS_1252_NOTE: Notice = {
  message: "read the bytes that are not UTF-8 as Windows-1252",
  hint: "encoding='windows-1251' or the like names another encoding",
};

function decoderFor(encoding: string, fatal: boolean): TextDecoder {
  return new TextDecoder(encoding as "utf-8", { fatal });
}

/** The standard name for one that a user wrote. */
export function encodingNamed(name: string): string {
  try {
    return decoderFor(ALIASES[name.toLowerCase()] ?? name, true).encoding;
  } catch {
    throw new SctError("value", `there is no encoding ${quote(name)}`, {
      hint: "the usual ones are utf-8, utf-16, windows-1252, windows-1251, gbk, shift_jis, big5 and euc-kr",
    });
  }
}

function markedEncoding(head: Uint8Array): string | undefined {
  if (startsWith(head, "\xef\xbb\xbf")) return "utf-8";
  return startsWith(head, "\xff\xfe") ? "utf-16le" : startsWith(head, "\xfe\xff") ? "utf-16be" : undefined;
}

/** With no mark, UTF-16 shows in the zero beside each ASCII character, all on one side. */
function unmarkedEncoding(head: Uint8Array): string {
  const [even, odd] = [0, 1].map((side) => head.filter((byte, index) => byte === 0 && index % 2 === side).length);
  const isWide = Math.max(even, odd) > Math.max(1, head.length / 4, 8 * Math.min(even, odd));
  return isWide ? (odd > even ? "utf-16le" : "utf-16be") : "utf-8";
}

async function* transcode(source: ByteSource, encoding: string): AsyncGenerator<Uint8Array> {
  const decoder = decoderFor(encoding, true);
  let lines = 0;
  const convert = (chunk?: Uint8Array): Uint8Array => {
    try {
      const bytes = encodeText(decoder.decode(chunk, { stream: chunk !== undefined }));
      lines += countLines(bytes) - (bytes.at(-1) === RETURN ? 1 : 0);
      return bytes;
    } catch {
      const good = decoderFor(encoding, false).decode(chunk).split("\ufffd", 1)[0];
      const line = lines + countLines(encodeText(good)) + 1;
      throw new SctError("file", `${source.name}, line ${line}: the text is not ${encoding}`, { hint: NAMING_HINT });
    }
  };
  for await (const chunk of chunksOf(source)) yield convert(chunk);
  yield convert();
}

/** The source, which starts with `head`, as UTF-8. A byte-order mark outranks `named`. */
export function decoded(source: ByteSource, head: Uint8Array, named?: string): { source: ByteSource; label: string } {
  if (startsWith(head, "\xff\xfe\0\0") || startsWith(head, "\0\0\xfe\xff"))
    throw new SctError("file", `${source.name} is UTF-32, which cannot be read`, { hint: "save it as UTF-8" });
  const label = markedEncoding(head) ?? named ?? unmarkedEncoding(head);
  return { source: label === "utf-8" ? source : sourceOf(source, transcode(source, label)), label };
}

/** The length of the UTF-8 character at `at`, which is not ASCII, or 0 if there is none. */
function characterLength(bytes: Uint8Array, at: number): number {
  const length = bytes[at] >= 0xf0 ? 4 : bytes[at] >= 0xe0 ? 3 : 2;
  return isContinuationByte(bytes[at + 1]) && isUtf8(bytes.subarray(at, at + length)) ? length : 0;
}

/** Western words have an accent here and there. Other scripts' code pages give runs of this many different bytes. */
const FOREIGN_RUN = 4;
/** Windows-1252 has no character for these, and Shift-JIS is full of them. */
const UNASSIGNED = [0x81, 0x8d, 0x8f, 0x90, 0x9d];

function isVaried(run: Uint8Array): boolean {
  const seen = new Set<number>();
  return run.some((byte) => seen.add(byte).size >= FOREIGN_RUN);
}

/** `bytes` itself if it is UTF-8. Throws a `Fault` unless the rest is allowed to be Windows-1252, and looks it. */
export function toUtf8(bytes: Uint8Array, isStrict = false): Uint8Array {
  if (isUtf8(bytes)) return bytes;
  const upperBytes = Uint8Array.from({ length: 128 }, (_, index) => 128 + index);
  const upperHalf = Array.from(decoderFor("windows-1252", false).decode(upperBytes), (each) => encodeText(each));
  const output = untouchedBytes(bytes.length * 3);
  let [length, strays, foreign, firstAt] = [0, 0, 0, -1];
  for (let at = 0; at < bytes.length; ) {
    const start = at;
    const before = strays;
    while (bytes[at] >= 0x80) {
      const end = at + characterLength(bytes, at);
      if (end === at) {
        if (strays++ === 0) firstAt = at;
        if (UNASSIGNED.includes(bytes[at])) foreign += FOREIGN_RUN;
        const character = upperHalf[bytes[at++] - 0x80];
        for (let index = 0; index < character.length; index++) output[length++] = character[index];
      } else while (at < end) output[length++] = bytes[at++];
    }
    if (at - start >= FOREIGN_RUN && isVaried(bytes.subarray(start, at))) foreign += strays - before;
    while (at < bytes.length && bytes[at] < 0x80) output[length++] = bytes[at++];
  }
  if (!isStrict && foreign * 2 <= strays) return output.subarray(0, length);
  throw new Fault(
    firstAt,
    `the text is not UTF-8${isStrict ? "" : ", and does not look like Windows-1252"}`,
    NAMING_HINT,
  );
}

/** A source of UTF-8 as pieces of text, for readers that parse on this thread. */
export async function* textOf(source: ByteSource, isStrict: boolean, notes: Notice[]): AsyncGenerator<string> {
  let [rest, lines, isFirst]: [Uint8Array, number, boolean] = [new Uint8Array(0), 0, true];
  const convert = (bytes: Uint8Array): string => {
    try {
      const converted = toUtf8(bytes, isStrict);
      if (converted !== bytes && !notes.includes(WINDOWS_1252_NOTE)) notes.push(WINDOWS_1252_NOTE);
      const text = Buffer.from(converted).toString();
      lines += countLines(bytes);
      return isFirst ? text.replace(/^\ufeff/, "") : text;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      const line = lines + countLines(bytes.subarray(0, error.offset)) + 1;
      throw new SctError("file", `${source.name}, line ${line}: ${error.message}`, { hint: error.hint });
    } finally {
      isFirst = false;
    }
  };
  for await (const chunk of chunksOf(source)) {
    const bytes = Buffer.concat([rest, chunk]);
    // A piece ends neither inside a character nor inside a CRLF.
    let end = bytes.length - 1;
    for (let step = 0; step < 3 && end > 0 && isContinuationByte(bytes[end]); step++) end--;
    if (bytes[end] === LINE_FEED && bytes[end - 1] === RETURN) end--;
    rest = bytes.subarray(end);
    if (end > 0) yield convert(bytes.subarray(0, end));
  }
  yield convert(rest);
}
