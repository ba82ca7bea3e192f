/**
 * Adds a sheet to a workbook. The lists of sheets, relations, content types and styles gain entries at their ends, so
 * that every index into them holds. All other parts are copied as they are stored.
 */
import { statSync } from "node:fs";
import { posix } from "node:path";
import { quote, SctError } from "../../errors";
import type { Writer } from "../format";
import { type ByteSource, openByteSource } from "../io/byte-source";
import type { Pacer } from "../io/pacer";
import { chunksOf, readAt, startsWith } from "../io/streams";
import { Archive, damaged, type StoredPart } from "./archive";
import {
  type CellStyles,
  CONTENT_TYPES,
  type CopiedPart,
  cellStyleTag,
  contentTypeTag,
  FIRST_CUSTOM_FORMAT,
  NAMESPACES,
  NUMBER_FORMATS,
  numberFormatTag,
  OWN_STYLES,
  ownStyleSheet,
  relationTag,
  type Surroundings,
  sheetName,
} from "./parts";
import { readOutline, relationsPart, styleTags } from "./workbook";
import { writeSheet, writeXlsx } from "./writer";
import { allTags, attribute, escaped, type Tag, withChild } from "./xml";

/** Those of Excel's "Strict Open XML". */
const STRICT_NAMESPACES: typeof NAMESPACES = {
  main: "http://purl.oclc.org/ooxml/spreadsheetml/main",
  relations: "http://purl.oclc.org/ooxml/officeDocument/relationships",
};

/** The parts that are being changed. */
class Edits {
  readonly parts: Record<string, string> = {};

  constructor(readonly archive: Archive) {}

  async text(part: string): Promise<string> {
    return this.parts[this.archive.spelling(part)] ?? (await Array.fromAsync(this.archive.text(part))).join("");
  }

  async add(part: string, parent: string, child: string, place: "first" | "last" = "last"): Promise<void> {
    const xml = withChild(await this.text(part), parent, child, place);
    if (!xml) throw damaged(this.archive.source, `${part} lacks <${parent}>`);
    this.parts[this.archive.spelling(part)] = xml;
  }
}

function firstFree(nameOf: (count: number) => string, isTaken: (name: string) => boolean, from = 1): string {
  let count = from;
  while (isTaken(nameOf(count))) count++;
  return nameOf(count);
}

function numberAfter(tags: readonly Tag[], name: string, least: number): number {
  const read = attribute(name);
  return tags.reduce((next, tag) => Math.max(next, Number(read(tag)) + 1 || 0), least);
}

function freeSheetName(path: string, names: readonly string[], given: string | number | undefined): string {
  const holder = (name: string): string | undefined => names.find((each) => each.toLowerCase() === name.toLowerCase());
  if (given === undefined)
    return firstFree(
      (count) => `Sheet${count}`,
      (name) => holder(name) !== undefined,
      names.length + 1,
    );
  const taken = holder(sheetName(given));
  if (taken === undefined) return String(given);
  throw new SctError("file", `${path} already has a sheet named ${quote(taken)}`, {
    hint: "give another name with sheet=, or leave out append=true to replace the whole workbook",
  });
}

/** Styles that are there already are used again, since Excel takes only some 200 number formats. */
async function addStyles(edits: Edits, part: string): Promise<CellStyles> {
  const tags = await allTags(edits.archive, part);
  const { formats, styles } = styleTags(tags);
  if (styles.length === 0) throw damaged(edits.archive.source, `${part} has no cell styles`);
  if (!tags.some(({ name }) => name === "numFmts"))
    await edits.add(part, "styleSheet", '<numFmts count="0"/>', "first");
  let [nextFormat, nextStyle] = [numberAfter(tags, "numFmtId", FIRST_CUSTOM_FORMAT), styles.length];
  const formatId = async (code: string): Promise<number> => {
    for (const [id, other] of formats) if (other === code) return id;
    await edits.add(part, "numFmts", numberFormatTag(nextFormat, code));
    return nextFormat++;
  };
  const styleIndex = async (format: number | string): Promise<number> => {
    const wanted = cellStyleTag(typeof format === "number" ? format : await formatId(format));
    const index = styles.findIndex(({ attributes }) => `<xf${attributes}>` === wanted);
    if (index >= 0) return index;
    await edits.add(part, "cellXfs", wanted);
    return nextStyle++;
  };
  return {
    text: await styleIndex(NUMBER_FORMATS.text),
    date: await styleIndex(NUMBER_FORMATS.date),
    timestamp: await styleIndex(NUMBER_FORMATS.timestamp),
    time: await styleIndex(NUMBER_FORMATS.time),
  };
}

