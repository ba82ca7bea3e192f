/** The keys of a JSON file. Each is a column, however late it comes. */
import { MAX_COLUMNS } from "../../storage/table/schema";
import { distinctNames } from "../table-detection";

/** A key as it is written, quotes included, or the number of an array's element; and its field. */
export type Spelling = readonly [string, number];

export function keyOf(spelling: string): string {
  if (!spelling.startsWith('"')) return `column${spelling}`;
  if (!spelling.includes("\\")) return spelling.slice(1, -1);
  const escaped = spelling.replace(/[^ -\uffff]/g, (control) => JSON.stringify(control).slice(1, -1));
  return (JSON.parse(escaped) as string).toWellFormed();
}

export class Keys {
  readonly names: string[] = [];
  readonly spellings: Spelling[] = [];
  private readonly fields = new Map<string, number>();
  private readonly spelled = new Set<string>();

  /** Those past the limit are left for the block's reader to refuse, which knows their line. */
  learn(spellings: readonly string[]): void {
    const { names, fields } = this;
    for (const spelling of spellings) {
      const key = keyOf(spelling);
      if (this.spelled.has(spelling) || (!fields.has(key) && names.length === MAX_COLUMNS)) continue;
      if (!fields.has(key)) {
        const isFree = key.trim() !== "" && !names.includes(key.trim());
        fields.set(key, names.push(isFree ? key.trim() : distinctNames([...names, key])[names.length]) - 1);
      }
      this.spelled.add(spelling);
      this.spellings.push([spelling, fields.get(key) ?? 0]);
    }
  }
}
