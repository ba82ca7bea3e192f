/** Parses a connection's statements. Where others would wait for that, a long one goes to another thread. */

import type { ExecutionContext } from "../executor/context";
import type { Statement } from "../syntax/ast";
import { type Parsed, parseStatements } from "../syntax/parser";
import type { StatementText } from "../syntax/statement-text";

/** Ohm takes about a tenth of a second over this much. */
const LONG_SHAPE_LENGTH = 2 ** 15;

export class StatementParser {
  /** A prepared statement is parsed to describe it, and again to run it. */
  private last?: { readonly statementText: StatementText; readonly parsed: Parsed };

  constructor(private readonly execution: ExecutionContext) {}

  /** Gives a promise only for a statement that `parse` should not be given until then. */
  prepare(statementText: StatementText): Promise<void> | undefined {
    const [{ dialect, shape, fault }, { unsharedMs, memoryBytes }] = [statementText, this.execution.tuning];
    if (shape.length < LONG_SHAPE_LENGTH || unsharedMs === Infinity || fault || this.known(statementText))
      return undefined;
    return this.execution
      .run("parseShape", { dialect, shape, rule: "Script", memoryBytes }, Infinity)
      .then((parsed) => {
        this.last = { statementText, parsed };
      });
  }

  parse(statementText: StatementText): Statement[] {
    return parseStatements(statementText, this.execution.tuning.memoryBytes, this.known(statementText));
  }

  /** Lets go of a tree, which may be large. */
  forget(): void {
    this.last = undefined;
  }

  private known({ dialect, shape, fault }: StatementText): Parsed | undefined {
    const { last } = this;
    return last && !fault && last.statementText.dialect === dialect && last.statementText.shape === shape
      ? last.parsed
      : undefined;
  }
}
