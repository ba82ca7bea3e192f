/** One thread's groups. A single generated loop computes each row's keys, finds its group and updates the totals. */
import { allocate, identity } from "../../columns/arrays";
import type { Type } from "../../columns/types";
import { type Batch, lasting, type Vector } from "../../columns/vector";
import type { AccumulatorName } from "../../functions/definition";
import { type Expression, fingerprint } from "../../functions/expression";
import { ExpressionGenerator } from "../codegen/expressions";
import { Kernel } from "../codegen/kernel";
import { Interner, interned, isReversible, keyWords, unpackKey } from "../codegen/key-words";
import { NEVER_NULL, type Operand, shapeOf } from "../codegen/operand";
import { Output } from "../codegen/output";
import type { Inputs, Rows, Shape } from "../rows";
import { accumulatorOf, type Finish } from "./accumulators";
import { AddressIndex, chooseIndex, type GroupIndex, InternedIndex, suitsAddresses } from "./group-index";
import { GroupState } from "./group-state";

export interface Grouping {
  readonly inputs: Inputs;
  readonly keys: readonly Expression[];
  readonly accumulations: readonly { name: AccumulatorName; operands: readonly Expression[]; types: Type[] }[];
  readonly maxRows: number;
  /** About how many rows one table will be given. */
  readonly expectedRows: number;
  /** The groups must be numbered from 0 without gaps. */
  readonly isGapless?: boolean;
}

export class GroupTable {
  /** Every group's number is below this. */
  groups: number;
  readonly index: GroupIndex;
  private readonly kernel = new Kernel();
  private readonly state: GroupState;
  private readonly keys: { output: Output; interner: Interner | null }[];
  private readonly shapes: Shape[];
  private readonly finishers: Finish[];

  /** With `groupOfRow`, each row's group is also written to the array that it gives for the chunk. */
  constructor(
    { inputs, keys, accumulations, maxRows, expectedRows, isGapless }: Grouping,
    groupOfRow?: () => Int32Array,
  ) {
    const { kernel } = this;
    const generator = new ExpressionGenerator(kernel, inputs);
    const generated = new Map<string, Operand>();
    const once = (expression: Expression): Operand => {
      const operand = generated.get(fingerprint(expression)) ?? generator.generate(expression);
      generated.set(fingerprint(expression), operand);
      return operand;
    };
    this.state = new GroupState(kernel, keys.length > 0, maxRows);
    const given = keys.map(once);
    const interners = given.map(({ dictionary }) => (dictionary && !dictionary.fixed ? new Interner() : null));
    const operands = given.map((key, index) => (interners[index] ? interned(kernel, key, interners[index]) : key));
    const words = keyWords(kernel, operands);

    const updates = kernel.capture(() =>
      accumulations.map(({ name, operands, types }) =>
        accumulatorOf(name).generate(this.state, operands.map(once), types),
      ),
    );
    const isAddressed = !isGapless && isReversible(operands, words) && suitsAddresses(words[0], expectedRows);
    const newGroup = kernel.capture(() => (isAddressed ? [] : operands.map((key) => new Output(kernel, key, "group"))));
    const onNewGroup = `${newGroup.code}\n${this.state.initialize}`;
    if (isAddressed) this.index = new AddressIndex(kernel, words[0]);
    else if (keys.length === 1 && interners[0] && operands[0].isNull === NEVER_NULL)
      this.index = new InternedIndex(kernel, operands[0].parts[0], onNewGroup);
    else this.index = chooseIndex(kernel, words, onNewGroup, expectedRows);
    kernel.emit(`${this.state.locate}\n${updates.code}`);
    if (groupOfRow) kernel.emit(`${kernel.array(groupOfRow)}[index] = group;`);

    this.finishers = updates.result;
    this.keys = newGroup.result.map((output, index) => ({ output, interner: interners[index] }));
    this.shapes = operands.map(shapeOf);
    this.groups = isAddressed || keys.length === 0 ? this.index.maxGroups : 0;
    this.state.start(this.groups);
  }

  /** Makes room for some more groups. */
  private reserve(more: number): void {
    const room = Math.min(this.index.maxGroups, this.groups + more);
    this.index.reserve?.(this.groups, room);
    this.state.reserve(room);
    for (const { output } of this.keys) output.reserve(room);
  }

  /** Makes room for groups that are very likely to come, their texts included. */
  expect(groups: number): void {
    this.reserve(groups);
    for (const { interner } of this.keys) interner?.set.expect(groups);
  }

  add(rows: Rows): void {
    this.reserve(rows.count);
    this.groups = this.kernel.run(rows, this.groups);
  }

  /** The keys and results of the groups so far. A table with no bound on its groups starts afresh; others are spent. */
  take(): Batch {
    const addresses = this.index instanceof AddressIndex ? this.index.used() : undefined;
    const keys = addresses
      ? this.shapes.map((_, key) => unpackKey(this.shapes, key, addresses, allocate))
      : this.takeKeys();
    const groups = addresses ?? identity(this.groups);
    this.index.clear?.();
    this.groups = 0;
    return { rows: groups.length, columns: [...keys, ...this.finishers.flatMap((finish) => finish(groups))] };
  }

  private takeKeys(): Vector[] {
    return this.keys.map(({ output, interner }) => {
      const vector = lasting(output.vector(this.groups));
      const dictionary = interner?.set.finish() ?? vector.dictionary;
      interner?.clear();
      return { ...vector, dictionary };
    });
  }
}
