/** Finds the files that a statement names, itself or through views, before it is bound. */

import type { BindContext } from "../../binder/context";
import { holdsNode } from "../../binder/tree-search";
import type { ViewEntry } from "../../catalog/entries";
import { quote, SctError } from "../../errors";
import type { FileSource, Name, Step } from "../../syntax/ast";
import type { StatementContext } from "../statement-context";
import type { Lifetime } from "../transaction";

export interface Mention {
  /** That of the text which it is in. */
  readonly binding: BindContext;
  readonly source: FileSource;
}

/** What a statement must know of its files before it is bound: the types of columns that it may never read, or its rows' ids. */
export type Need = "types" | "ids";

interface Contents {
  readonly files: FileSource[];
  /** Any of these may be a view. */
  readonly names: Name[];
  readonly needs: Need[];
}

/** One tree serves all statements of a shape, so each is searched once. */
const searched = new WeakMap<object, Contents>();

function contentsOf(tree: object): Contents {
  const known = searched.get(tree);
  if (known) return known;
  const contents: Contents = { files: [], names: [], needs: [] };
  const addName = (node: Record<string, unknown>): boolean =>
    typeof node.text === "string" && contents.names.push(node as unknown as Name) < 0;
  holdsNode(tree, (node) => {
    if (node.kind === "file") contents.files.push(node as unknown as FileSource);
    if (node.kind === "table" || node.kind === "listing") holdsNode(node.kind === "table" ? node.name : node, addName);
    const called = node.kind === "call" ? (node.name as Name).text : "";
    if (/^(pg_)?typeof$/i.test(called) || node.isView || (node.kind === "listing" && node.what !== "summarize"))
      contents.needs.push("types");
    // What such an export has written could not be taken back if a later step met a surprise.
    if (node.kind === "query" && (node.steps as Step[]).slice(0, -1).some(({ kind }) => kind === "export"))
      contents.needs.push("types");
    if (/^(now_)?id$/i.test(called)) contents.needs.push("ids");
    return false;
  });
  searched.set(tree, contents);
  return contents;
}

function viewCalled({ transaction }: StatementContext, lifetime: Lifetime, name: Name): ViewEntry | undefined {
  const entry = transaction.findIn(lifetime, name, false);
  return entry?.kind === "view" ? entry : undefined;
}

export interface Mentions {
  readonly files: Mention[];
  readonly needs: Need[];
  readonly views: ViewEntry[];
}

function search(context: StatementContext, tree: object, binding: BindContext, found: Mentions): void {
  const { files, names, needs } = contentsOf(tree);
  for (const need of needs) found.needs.push(need);
  for (const source of files) found.files.push({ binding, source });
  for (const name of names) {
    try {
      for (const view of [viewCalled(context, "temporary", name), viewCalled(context, "lasting", name)]) {
        if (!view || found.views.includes(view)) continue;
        found.views.push(view);
        const { statementText, query } = context.parseView(view.name, view.query);
        search(context, query, binding.within(statementText, [view, ...binding.views]), found);
      }
    } catch (error) {
      // If it matters, binding will meet it too.
      if (!(error instanceof SctError)) throw error;
    }
  }
}

export function mentionsIn(context: StatementContext, statement: object): Mentions {
  const found = { files: [], needs: [], views: [] };
  search(context, statement, context.binding, found);
  return found;
}

/** A view may have been replaced while the statement waited for its turn to write. */
export function notOpened(path: string): SctError {
  return new SctError("file", `${quote(path)} was not opened for this statement`, { hint: "run it again" });
}