/** The workbook is opened again, since an export may fail before it comes to this. A change to it is seen at the end. */
async function* copiesOf({ name, pacer }: ByteSource, parts: readonly StoredPart[]): AsyncGenerator<CopiedPart> {
  const source = openByteSource(name, pacer);
  try {
    for (const part of parts) yield { part, pieces: chunksOf(source, part.start, part.start + part.storedBytes) };
  } finally {
    source.close();
  }
}

async function withNewSheet(archive: Archive, given: string | number | undefined): Promise<Surroundings> {
  const [{ main, tags, relations, stylesPart, epoch }, edits] = [await readOutline(archive), new Edits(archive)];
  const isStrict = tags.some((tag) => tag.name === "workbook" && tag.attributes.includes(STRICT_NAMESPACES.main));
  const namespaces = isStrict ? STRICT_NAMESPACES : NAMESPACES;
  // Charts have sheets too, whose names are as much taken.
  const sheets = tags.filter(({ name, opens }) => name === "sheet" && opens);
  const name = freeSheetName(
    archive.source.name,
    sheets.map((tag) => attribute("name")(tag) ?? ""),
    given,
  );
  const ids = new Set(relations.map(({ id }) => id));
  const addPart = async (stem: string, type: string): Promise<{ id: string; part: string }> => {
    const partOf = (target: string): string => posix.join(posix.dirname(main), target);
    const target = firstFree(
      (count) => `${stem}${count}.xml`,
      (each) => archive.has(partOf(each)),
    );
    const id = firstFree(
      (count) => `rId${count}`,
      (each) => ids.has(each),
    );
    ids.add(id);
    await edits.add(CONTENT_TYPES, "Types", contentTypeTag(partOf(target), type));
    await edits.add(relationsPart(main), "Relationships", relationTag(id, type, target, namespaces.relations));
    return { id, part: partOf(target) };
  };
  const { id, part: sheetPart } = await addPart("worksheets/sheet", "worksheet");
  const attributes = `name="${escaped(name)}" sheetId="${numberAfter(sheets, "sheetId", 1)}" r:id="${id}"`;
  await edits.add(main, "sheets", `<sheet xmlns:r="${namespaces.relations}" ${attributes}/>`);
  const styles = stylesPart ? await addStyles(edits, stylesPart) : OWN_STYLES;
  if (!stylesPart) edits.parts[(await addPart("styles", "styles")).part] = ownStyleSheet(namespaces.main);
  const stored = await Array.fromAsync(archive.storedParts((part) => !Object.hasOwn(edits.parts, part)));
  const copied = (): AsyncIterable<CopiedPart> => copiesOf(archive.source, stored);
  return { parts: edits.parts, copied, sheetPart, namespace: namespaces.main, styles, epoch };
}

/** What changes when a file does. Undefined if there is none. */
function versionOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
}

async function readSurroundings(path: string, sheet: string | number | undefined, pacer: Pacer): Promise<Surroundings> {
  const refusal = new SctError("file", `${path} is not an xlsx workbook, so a sheet cannot be added to it`, {
    hint: "save it as .xlsx with no password, or leave out append=true to replace it",
  });
  // Opening a pipe would wait for a writer.
  if (!statSync(path).isFile()) throw refusal;
  const source = openByteSource(path, pacer);
  try {
    if (!startsWith(await readAt(source, 0, 2), "PK")) throw refusal;
    return await withNewSheet(await Archive.open(source), sheet);
  } finally {
    source.close();
  }
}

/** Writes the workbook that is now at `path`, if there is one, with another sheet. */
export async function appendingWriter(path: string, sheet: string | number | undefined, pacer: Pacer): Promise<Writer> {
  const version = versionOf(path);
  const surroundings = version === undefined ? undefined : await readSurroundings(path, sheet, pacer);
  return (emit, columns, options) => {
    const file = surroundings ? writeSheet(emit, columns, options, surroundings) : writeXlsx(emit, columns, options);
    return {
      ...file,
      finish() {
        file.finish();
        if (versionOf(path) !== version)
          throw new SctError("file", `${path} was changed while the sheet was being written`, {
            hint: "it is left as it is, so run the export again",
          });
      },
    };
  };
}
