/** Finds a function or an operator by its name. It knows none until `builtins.ts` has registered them. */
import { assert } from "../errors";
import type { FunctionDefinition, Implementation } from "./definition";
import type { ExpressionOf } from "./expression/expression";

/** Defines the functions of one subject. */
type Subject = () => readonly FunctionDefinition[];

/** Defining everything takes milliseconds, so a subject is defined only when those before it lack a name. */
class Registry {
  private readonly byName = new Map<string, FunctionDefinition>();
  readonly waiting: Subject[] = [];

  get(name: string): FunctionDefinition | undefined {
    while (this.waiting.length > 0 && !this.byName.has(name)) this.defineNext();
    return this.byName.get(name);
  }

  [Symbol.iterator](): Iterator<[string, FunctionDefinition]> {
    while (this.waiting.length > 0) this.defineNext();
    return this.byName.entries();
  }

  private defineNext(): void {
    for (const definition of this.waiting.shift()?.() ?? []) {
      for (const name of [definition.name, ...(definition.aliases ?? [])]) {
        assert(!this.byName.has(name), `only one function is named ${name}`);
        this.byName.set(name, definition);
      }
    }
  }
}

const registry = new Registry();

export function registerFunctions(subjects: readonly Subject[]): void {
  registry.waiting.push(...subjects);
}

export function allFunctions(): Registry {
  return registry;
}

/** The names that SQL can use. */
export function documentedNames(): string[] {
  return [...registry].flatMap(([name, { example }]) => (example ? [name] : []));
}

const implementations = new WeakMap<ExpressionOf<"call">, Implementation>();

/** Each rewrite, and each row that is evaluated alone, asks again. */
export function implementationOf(call: ExpressionOf<"call">): Implementation {
  return implementations.getOrInsertComputed(call, resolve);
}

function resolve({ name, operands, type }: ExpressionOf<"call">): Implementation {
  const definition = allFunctions().get(name);
  const types = operands.map((operand) => operand.type);
  const implementation = definition?.kind === "scalar" ? definition.resolve(types, type) : undefined;
  assert(implementation, `${name} accepts the types it asked for`);
  return implementation;
}
