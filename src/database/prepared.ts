/** One statement whose parameters are still to come, and what can be known of it before it runs. */

import { literal } from "../binder/expression/literals";
import { NULL, TEXT, type Type } from "../columns/types/types";
import { SctError } from "../errors";
import type { Dialect } from "../functions/definition";
import type { Statement } from "../syntax/ast";
import { Script } from "../syntax/script";
import type { Parameter, StatementText } from "../syntax/statement-text";
import type { Connection } from "./connection";
import { asUserError, failedTransaction, located } from "./failures";
import { DEAF, type ResultColumn } from "./listener";
import { checkKind } from "./permissions";
import { DIALECTS } from "./settings";
import { StatementContext } from "./statement-context";
import { bindOnly } from "./statements/binding";

function locating(error: unknown, statementText: StatementText): SctError {
  return located(asUserError(error), statementText);
}

/** A number with the type that it would have as a literal. Undefined if the text is no number. */
export function numberParameter(text: string): Parameter | undefined {
  const [, sign, digits] = /^\s*([-+]?)((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*$/i.exec(text) ?? [];
  return digits === undefined ? undefined : literal({ kind: "number", value: digits }, "sql", sign);
}

function mayChangeDialect(statement: Statement): boolean {
  if (statement.kind !== "set") return statement.kind === "exec" || statement.kind === "discard";
  return ["dialect", "all"].includes(statement.name.text.toLowerCase());
}

const STATEMENTS_PER_TURN = 100;

/** The first syntax error, if the statement that may change the dialect makes it `later`. It looks no further than a second. */
async function syntaxErrorIn(
  { parser, execution, dialect: first }: Connection,
  script: Script,
  later: Dialect,
): Promise<SctError | undefined> {
  let [changes, count] = [0, 0];
  for (let text = script.next(first); text && changes < 2; text = script.next(changes === 0 ? first : later)) {
    try {
      if (++count % STATEMENTS_PER_TURN === 0) await execution.pause();
      await parser.prepare(text);
      if (parser.parse(text).some(mayChangeDialect)) changes++;
    } catch (error) {
      if (error instanceof SctError && error.kind === "interrupted") throw error;
      return locating(error, text);
    }
  }
  return undefined;
}

/** Fails if one of several statements does not parse in any dialect that it could be read in. */
export async function checkSyntax(connection: Connection, source: string, text: string): Promise<void> {
  if (!/;\s*\S/.test(text)) return;
  const errorIf = (later: Dialect): Promise<SctError | undefined> =>
    syntaxErrorIn(connection, Script.of(source, text), later);
  connection.execution.interrupt[0] = 0;
  const error = await errorIf(connection.dialect);
  if (!error) return;
  for (const other of DIALECTS) if (other !== connection.dialect && !(await errorIf(other))) return;
  throw error;
}

interface Parsed {
  readonly statementText: StatementText;
  readonly statement: Statement;
}

export class Prepared {
  /** Absent if the text is empty. */
  readonly kind?: Statement["kind"];
  readonly parameterCount: number;

  /** Fails unless the text is one statement, or none. `source` names it in errors. */
  constructor(
    private readonly connection: Connection,
    private readonly source: string,
    private readonly text: string,
  ) {
    const only = this.parsed([]);
    this.kind = only?.statement.kind;
    this.parameterCount = only?.statementText.parameterCount ?? 0;
    this.checkUsable();
  }

  /** The same, but a long text holds up no other connection. */
  static async of(connection: Connection, source: string, text: string): Promise<Prepared> {
    const first = Script.of(source, text).next(connection.dialect);
    connection.execution.interrupt[0] = 0;
    try {
      if (first) await connection.parser.prepare(first);
    } catch (error) {
      throw first ? locating(error, first) : error;
    }
    return new Prepared(connection, source, text);
  }

  get endsTransaction(): boolean {
    return this.kind === "commit" || this.kind === "rollback";
  }

  script(parameters: readonly Parameter[]): Script {
    return Script.of(this.source, this.text, parameters);
  }

  /** Plans it, and gives its result's columns if it has a result. */
  async columns(parameters: readonly Parameter[]): Promise<readonly ResultColumn[] | undefined> {
    this.checkUsable();
    const only = this.parsed(parameters);
    return only && this.columnsOf(only);
  }

  /** A parameter whose type is not given gets the one that its place suggests, or else text. */
  async parameterTypes(given: readonly (Type | undefined)[]): Promise<Type[]> {
    const types = [...given];
    const standIn = (type: Type | undefined, index: number): Parameter => ({
      type: type ?? NULL,
      value: null,
      onConversion(wanted) {
        types[index] ??= wanted;
      },
    });
    try {
      if (given.includes(undefined)) await this.columns(given.map(standIn));
    } catch (error) {
      // A NULL may not do where the real value will. If the fault is the statement's own, running it will say so.
      if (!(error instanceof SctError && (error.kind === "type" || error.kind === "value"))) throw error;
    }
    return types.map((type) => type ?? TEXT);
  }

  private checkUsable(): void {
    if (this.connection.transactionState === "failed" && this.kind && !this.endsTransaction) throw failedTransaction();
  }

  private columnsOf({ statementText, statement }: Parsed): Promise<readonly ResultColumn[] | undefined> {
    const { connection } = this;
    return connection.looking(async (transaction) => {
      const context = new StatementContext(connection, transaction, statementText, DEAF, DEAF.warning);
      try {
        checkKind(connection.options.permissions, statement);
        context.isDescribing = true;
        return await context.withFiles(statement, async () => bindOnly(context, statement));
      } catch (error) {
        throw locating(error, statementText);
      } finally {
        context.takeWarnings();
      }
    });
  }

  private parsed(parameters: readonly Parameter[]): Parsed | undefined {
    const [script, { dialect }] = [this.script(parameters), this.connection];
    const found: Parsed[] = [];
    while (found.length <= 1) {
      const statementText = script.next(dialect);
      if (!statementText) break;
      try {
        for (const statement of this.connection.parser.parse(statementText)) found.push({ statementText, statement });
      } catch (error) {
        throw locating(error, statementText);
      }
    }
    if (found.length <= 1) return found[0];
    throw new SctError("syntax", "only one statement can be prepared, or given parameters, at a time");
  }
}
