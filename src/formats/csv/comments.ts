/** Tells comments from rows that start with the same mark, such as `#ff0000,red`. */

import { isValue, kindOf } from "../fields/inference";
import type { Comments } from "../format";
import type { Row } from "../table-detection";
import { findFirstRow, hasContent, usualLength, valueColumns } from "../table-detection";

const HASH = "#";
/** With a space after it, the mark is unlikely to start a value. */
export const REMARK = "# ";

/** Whether a marked line of the table's width is a row: it has no words where `valueFields` are, but for an id like `#1001`. */
export function isMarkedRow(row: Row, valueFields: readonly number[]): boolean {
  // A spreadsheet pads a comment to the table's width.
  if (row.length > 1 && row[0].startsWith(REMARK) && !hasContent(row.slice(1))) return false;
  return valueFields.every((field) => kindOf(row[field] ?? "") !== "word" || (field === 0 && /^#\w*\d/.test(row[0])));
}

/** Finds the comments among a file's first records, and the rule for those that come later. */
export function findComments(
  rows: readonly Row[],
  given: string | undefined,
): { comments?: Comments; isComment: boolean[] } {
  const mark = given ?? HASH;
  const isMarked = rows.map(([first]) => mark !== "" && first.startsWith(mark));
  if (given !== undefined) return { comments: given === "" ? undefined : { mark, isGiven: true }, isComment: isMarked };
  const plain = rows.filter((row, index) => !isMarked[index] && hasContent(row));
  const lines = plain.length > 0 ? plain : rows.filter(([first]) => !first.startsWith(REMARK));
  // The titles of a short table would hide which of its columns hold values.
  const table = isMarked.includes(true) ? lines.slice(Math.max(0, findFirstRow(lines, {}))) : lines;
  const length = usualLength(table);
  const body = table.filter((row) => row.length === length);
  const valueFields = valueColumns(body.length > 1 ? body.slice(1) : body);
  const fits = (row: Row): boolean => row.length === length && isMarkedRow(row, valueFields);
  // Remarks and a header come before the table, and a remark has a space after its mark.
  const top = rows.findIndex((row, index) => hasContent(row) && !isMarked[index]);
  const isRemark = (index: number): boolean => index >= 0 && index < top && /^#[ #]/.test(rows[index][0]);
  const isRow = rows.map((row, index) => isMarked[index] && fits(row) && !isRemark(index));
  const header = rows.findLastIndex(
    (row, index) => isMarked[index] && (top < 0 || index < top) && !isRow[index] && row.length === length,
  );
  const next = rows.findIndex((row, index) => index > header && hasContent(row) && (isRow[index] || !isMarked[index]));
  const hasOwnHeader =
    rows[next]?.length !== length ||
    (!isRow[next] && !rows[next].some(isValue) && (valueFields.length > 0 || isRemark(header)));
  const isComment = isMarked.map((marked, index) => marked && !isRow[index] && (index !== header || hasOwnHeader));
  // Where rows start with the mark, one that does not fit is more likely damaged than a comment.
  const startsRows = rows.some(([first], index) => isRow[index] && !first.startsWith(REMARK));
  const comments = {
    mark: startsRows ? REMARK : mark,
    isGiven: false,
    valueFields: valueFields.length > 0 ? valueFields : undefined,
  };
  return { comments, isComment };
}

export const COMMENT_HINT = "comment='#' says that all such lines are comments, and comment='' that none is";
