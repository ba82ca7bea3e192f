// AssemblyScript, compiled to WebAssembly by the build. `../kernels.ts` declares these functions for TypeScript.

export { countLineEnds } from "./bytes";
export { pickField, scanRecords } from "./csv";
export { pickCell, scanJson } from "./json";
export {
  markNulls,
  narrowLongs,
  readByteArrays,
  readDeltas,
  readRuns,
  splitLongs,
  splitsCharacter,
  spreadOver,
} from "./pages";
export { codeValues, findExtremes, markPresent, packBits, writeNumbers, writeRuns, writeTexts } from "./plain";
export { printRows } from "./printing";
export { snap, unsnap } from "./snappy";
export { readTexts } from "./texts";
export { readValues } from "./values";
