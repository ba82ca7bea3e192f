/** The compiled WebAssembly modules. Threads that use one module share its machine code, which is then made only once. */

export type Modules = Partial<Record<"columns" | "formats", WebAssembly.Module>>;

export const modules: Modules = {};

export function compiledModule(name: keyof Modules, base64: string): WebAssembly.Module {
  modules[name] ??= new WebAssembly.Module(Buffer.from(base64, "base64"));
  return modules[name];
}
