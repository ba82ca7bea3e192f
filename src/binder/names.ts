/** How a written name finds what it means: exactly, or else as the only name that differs from it by case. */
import { nearest, quote, SctError, type Span, SQL_STATES } from "../errors";

/** The items that `text` could mean. More than one makes it ambiguous. */
export function matchName<Item>(text: string, items: readonly Item[], nameOf: (item: Item) => string): Item[] {
  const exact = items.filter((item) => nameOf(item) === text);
  if (exact.length > 0) return exact;
  const lower = text.toLowerCase();
  return items.filter((item) => nameOf(item).toLowerCase() === lower);
}

const LISTED_NAMES = 8;
const UNKNOWN_STATES: Record<string, string> = { table: SQL_STATES.unknownTable, column: SQL_STATES.unknownColumn };

/** A name as it must be typed. */
export function spell(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_$]*$/u.test(name) ? name : `[${name.replaceAll("]", "]]")}]`;
}

export function unknownName(noun: string, text: string, known: readonly string[], span?: Span): SctError {
  const names = [...new Set(known)];
  const meant = nearest(text, names);
  const listed = `${names.slice(0, LISTED_NAMES).map(spell).join(", ")}${names.length > LISTED_NAMES ? ", …" : ""}`;
  const hint = meant ? `did you mean ${spell(meant)}?` : names.length > 0 ? `the ${noun}s are ${listed}` : undefined;
  return new SctError("name", `there is no ${noun} ${quote(text)}`, { hint, span, sqlState: UNKNOWN_STATES[noun] });
}

export function ambiguousName(noun: string, text: string, choices: readonly string[], span?: Span): SctError {
  const distinct = [...new Set(choices)];
  const hint = distinct.length > 1 ? `write ${distinct.join(" or ")}` : "give each its own name with as";
  return new SctError("name", `the ${noun} name ${quote(text)} is ambiguous`, { hint, span });
}

type Written = Span & { readonly text: string };

interface Named {
  readonly name: string;
}

export function namesOf(items: readonly Named[]): string[] {
  return items.map(({ name }) => name);
}

/** The one item that a name means, if there is one. */
export function findNamed<Item extends Named>(noun: string, name: Written, items: readonly Item[]): Item | undefined {
  const found = matchName(name.text, items, (item) => item.name);
  if (found.length > 1) throw ambiguousName(noun, name.text, namesOf(found).map(spell), name);
  return found[0];
}

export function requireNamed<Item extends Named>(noun: string, name: Written, items: readonly Item[]): Item {
  const found = findNamed(noun, name, items);
  if (!found) throw unknownName(noun, name.text, namesOf(items), name);
  return found;
}

/** The one of some words that a name means. */
export function requireWord<Word extends string>(noun: string, name: Written, words: readonly Word[]): Word {
  const items = words.map((word) => ({ name: word }));
  return requireNamed(noun, name, items).name;
}
