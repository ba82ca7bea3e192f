/** Code points, bytes, their spellings as text, and hashes. */
import { byteLengths } from "../../../columns/kernels/texts";
import type { Exact } from "../../../columns/types/exact";
import { BIGINT, HUGEINT, isWhole, MAX_STORED_PRECISION, TEXT, type Type } from "../../../columns/types/types";
import { quote, SctError } from "../../../errors";
import { type FunctionDefinition, type Implementation, scalar } from "../../definition";
import { about, generic, resultType, taking } from "../../shorthand";
import { unsignedBits } from "../integers";

function character(code: Exact): string {
  if (code >= 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(Number(code));
  throw new SctError("value", `${code} is not the code point of a character`);
}

function hexOfText(text: string): string {
  return Buffer.from(text).toString("hex");
}

function widthBytes(type: Type): number {
  if (type.kind === "integer" || type.kind === "float") return type.bits >> 3;
  if (type.kind === "decimal") return type.precision <= MAX_STORED_PRECISION ? 8 : 16;
  return { null: 1, boolean: 1, text: 0, date: 4, time: 8, timestamp: 16, interval: 16 }[type.kind];
}

function rawHex(type: Type): Implementation {
  if (type.kind === "text") return taking([TEXT], TEXT, hexOfText);
  const width = widthBytes(type);
  return taking([type], TEXT, (value: Exact) => {
    if (type.kind === "float")
      return Buffer.from((width === 4 ? Float32Array : Float64Array).of(Number(value) + 0).buffer).toString("hex");
    const digits = BigInt.asUintN(width * 8, BigInt(value))
      .toString(16)
      .padStart(width * 2, "0");
    return Buffer.from(digits, "hex").reverse().toString("hex");
  });
}

function decoding(encoding: "hex" | "base64"): Implementation {
  return taking([TEXT], TEXT, (text: string) => {
    const bytes = Buffer.from(text, encoding);
    // Decoding passes over what it cannot read, so only encoding again shows that it read everything.
    const plain = (spelling: string): string =>
      encoding === "hex" ? spelling.toLowerCase() : spelling.replace(/==?$/, "");
    if (plain(Buffer.from(bytes.toString()).toString(encoding)) === plain(text)) return bytes.toString();
    throw new SctError("value", `${quote(text)} is not UTF-8 text in ${encoding}`);
  });
}

function hash(name: "md5" | "sha1" | "sha256", start: string): FunctionDefinition {
  return scalar(
    about(`${name}(s)`, `The ${name.toUpperCase().replace("SHA", "SHA-")} hash of the UTF-8 bytes, in hexadecimal.`, [
      `left(${name}('abc'), 8)`,
      start,
    ]),
    taking([TEXT], TEXT, (text: string) => Bun.CryptoHasher.hash(name, text, "hex")),
  );
}

export function encodings(): FunctionDefinition[] {
  return [
    scalar(
      about(
        "ascii(s)",
        "The code point of the first character, or 0 for empty text.",
        ["ascii('é')", "233"],
        "unicode",
        "ord",
      ),
      taking([TEXT], BIGINT, (text: string) => text.codePointAt(0) ?? 0),
    ),
    generic(about("chr(n, ...)", "The characters with these code points.", ["chr(20013)", "中"], "char"), (types) =>
      types.length > 0 && types.every(isWhole)
        ? taking(
            types.map(() => BIGINT),
            TEXT,
            (...codes: Exact[]) => codes.map(character).join(""),
          )
        : undefined,
    ),
    scalar(about("octet_length(s)", "The number of bytes in UTF-8.", ["octet_length('中文')", "6"], "strlen"), {
      ...taking([TEXT], BIGINT, (text: string) => Buffer.byteLength(text)),
      range: () => ({ min: 0, max: 2 ** 31 - 1 }),
      onEntries: () => byteLengths,
    }),
    scalar(
      about("bit_length(s)", "The number of bits in UTF-8.", ["bit_length('ab')", "16"]),
      taking([TEXT], BIGINT, (text: string) => Buffer.byteLength(text) * 8),
    ),
    generic(
      about(
        "raw2hex(x)",
        "The little-endian bytes of a value at its type's width, or the UTF-8 bytes of text, in hexadecimal.",
        ["raw2hex(x2u16(258))", "0201"],
      ),
      (types) => (types.length === 1 ? rawHex(resultType(types[0])) : undefined),
    ),
    scalar(
      about("hex(x)", "An integer, or the UTF-8 bytes of text, in upper-case hexadecimal.", ["hex(255)", "FF"]),
      taking([HUGEINT], TEXT, (value: Exact) => unsignedBits(value).toString(16).toUpperCase()),
      taking([TEXT], TEXT, (text: string) => hexOfText(text).toUpperCase()),
    ),
    scalar(
      about("to_hex(n)", "An integer in lower-case hexadecimal.", ["to_hex(255)", "ff"]),
      taking([HUGEINT], TEXT, (value: Exact) => unsignedBits(value).toString(16)),
    ),
    scalar(
      about("bin(n)", "An integer in binary.", ["bin(5)", "101"], "to_binary"),
      taking([HUGEINT], TEXT, (value: Exact) => unsignedBits(value).toString(2)),
    ),
    scalar(
      about("unhex(s)", "The text whose UTF-8 bytes s spells in hexadecimal.", ["unhex('6162')", "ab"], "from_hex"),
      decoding("hex"),
    ),
    scalar(
      about("to_base64(s)", "The UTF-8 bytes in Base64.", ["to_base64('ab')", "YWI="], "base64"),
      taking([TEXT], TEXT, (text: string) => Buffer.from(text).toString("base64")),
    ),
    scalar(
      about("from_base64(s)", "The text whose UTF-8 bytes s spells in Base64.", ["from_base64('YWI=')", "ab"]),
      decoding("base64"),
    ),
    hash("md5", "90015098"),
    hash("sha1", "a9993e36"),
    hash("sha256", "ba7816bf"),
    scalar(
      about("uuid()", "A random UUID as text, different in each row.", ["length(uuid())", "36"], "gen_random_uuid"),
      { ...taking([], TEXT, () => crypto.randomUUID()), volatile: true },
    ),
  ];
}
