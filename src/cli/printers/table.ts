/** Results as boxes: a glance at a long one for a person, or all of it a page at a time. */
import { type Batch, formatValue, rowAt } from "../../database";
import { paintFor } from "../colour";
import { visible } from "../text";
import { Box, type Cells } from "./box";
import type { Printer, Printing } from "./printer";

const PAGE_ROWS = 1000;
/** No terminal is this wide, so the rest of a longer value is not even measured. */
const LONGEST_WATCHED_TEXT = 2000;

function cellsAt({ columns, style }: Printing, batch: Batch, row: number): Cells {
  return rowAt(batch, row).map((value, index) => {
    if (value === null) return null;
    // Without colour, nothing else would tell this text from a missing value.
    if (value === "NULL") return "'NULL'";
    const text = formatValue(columns[index].type, value);
    return visible(style.isWatched ? text.slice(0, LONGEST_WATCHED_TEXT) : text);
  });
}

function boxFor({ columns, style }: Printing, rows: readonly Cells[], earlier?: Box): Box {
  const room = style.isWatched ? process.stdout.columns || 80 : Infinity;
  return new Box(columns, rows, style.header, room, paintFor(1), earlier?.widths);
}

function opening({ style }: Printing, box: Box): string {
  return box.top + (style.header ? box.heading() : "");
}

function describeShown({ columns }: Printing, box: Box, rows?: number): string | undefined {
  const parts = [
    ...(rows === undefined ? [] : [`${rows} shown`]),
    ...(box.shownColumns < columns.length ? [`${box.shownColumns} of ${columns.length} columns`] : []),
  ];
  return parts.join(", ") || undefined;
}

/** Only the rows that may be shown are ever turned into text. */
function headAndTail(printing: Printing): Printer {
  const { output, style } = printing;
  const [headRows, tailRows] = [Math.ceil(style.maxRows / 2), Math.floor(style.maxRows / 2)];
  const [head, tail]: Cells[][] = [[], []];
  let rows = 0;
  return {
    rows(batch) {
      let row = 0;
      for (; row < batch.rows && head.length < headRows; row++) head.push(cellsAt(printing, batch, row));
      for (row = Math.max(row, batch.rows - tailRows); row < batch.rows; row++)
        tail.push(cellsAt(printing, batch, row));
      tail.splice(0, tail.length - tailRows);
      rows += batch.rows;
    },
    finish() {
      if (rows === 0 && !style.header) return undefined;
      const box = boxFor(printing, [...head, ...tail]);
      const isCut = rows > style.maxRows;
      const [first, last] = [head, tail].map((some) => some.map((cells) => box.row(cells)).join(""));
      output.write(opening(printing, box) + first + (isCut ? box.ellipsis() : "") + last + box.bottom);
      return describeShown(printing, box, isCut ? style.maxRows : undefined);
    },
  };
}

/** A page that needs wider columns than those before it starts a new box. */
function everyRow(printing: Printing): Printer {
  const { output, style } = printing;
  let page: Cells[] = [];
  let box: Box | undefined;
  const draw = (): void => {
    const next = boxFor(printing, page, box);
    if (next.top !== box?.top) output.write((box?.bottom ?? "") + opening(printing, next));
    for (const cells of page) output.write(next.row(cells));
    [box, page] = [next, []];
  };
  return {
    rows(batch) {
      for (let row = 0; row < batch.rows; row++) if (page.push(cellsAt(printing, batch, row)) === PAGE_ROWS) draw();
    },
    finish() {
      if (page.length > 0 || (!box && style.header)) draw();
      output.write(box?.bottom ?? "");
      return box && describeShown(printing, box);
    },
  };
}

export function table(printing: Printing): Printer {
  return printing.style.isWatched && printing.style.maxRows > 0 ? headAndTail(printing) : everyRow(printing);
}
