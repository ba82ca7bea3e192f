/**
 * Computes a function of one text column once for each dictionary entry instead of once for each row. The rows then
 * only look their result up by code.
 */

import { withScratch } from "../../columns/kernels/scratch";
import { physicalType, rangeOfType, TEXT } from "../../columns/types/types";
import { BATCH_ROWS, identity } from "../../columns/vector/arrays";
import { measure } from "../../columns/vector/bounds";
import { type Dictionary, entryCount } from "../../columns/vector/dictionary";
import { concat, withLastingText } from "../../columns/vector/recode";
import { withSortedText } from "../../columns/vector/sorted-text";
import { lasting, lengthOf, repeated, type Vector } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import { isVolatile } from "../../functions/expression/evaluate";
import { column, columnIdsOf, contains, type Expression, substitute } from "../../functions/expression/expression";
import { Chunk } from "./chunk";
import { compileValues } from "./stages";

function usesOuterValue(expression: Expression): boolean {
  const own = expression.kind === "let" ? expression.operands.slice(0, -1) : expression.operands;
  return expression.kind === "bound" || own.some(usesOuterValue);
}

/** The one text column that an expression depends on, if it does enough with it to be worth folding. */
function soleTextColumn(expression: Expression): number | undefined {
  const ids = columnIdsOf([expression]);
  if (ids.size !== 1 || contains(expression, ({ kind, type }) => kind === "column" && physicalType(type) !== "text"))
    return undefined;
  // Comparisons and tests for NULL already work on codes.
  const isCostly = contains(
    expression,
    (node) => node.kind === "in" || node.kind === "case" || (node.kind === "call" && node.name !== "not"),
  );
  return isCostly && !usesOuterValue(expression) && !isVolatile(expression) ? [...ids][0] : undefined;
}

function evaluateOnEntries(expression: Expression, id: number, dictionary: Dictionary, nullable: boolean): Vector {
  const stats = { nullable, range: rangeOfType(TEXT), dictionary: null };
  const { evaluate } = compileValues({ inputs: new Map([[id, { position: 0, stats }]]), expressions: [expression] });
  const codes = identity(entryCount(dictionary));
  const chunks: Vector[] = [];
  for (let start = 0; start < codes.length; start += BATCH_ROWS) {
    chunks.push({ limbs: [codes.subarray(start, start + BATCH_ROWS)], nulls: null, dictionary });
  }
  if (nullable) chunks.push(repeated(TEXT, null, 1));
  const results = chunks.map((entries) =>
    withScratch(() => withLastingText(lasting(evaluate(Chunk.of({ rows: lengthOf(entries), columns: [entries] }))[0]))),
  );
  return withSortedText(concat(results));
}

/** `dictionaryOf` gives a column's one dictionary, if it has one with fewer entries than the pipeline has rows. */
export function foldDictionaries(
  expression: Expression,
  dictionaryOf: (id: number) => { dictionary: Dictionary; nullable: boolean } | undefined,
): Expression {
  return substitute(expression, (node) => {
    const id = node.operands.length > 0 ? soleTextColumn(node) : undefined;
    const found = id === undefined ? undefined : dictionaryOf(id);
    if (id === undefined || !found || entryCount(found.dictionary) === 0) return undefined;
    try {
      const table = evaluateOnEntries(node, id, found.dictionary, found.nullable);
      return { kind: "lookup", table, bounds: measure(table), type: node.type, operands: [column({ id, type: TEXT })] };
    } catch (error) {
      // The entry that fails may belong only to rows that a condition leaves out, so the rows must decide.
      if (error instanceof SctError) return node;
      throw error;
    }
  });
}
