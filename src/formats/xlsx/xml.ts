/** As much of XML as a workbook needs: its tags in order, with the text before each. Prefixes are ignored. */
import { plural, SctError } from "../../errors";
import { MAX_RECORD_BYTES } from "../fields/faults";
import { type Archive, damaged } from "./archive";

export interface Tag {
  readonly name: string;
  /** Both are true of `<a/>`. */
  readonly opens: boolean;
  readonly closes: boolean;
  /** These two are as they were written. */
  readonly attributes: string;
  readonly before: string;
}

const TAG =
  /([^<]*(?:<!\[CDATA\[[\s\S]*?\]\]>[^<]*)*)<(?:!--[\s\S]*?-->|(?!!\[|!--)(\/?)(?:[\w.-]+:)?([^\s/<>]+)((?:[^"'<>]+(?=["'>])|"[^"<]*"|'[^'<]*')*)>)/y;
const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
const ESCAPE = /<!\[CDATA\[([\s\S]*?)\]\]>|&(?:#(x?)([\da-f]{1,7})|(lt|gt|amp|quot|apos));|_x([\da-f]{4})_|\r\n?/gi;
const ESCAPE_START = /[<&_\r]/;

/** Of a part that is held whole. */
const [MOST_TAGS, MOST_CHARACTERS] = [500_000, 32 * 2 ** 20];

export function longText({ source }: Archive, place: string): SctError {
  return new SctError("file", `${source.name}, ${place}: the text is longer than the limit of 64 MB`, {
    hint: "a spreadsheet's cell holds 32,767 characters, so the file may be damaged; write it again",
  });
}

/** The whole tags at the start of some text, and the rest of it. */
function splitTags(text: string): { tags: Tag[]; rest: string } {
  const tags: Tag[] = [];
  let at = 0;
  TAG.lastIndex = 0;
  for (let match = TAG.exec(text); match; match = TAG.exec(text)) {
    const [, before, slash, name = "", attributes = ""] = match;
    tags.push({ name, opens: slash === "", closes: slash === "/" || attributes.endsWith("/"), attributes, before });
    at = TAG.lastIndex;
  }
  return { tags, rest: text.slice(at) };
}

/** A part's tags, many at a time. */
export async function* tagsOf(archive: Archive, part: string): AsyncGenerator<Tag[]> {
  let [text, triedLength, hasTagEnd] = ["", 0, false];
  for await (const more of archive.text(part)) {
    text += more;
    hasTagEnd ||= more.includes(">");
    // Each try starts from the last whole tag, so a long text is tried only as it grows by half.
    if (hasTagEnd && (text.length >= triedLength * 1.5 || text.length > MAX_RECORD_BYTES)) {
      const { tags, rest } = splitTags(text);
      [text, triedLength, hasTagEnd] = [rest, rest.length, false];
      yield tags;
    }
    if (text.length > MAX_RECORD_BYTES) throw longText(archive, part);
  }
  const { tags, rest } = splitTags(text);
  yield tags;
  if (rest.trim() !== "") throw damaged(archive.source, `${part} is not XML`);
}

export async function allTags(archive: Archive, part: string, isWanted = (_tag: Tag): boolean => true): Promise<Tag[]> {
  const all: Tag[] = [];
  let characters = 0;
  for await (const tags of tagsOf(archive, part)) {
    const wanted = tags.filter(isWanted);
    for (const tag of wanted) all.push(tag);
    // A tag holds on to all the text that it was cut from.
    if (wanted.length > 0) for (const { before, attributes } of tags) characters += before.length + attributes.length;
    if (all.length > MOST_TAGS || characters > MOST_CHARACTERS)
      throw new SctError(
        "file",
        `${archive.source.name}, ${part}: it has more than the limit of ${plural(MOST_TAGS, "tag")} or 32 MB`,
        {
          hint: "copy the sheet's values to a new workbook, or save it as CSV",
        },
      );
  }
  return all;
}

/** Undoes XML's escapes, and Excel's `_x000D_` for what XML cannot hold. */
export function unescaped(text: string): string {
  if (!ESCAPE_START.test(text)) return text;
  return text.replace(ESCAPE, (_, data?: string, isHex?: string, digits?: string, entity?: string, unit?: string) => {
    if (digits) return String.fromCodePoint(Math.min(0x10ffff, Number.parseInt(digits, isHex ? 16 : 10) || 0xfffd));
    if (unit) return String.fromCharCode(Number.parseInt(unit, 16));
    return data ?? (entity ? ENTITIES[entity.toLowerCase()] : "\n");
  });
}

export function escaped(text: string): string {
  return text
    .replace(
      /[^\t\n -\ufffd]|_(?=x[\da-f]{4})/gi,
      (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
    )
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Makes the reader of one attribute. */
export function attribute(name: string): (tag: Tag) => string | undefined {
  const pattern = new RegExp(`[\\s:]${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)')`);
  return ({ attributes }) => {
    const match = pattern.exec(attributes);
    return match ? unescaped(match[1] ?? match[2]) : undefined;
  };
}

/**
 * Adds an empty element to the first one named `parent`, with that one's prefix, and adds to its `count` if it has one.
 * The rest of the text stays as it is. Undefined if there is no such element.
 */
export function withChild(xml: string, parent: string, child: string, place: "first" | "last"): string | undefined {
  const pattern = new RegExp(`<((?:[\\w.-]+:)?)${parent}(\\s[^>]*?)?(?:/>|>([\\s\\S]*?)</\\1${parent}\\s*>)`);
  if (!pattern.test(xml)) return undefined;
  return xml.replace(pattern, (_, prefix: string, attributes: string = "", children: string = "") => {
    const counted = attributes.replace(/(?<=\scount=["'])\d+/, (count) => String(Number(count) + 1));
    const added = `<${prefix}${child.slice(1)}`;
    return `<${prefix}${parent}${counted}>${place === "first" ? added + children : children + added}</${prefix}${parent}>`;
  });
}

/** Gathers the runs of a string, without the phonetic guides that Japanese ones have. */
export class TextRuns {
  private text = "";
  private isGuide = false;

  constructor(private readonly tooLong: () => Error) {}

  see({ name, opens, closes, before }: Tag): void {
    if (name === "rPh") this.isGuide = !closes;
    else if (name === "t" && !opens && !this.isGuide) this.text += unescaped(before);
    if (this.text.length > MAX_RECORD_BYTES) throw this.tooLong();
  }

  take(): string {
    const { text } = this;
    this.text = "";
    return text.toWellFormed();
  }
}
