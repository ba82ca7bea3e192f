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
import { column, type Expression, substitute } from "../../functions/expression/expression";
import { implementationOf } from "../../functions/registry";
import { briefly } from "../../interrupt";
import { TooMuchText } from "../codegen/output";
import { Chunk } from "./chunk";
import { compileValues } from "./stages";

/** What decides whether an expression can be folded, and is worth it. */
interface Summary {
  /** The id of the one text column that it uses. It has "others" too if it is volatile. */
  readonly uses: number | "nothing" | "others";
  /** Comparisons and tests for NULL already work on codes. */
  readonly isCostly: boolean;
  /** It refers to a value of a `let` around it. */
  readonly isOpen: boolean;
}

function summaryOf(node: Expression, known: Map<Expression, Summary>): Summary {
  let summary = known.get(node);
  if (summary) return summary;
  const { kind } = node;
  let uses: Summary["uses"] = kind === "call" && implementationOf(node).volatile ? "others" : "nothing";
  if (kind === "column") uses = physicalType(node.type) === "text" ? node.id : "others";
  let isCostly = kind === "in" || kind === "case" || (kind === "call" && node.name !== "not");
  let isOpen = kind === "bound";
  for (const [index, operand] of node.operands.entries()) {
    const inner = summaryOf(operand, known);
    if (inner.uses !== "nothing") uses = uses === "nothing" || uses === inner.uses ? inner.uses : "others";
    isCostly ||= inner.isCostly;
    isOpen ||= inner.isOpen && (kind !== "let" || index < node.operands.length - 1);
  }
  summary = { uses, isCostly, isOpen };
  known.set(node, summary);
  return summary;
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
  const known = new Map<Expression, Summary>();
  return substitute(expression, (node) => {
    const { uses: id, isCostly, isOpen } = summaryOf(node, known);
    if (typeof id !== "number" || !isCostly || isOpen) return undefined;
    const found = dictionaryOf(id);
    if (!found || entryCount(found.dictionary) === 0) return undefined;
    try {
      const table = briefly(() => evaluateOnEntries(node, id, found.dictionary, found.nullable));
      if (!table) return node;
      return { kind: "lookup", table, bounds: measure(table), type: node.type, operands: [column({ id, type: TEXT })] };
    } catch (error) {
      // The entry that fails may belong only to rows that a condition leaves out, so the rows must decide.
      if (error instanceof TooMuchText) return node;
      if (error instanceof SctError && error.kind !== "interrupted") return node;
      throw error;
    }
  });
}
