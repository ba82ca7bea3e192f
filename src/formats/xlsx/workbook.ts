/** What a sheet's cells refer to: the list of sheets, the shared strings, and which styles mean dates. */
import { posix } from "node:path";
import { dayNumber } from "../../columns/types/calendar";
import { SctError } from "../../errors";
import type { Archive } from "./archive";
import { SharedStrings } from "./shared-strings";
import { allTags, attribute, longText, type Tag, TextRuns, tagsOf } from "./xml";

/** A date is a number in a style that shows it as one. `zeros` is the least digits that a style such as `00000` shows. */
export type Style =
  { readonly kind: "date" | "timestamp" | "time" | "duration" } | { readonly kind: "number"; readonly zeros: number };

export interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
}

export interface Workbook {
  readonly sheets: Sheet[];
  readonly strings: SharedStrings;
  readonly styles: Style[];
  /** The day that the number 0 stands for. */
  readonly epoch: number;
}

interface Relation {
  readonly id?: string;
  readonly type?: string;
  readonly part: string;
}

/** What a workbook's main part says. */
export interface Outline extends Pick<Workbook, "sheets" | "epoch"> {
  readonly main: string;
  readonly tags: Tag[];
  readonly relations: Relation[];
  readonly stringsPart?: string;
  readonly stylesPart?: string;
}

/** Right from March 1900 on: Excel counts a 29 February in that year. */
export const EPOCH_1900 = dayNumber(1899, 12, 30);
export const [MOST_ROWS, MOST_COLUMNS] = [2 ** 20, 2 ** 14];

const [nameOf, idOf, typeOf, targetOf, formatIdOf] = ["name", "[iI]d", "Type", "Target", "numFmtId"].map(attribute);

/** Stands in for the formats that have a number and are not spelled out, East Asian ones included. */
function builtInFormat(id: number): string {
  if (id === 22) return "d h";
  if (id === 46) return "[h]";
  if ((id >= 18 && id <= 21) || id === 45 || id === 47 || id === 32 || id === 33) return "h";
  return (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? "d" : "";
}

function styleOf(format: string): Style {
  if (/\[(h+|m+|s+)\]/i.test(format)) return { kind: "duration" };
  const fields = format.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general|am\/pm/gi, "");
  const hasClock = /[hs]/i.test(fields);
  if (/[dy]/i.test(fields) || (!hasClock && /m/i.test(fields))) return { kind: hasClock ? "timestamp" : "date" };
  return hasClock ? { kind: "time" } : { kind: "number", zeros: /^0+$/.test(format) ? format.length : 0 };
}

/** The codes of a style sheet's number formats by their ids, and its cells' styles in order. */
export function styleTags(tags: readonly Tag[]): { formats: Map<number, string>; styles: Tag[] } {
  const [formats, styles, codeOf] = [new Map<number, string>(), [] as Tag[], attribute("formatCode")];
  let section = "";
  for (const tag of tags) {
    if (tag.name === "numFmts" || tag.name === "cellXfs") section = tag.closes ? "" : tag.name;
    else if (tag.opens && section === "numFmts") formats.set(Number(formatIdOf(tag)), codeOf(tag) ?? "");
    else if (tag.opens && section === "cellXfs" && tag.name === "xf") styles.push(tag);
  }
  return { formats, styles };
}

const STYLE_TAGS = ["numFmts", "numFmt", "cellXfs", "xf"];

async function readStyles(archive: Archive, part: string): Promise<Style[]> {
  const { formats, styles } = styleTags(await allTags(archive, part, ({ name }) => STYLE_TAGS.includes(name)));
  const ids = styles.map((tag) => Number(formatIdOf(tag)));
  const known = new Map([...new Set(ids)].map((id) => [id, styleOf(formats.get(id) ?? builtInFormat(id))]));
  return ids.map((id) => known.get(id) as Style);
}

async function readStrings(archive: Archive, part: string | undefined): Promise<SharedStrings> {
  const strings = archive.source.resources.use(new SharedStrings());
  const runs = new TextRuns(() => longText(archive, `shared string ${strings.count + 1}`));
  for await (const tags of part ? tagsOf(archive, part) : []) {
    for (const tag of tags) {
      runs.see(tag);
      if (tag.name === "si" && tag.closes) strings.add(runs.take());
    }
  }
  strings.endPage();
  return strings;
}

/** The part that lists what `from` refers to. */
export function relationsPart(from: string): string {
  return posix.join(posix.dirname(from), "_rels", `${posix.basename(from)}.rels`);
}

async function relationsOf(archive: Archive, from: string): Promise<Relation[]> {
  const [folder, list] = [posix.dirname(from), relationsPart(from)];
  return (archive.has(list) ? await allTags(archive, list) : []).map((tag) => ({
    id: idOf(tag),
    type: typeOf(tag)?.split("/").at(-1),
    part: posix.resolve("/", folder, targetOf(tag) ?? "").slice(1),
  }));
}

export async function readOutline(archive: Archive): Promise<Outline> {
  const main =
    (await relationsOf(archive, "")).find(({ type }) => type === "officeDocument")?.part ?? "xl/workbook.xml";
  const tags =
    archive.has(main) && main.endsWith(".xml")
      ? await allTags(archive, main, ({ name }) => name !== "definedName")
      : [];
  const relations = await relationsOf(archive, main);
  const byId = new Map(relations.toReversed().map((relation) => [relation.id, relation]));
  const sheets = tags.flatMap((tag): Sheet[] => {
    const relation = tag.name === "sheet" && tag.opens ? byId.get(idOf(tag)) : undefined;
    const isHidden = /hidden/i.test(attribute("state")(tag) ?? "");
    return relation?.type === "worksheet" ? [{ name: nameOf(tag) ?? "", part: relation.part, isHidden }] : [];
  });
  if (sheets.length === 0) {
    throw new SctError("file", `${archive.source.name} is a zip archive, but not an xlsx workbook`, {
      hint: "unpack it first; or, if it is another kind of spreadsheet, save it as .xlsx or CSV",
    });
  }
  const [stringsPart, stylesPart] = ["sharedStrings", "styles"].map(
    (wanted) => relations.find(({ type, part }) => type === wanted && archive.has(part))?.part,
  );
  const is1904 = tags.some((tag) => tag.name === "workbookPr" && /^(1|true)$/.test(attribute("date1904")(tag) ?? ""));
  return { main, tags, relations, sheets, stringsPart, stylesPart, epoch: is1904 ? dayNumber(1904, 1, 1) : EPOCH_1900 };
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const { sheets, stringsPart, stylesPart, epoch } = await readOutline(archive);
  return {
    sheets,
    strings: await readStrings(archive, stringsPart),
    styles: stylesPart ? await readStyles(archive, stylesPart) : [],
    epoch,
  };
}
