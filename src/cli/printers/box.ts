/** Lays a table out within a width, and draws its lines. */
import { isNumeric, type ResultColumn, type Type, typeName } from "../../database";
import type { Paint, Role } from "../colour";
import { fitted, visible, widthOf } from "../text";

/** Text that is safe to print, or NULL. */
export type Cells = readonly (string | null)[];

interface Slot {
  /** The result's column, or `GAP` for those left out. */
  readonly index: number;
  readonly width: number;
}

const GAP = -1;
const BAR = /^(█*[▏▎▍▌▋▊▉]?|░+)$/;
const EIGHTHS = " ▏▎▍▌▋▊▉█";
/** Text is cut no shorter than this, which keeps a date whole, while a column can be left out instead. */
const NARROWEST_TEXT = 10;

export function isRightAligned(type: Type): boolean {
  return isNumeric(type) && type.kind !== "boolean";
}

function spanOf(widths: readonly number[], padding: number): number {
  return widths.reduce((sum, width) => sum + width + 2 * padding + 1, 1);
}

/** Narrows the widest columns first, and none below its least width. */
function squeezed(slots: Slot[], least: readonly number[], padding: number, room: number): Slot[] {
  const capped = (cap: number): number[] =>
    slots.map(({ index, width }) => (index === GAP ? width : Math.max(least[index], Math.min(width, cap))));
  let cap = Math.min(room, Math.max(...slots.map(({ width }) => width)));
  while (cap > 1 && spanOf(capped(cap), padding) > room) cap--;
  return capped(cap).map((width, at) => ({ index: slots[at].index, width }));
}

/** First text is cut, then the padding goes, and last the middle columns do. */
function arrange(widths: number[], least: number[], room: number): { slots: Slot[]; padding: number } {
  const all = widths.map((width, index) => ({ index, width }));
  for (const padding of [1, 0])
    if (spanOf(least, padding) <= room) return { slots: squeezed(all, least, padding, room), padding };
  const [left, right]: Slot[][] = [[], []];
  const gap = all.length > 1 ? [{ index: GAP, width: 1 }] : [];
  for (let turn = 0; turn < all.length; turn++) {
    const slot = turn % 2 === 0 ? all[left.length] : all[all.length - 1 - right.length];
    if (spanOf([...[...left, ...right, slot].map(({ index }) => least[index]), 1], 1) > room) break;
    if (turn % 2 === 0) left.push(slot);
    else right.unshift(slot);
  }
  if (left.length === 0) return { slots: squeezed([all[0], ...gap], [1], 0, room), padding: 0 };
  return { slots: squeezed([...left, ...gap, ...right], least, 1, room), padding: 1 };
}

/** Bars that were cut would all look alike, so they shrink in proportion. */
function scaledBar(bar: string, ratio: number): string {
  if (bar === "" || bar[0] === "░") return "░".repeat(Math.ceil(bar.length * ratio - 1e-9));
  const eighths = Math.ceil(((bar.length - 1) * 8 + EIGHTHS.indexOf(bar[bar.length - 1])) * ratio - 1e-9);
  return "█".repeat(eighths >> 3) + EIGHTHS[eighths % 8].trim();
}

export class Box {
  readonly top: string;
  readonly rule: string;
  readonly bottom: string;
  /** What each column would need to show all of its cells. */
  readonly widths: number[];
  private readonly slots: Slot[];
  private readonly isBar: boolean[];
  /** What stands before each cell, and after the last. */
  private readonly walls: string[];

  constructor(
    private readonly columns: readonly ResultColumn[],
    rows: readonly Cells[],
    header: boolean,
    room: number,
    private readonly paint: Paint,
    /** The widths of an earlier box of the same result. */
    earlier: readonly number[] = [],
  ) {
    const needs = columns.map((_, index) =>
      rows.reduce((most, cells) => Math.max(most, widthOf(cells[index] ?? "NULL")), earlier[index] ?? 1),
    );
    this.widths = columns.map(({ name, type }, index) =>
      header ? Math.max(needs[index], widthOf(visible(name)), typeName(type).length) : needs[index],
    );
    this.isBar = columns.map(
      ({ name }, index) => name === "bar" && rows.every((cells) => BAR.test(cells[index] ?? "")),
    );
    // A number with digits missing would mislead.
    const least = columns.map(({ type }, index) =>
      Math.min(this.widths[index], Math.max(NARROWEST_TEXT, isNumeric(type) ? needs[index] : 0)),
    );
    const { slots, padding } = arrange(this.widths, least, room);
    this.slots = slots;

    // cli-table3 takes a millisecond for a few rows and measures some scripts wrongly, so it draws one row of blanks.
    const Table = require("cli-table3") as typeof import("cli-table3");
    const blanks = slots.map(({ width }) => "x".repeat(width));
    const frame = new Table({
      head: blanks,
      style: { head: [], border: [], "padding-left": padding, "padding-right": padding },
    });
    frame.push(blanks);
    const [top, , rule, row, bottom] = frame.toString().split("\n");
    [this.top, this.rule, this.bottom] = [top, rule, bottom].map((line) => `${paint("faint", line)}\n`);
    this.walls = row.split(/x+/).map((wall) => paint("faint", wall));
  }

  get shownColumns(): number {
    return this.slots.filter(({ index }) => index !== GAP).length;
  }

  heading(): string {
    const { columns } = this;
    const names = this.line((index) => [visible(columns[index].name), "strong"]);
    return names + this.line((index) => [typeName(columns[index].type), "faint"]) + this.rule;
  }

  row(cells: Cells): string {
    return this.line((index, width) => {
      const cell = cells[index];
      if (cell === null) return ["NULL", "faint"];
      return this.isBar[index] ? [scaledBar(cell, width / this.widths[index]), "bar"] : [cell];
    });
  }

  /** Stands for the rows left out. */
  ellipsis(): string {
    return this.line(() => ["⋮", "faint"]);
  }

  private line(cellAt: (index: number, width: number) => [string, Role?]): string {
    const cells = this.slots.map(({ index, width }, at) => {
      const [whole, role]: [string, Role?] = index === GAP ? ["…", "faint"] : cellAt(index, width);
      const text = fitted(whole, width);
      const [painted, fill] = [this.paint(role, text), " ".repeat(Math.max(0, width - widthOf(text)))];
      return (
        this.walls[at] + (index !== GAP && isRightAligned(this.columns[index].type) ? fill + painted : painted + fill)
      );
    });
    return `${cells.join("")}${this.walls[cells.length]}\n`;
  }
}
