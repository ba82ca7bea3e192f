/** One generated loop of a group table, and the running numbers that it updates. */

import type { Type } from "../../columns/types/types";
import type { AccumulatorName } from "../../functions/definition";
import { type Expression, fingerprint } from "../../functions/expression/expression";
import { ExpressionGenerator } from "../codegen/expressions";
import { Kernel } from "../codegen/kernel";
import type { Operand } from "../codegen/operand";
import type { Inputs } from "../pipeline/column-layout";
import { accumulatorOf, type Finish } from "./accumulators";
import { GroupState } from "./group-state";

export interface Total {
  readonly name: AccumulatorName;
  readonly operands: readonly Expression[];
  readonly types: Type[];
}

export interface Grouping {
  readonly inputs: Inputs;
  readonly keys: readonly Expression[];
  readonly accumulations: readonly Total[];
  readonly maxRows: number;
  /** About how many rows one table will be given. */
  readonly expectedRows: number;
}

export class GroupLoop {
  readonly kernel = new Kernel();
  readonly state: GroupState;
  readonly finishers = new Map<Total, Finish>();
  private readonly generator: ExpressionGenerator;
  private readonly generated = new Map<string, Operand>();

  constructor({ inputs, keys, maxRows }: Grouping) {
    this.generator = new ExpressionGenerator(this.kernel, inputs);
    this.state = new GroupState(this.kernel, keys.length > 0, maxRows);
  }

  /** Keys and totals that use one expression get one value, even if it is random: a mean is a sum and a count. */
  operandsFor(expressions: readonly Expression[]): Operand[] {
    return expressions.map((expression) => {
      const operand = this.generated.get(fingerprint(expression)) ?? this.generator.generate(expression);
      this.generated.set(fingerprint(expression), operand);
      return operand;
    });
  }

  /** Emits the updates of `totals` in the group that `group` is code for. */
  update(totals: readonly Total[], group: string): void {
    const { kernel, state } = this;
    const updates = kernel.capture(() => {
      for (const total of totals) {
        const operands = this.operandsFor(total.operands);
        this.finishers.set(total, accumulatorOf(total.name).generate(state, operands, total.types));
      }
    });
    kernel.emit(`const group = ${group};\n${state.locate}\n${updates.code}`);
  }
}
