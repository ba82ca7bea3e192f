/** What is said of text that is not JSON: what should have come, the likely cause, and the cure. */
import { quote } from "../../errors";

export interface Mistake {
  readonly message: string;
  readonly hint?: string;
}

export const JSON_HINT = "the file must be JSON: an array of objects, or an object on each line";

export const WANTED = {
  record: "a record, which is an object in { },",
  key: "a key in double quotes",
  colon: "a colon",
  value: "a value",
  objectEnd: "a comma or }",
  arrayEnd: "a comma or ]",
} as const;

export type Wanted = keyof typeof WANTED;

/** Where something else came than what was wanted. */
export interface Surprise {
  readonly wanted: Wanted;
  /** The first of the text from there on. */
  readonly rest: string;
  readonly isAfterComma: boolean;
  readonly isBetweenRecords?: boolean;
}

interface Cause extends Required<Mistake> {
  fits(surprise: Surprise): boolean;
}

const QUOTED_CHARACTERS = 20;

export function isTrailingComma({ rest, isAfterComma }: Surprise): boolean {
  return isAfterComma && /^[\]}]/.test(rest);
}

/** The first that fits is told. */
const CAUSES: readonly Cause[] = [
  { fits: isTrailingComma, message: "JSON allows no trailing comma", hint: "remove the comma before the bracket" },
  {
    fits: ({ rest }) => /^(\/[/*]|#)/.test(rest),
    message: "JSON allows no comments",
    hint: "remove the comment",
  },
  {
    fits: ({ rest }) => rest.startsWith("'"),
    message: "JSON allows no single quotes",
    hint: "put keys and strings in double quotes; in Python, write the file with json.dump",
  },
  {
    fits: ({ wanted, rest }) => wanted === "key" && /^[\p{L}\d_$]/u.test(rest),
    message: "JSON allows no unquoted keys",
    hint: "put the key in double quotes",
  },
  {
    fits: ({ rest }) => /^(True|False|None)\b/.test(rest),
    message: "True, False and None are Python, and not JSON",
    hint: "write true, false and null; in Python, write the file with json.dump",
  },
  {
    fits: ({ wanted, rest, isBetweenRecords }) => wanted === "arrayEnd" && !!isBetweenRecords && /^[[{]/.test(rest),
    message: "a comma is missing between two records",
    hint: "add the comma, or remove the [ ] around records that are one on each line",
  },
  {
    fits: ({ wanted, rest }) => (wanted === "objectEnd" ? /^"/ : /^["[{]/).test(rest) && wanted.endsWith("End"),
    message: "a comma is missing",
    hint: 'add the comma; a quote inside a string is written \\"',
  },
  {
    fits: ({ wanted, rest, isAfterComma }) => wanted === "record" && rest.startsWith(",") && !isAfterComma,
    message: "only the records of an array have commas between them",
    hint: "remove the comma, or put [ ] around the records",
  },
];

export function shouldCome({ wanted, rest }: Pick<Surprise, "wanted" | "rest">): string {
  const [text] = rest.slice(0, QUOTED_CHARACTERS).split(/[\r\n]/);
  return `${WANTED[wanted]} should come ${text === "" ? "before the end" : `where ${quote(text)} does`}`;
}

export function mistakeOf(surprise: Surprise): Mistake {
  const cause = CAUSES.find(({ fits }) => fits(surprise));
  return { message: `${shouldCome(surprise)}${cause ? `: ${cause.message}` : ""}`, hint: cause?.hint };
}

export function cutShort(symptom: string, part: "file" | "line" = "file"): Mistake {
  return {
    message: `${symptom}: the ${part} is cut short`,
    hint: "copy or write the file again, or add what is missing",
  };
}

export const OPEN_STRING = "a string is never closed";
export const OPEN_BRACKET = "a bracket is never closed";
export const BROKEN_LINE: Mistake = {
  message: "a string is not closed on its line",
  hint: "add the closing quote if the line is cut short; a line end inside a string is written \\n",
};
