// AssemblyScript, compiled to WebAssembly by the build. `../kernels.ts` declares these functions for TypeScript.
//
// Many virtual machines make a load wait until every earlier store's address is known. So a loop that looks things up in
// a large table stores its findings by row, and leaves it to another loop to list the rows that matter.

export { bucket, convert, coverNulls, findExtremes, gather, scatter, shiftValues } from "./arrays";
export { keepFloat64, keepInt32, keepUint8, keepUint16, listMarked } from "./bitmask";
export { pack, unpack } from "./bits";
export { compressEntries, expandSpans, trainSymbols } from "./fsst";
export {
  foldLimb,
  hashEntries,
  hashEntriesLong,
  hashWords,
  markFirstUses,
  mixTotals,
  mixWords,
  numberEntries,
  numberWords,
  rehash,
} from "./hashing";
export { findKeys, findOffsets, markKeys, rankKeys } from "./key-bitmap";
export { packField, unpackField } from "./packing";
export { findPieces, markHolders } from "./search";
export { rankRows, sortRows } from "./sort";
export { addUp, divide, spreadRuns, surveyNumbers } from "./streams";
export { changeCase, copySpans, countCharacters, findExtremeSpan, findSpans, joinRepeats, splitRepeats } from "./texts";
