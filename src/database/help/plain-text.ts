/** Turns the manual's Markdown into text for a terminal. */

const LINE_WIDTH = 80;
const INDENT = "    ";
const GAP = "  ";
/** Below this, a table's last column is too narrow to wrap in. */
const NARROWEST_COLUMN = 36;

/** `first` starts the first line, and as many spaces start the others. */
export function wrapped(text: string, first = ""): string {
  const lines = text.match(new RegExp(`\\S.{0,${LINE_WIDTH - first.length - 1}}(?= |$)|\\S+`, "g")) ?? [];
  return (first + lines.join(`\n${" ".repeat(first.length)}`)).trimEnd();
}

export function indented(code: string): string {
  return code.replace(/^(?=.)/gm, INDENT);
}

function unmarked(text: string): string {
  return text
    .replace(/\s*\n\s*/g, " ")
    .replace(
      /(`+) ?(.+?) ?\1|\[([^\]]+)\]\([^)]+\)|\*\*|^#+ /g,
      (_, _ticks, code?: string, link?: string) => code ?? link ?? "",
    );
}

/** In columns if they fit, and otherwise each row as a heading with its other cells beneath. */
function table(block: string): string {
  const [header, , ...rows] = block.split("\n").map((line) =>
    line
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => unmarked(cell.trim().replaceAll("\\|", "|"))),
  );
  const all = [header, ...rows];
  const widths = header.slice(0, -1).map((_, index) => Math.max(...all.map((cells) => cells[index].length)));
  const start = (cells: string[]): string =>
    GAP + widths.map((width, index) => cells[index].padEnd(width) + GAP).join("");
  if (start(header).length + NARROWEST_COLUMN <= LINE_WIDTH)
    return all.map((cells) => wrapped(cells[widths.length], start(cells))).join("\n");
  const labelled = (cell: string, index: number): string[] =>
    cell ? [wrapped(header.length > 2 ? `${header[index + 1]}: ${cell}` : cell, GAP + INDENT)] : [];
  return rows.flatMap(([name, ...cells]) => [wrapped(name, GAP), ...cells.flatMap(labelled)]).join("\n");
}

function prose(block: string): string {
  if (block.startsWith("|")) return table(block);
  if (!block.startsWith("- ")) return wrapped(unmarked(block));
  const items = block.slice(2).split("\n- ");
  return items.map((item) => wrapped(unmarked(item), "- ")).join("\n");
}

/** The marks that tests read are spelled out. */
function example(code: string): string {
  const spelled = code
    .replace(/^--[~:]/gm, "-->")
    .replace(/^--!/gm, "--> error:")
    .replace(/^--\?/gm, "--> warning:")
    .replace(/^--# \w+ (.*)/gm, "-- The file $1:")
    .replace(/^--\|/gm, "--  ");
  return indented(spelled);
}

export function plainText(markdown: string): string {
  return markdown
    .split(/^```\w*$/m)
    .map((part) => part.replace(/^\n+|\n+$/g, ""))
    .flatMap((part, index) => (index % 2 === 1 ? [example(part)] : part.split(/\n\n+/).map(prose)))
    .filter((part) => part !== "")
    .join("\n\n");
}
