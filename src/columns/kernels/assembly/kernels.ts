// AssemblyScript, compiled to WebAssembly by the build. `../kernels.ts` declares these functions for TypeScript.

export { keepFloat64, keepInt32, keepUint8, keepUint16, listMarked } from "./bitmask";
export { pack, unpack } from "./bits";
export { markHolders } from "./search";
export { addUp, divide, spreadRuns } from "./streams";
