/** What AMI, TARGIT and Stormbase add to the binder. */

import { Binder } from "../expression/expression-binder";
import type { Extension } from "../extension";
import { itemOf } from "../query/select-list";
import { type Expanded, planSelection } from "../query/selection";
import { planStep } from "../query/steps";
import { NO_TABLE } from "../scope";
import { analyzedCalls } from "./ami/analyze";
import { toNearest } from "./ami/nearest";
import { planPrepared, preparedCalls } from "./ami/prepare";
import { checkUnpackedGrouping, planLoop, planUnpack } from "./ami/repeating";
import { callbackKeys } from "./stormbase/callbacks";
import { planFiltered, planImplied } from "./stormbase/filters";
import { planTableFunction } from "./stormbase/functions";
import { planModel } from "./stormbase/model";
import { planStar } from "./stormbase/star-views";
import { hasMeasures, measureCalls } from "./targit/measures";

const AMI: Extension = {
  checkQuery: (_, query) => void checkUnpackedGrouping(query),
  selection(context, { prepared, analyzed }, rows, selection) {
    if (analyzed)
      return planSelection(context, rows, {
        ...selection,
        calls: (block) => analyzedCalls(context, block, rows, analyzed),
      });
    if (!prepared) return undefined;
    const sorted = planPrepared(context, rows, prepared, selection.items);
    return planSelection(context, sorted, { ...selection, calls: () => preparedCalls(prepared) });
  },
  step: (context, input, step) => (step.kind === "unpack" ? planUnpack(context, input, step) : undefined),
  join: (context, { nearest }, scope, joined) =>
    nearest && toNearest(context, new Binder(context, { name: "nearest", scope }).condition(nearest), nearest, joined),
  loops: (context, loops) => loops.reduce((input, loop) => planLoop(context, input, loop), NO_TABLE),
};

const TARGIT: Extension = {
  selection(context, node, rows, selection) {
    if (!hasMeasures(node)) return undefined;
    const calls: Expanded["calls"] = (block, grouping) => grouping && measureCalls(block, grouping, rows);
    return planSelection(context, rows, { ...selection, groupBy: selection.groupBy ?? [], calls });
  },
};

const STORMBASE: Extension = {
  select(context, node, orderBy) {
    if (!node.function) return undefined;
    const result = planTableFunction(context, node, node.function);
    const items = result.fields.map((field) => itemOf(field, node));
    return orderBy ? planSelection(context, result, { items, orderBy, step: "this order by" }) : result;
  },
  source: planFiltered,
  where: planImplied,
  step: (context, input, step) =>
    step.kind === "sortCallback"
      ? planStep(context, input, { ...step, kind: "orderBy", keys: callbackKeys(context, step.operands) })
      : undefined,
  view: (context, { isStar }, query) => (isStar ? planStar(context, query) : undefined),
  listing: (context, node) => (node.what === "model" ? planModel(context, node) : undefined),
};

export const EXTENSIONS: readonly Extension[] = [AMI, TARGIT, STORMBASE];
