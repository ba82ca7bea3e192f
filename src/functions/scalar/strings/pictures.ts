/** TARGIT's `format(value, picture)`, whose pictures are those of .NET and of spreadsheets: `#,##0.00`, `dd MMM yyyy`. */
import { type Exact, multiply } from "../../../columns/types/exact";
import { formatValue } from "../../../columns/types/format";
import { isNumeric, TEXT, type Type } from "../../../columns/types/types";
import { quote, SctError } from "../../../errors";
import type { FunctionDefinition } from "../../definition";
import { generic, internal, remembering, taking } from "../../shorthand";
import { fixed, MAX_PLACES } from "./templates";

interface Section {
  readonly before: string;
  readonly after: string;
  readonly wholeDigits: number;
  readonly isGrouped: boolean;
  readonly leastPlaces: number;
  readonly places: number;
}

/** A section without digits is just its text. */
function sectionOf(text: string): Section | string {
  const [, before, whole, fraction = "", after] =
    /^([^#0]*?)([#0][#0,]*|(?=\.[#0]))(?:\.([#0]+))?([^#0]*)$/.exec(text) ?? [];
  if (before === undefined && !/[#0]/.test(text) && !/^[a-z]\d*$/i.test(text)) return text;
  if (before === undefined || whole.endsWith(",") || fraction.length > MAX_PLACES || /^[a-z]0$/i.test(text))
    throw new SctError("value", `${quote(text)} is not a picture of a number`, {
      hint: "write one such as #,##0.00 or 0.0%",
    });
  return {
    before,
    after,
    wholeDigits: whole.replaceAll(",", "").replace(/^#+/, "").length,
    isGrouped: whole.includes(","),
    leastPlaces: fraction.lastIndexOf("0") + 1,
    places: fraction.length,
  };
}

const sectionsOf = remembering((picture: string) => picture.split(";").map(sectionOf));

/** A second section is for negative numbers, and a third for zero. */
function pictured(type: Type, value: Exact, picture: string): string {
  if (!Number.isFinite(Number(value))) return formatValue(type, value);
  const sections = sectionsOf(picture);
  const section = sections[value < 0 ? 1 : value > 0 ? 0 : 2] ?? sections[0];
  if (typeof section === "string") return section;
  const { before, after, leastPlaces } = section;
  const [size, factor] = [value < 0 ? -value : value, (before + after).includes("%") ? 100 : 1];
  const scaled = type.kind === "float" ? Number(size) * factor : multiply(size, factor);
  const [digits, decimals = ""] = fixed(type, scaled, section.places).split(".");
  const padded = digits.replace(/^0$/, "").padStart(section.wholeDigits, "0");
  const whole = section.isGrouped ? padded.replace(/\B(?=(\d{3})+$)/g, ",") : padded;
  const fraction = decimals.slice(0, leastPlaces) + decimals.slice(leastPlaces).replace(/0+$/, "");
  const sign = value < 0 && sections.length === 1 && /[1-9]/.test(digits + decimals) ? "-" : "";
  return `${sign}${before}${whole}${fraction && "."}${fraction}${after}`;
}

export function numberPictures(): FunctionDefinition {
  return generic(internal("number by picture"), ([type]) =>
    isNumeric(type)
      ? taking([type, TEXT], TEXT, (value: Exact, picture: string) => pictured(type, value, picture))
      : undefined,
  );
}
