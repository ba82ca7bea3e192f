// AssemblyScript, compiled to WebAssembly by the build. `../kernels.ts` declares these functions for TypeScript.
export { pack, unpackFloat64, unpackInt32, unpackUint8, unpackUint16 } from "./bits";
export { scanRecords } from "./csv";
export { keepFloat64, keepInt32, keepUint8, keepUint16, listMarked } from "./marks";
