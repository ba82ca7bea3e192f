/** A script that arrives bit by bit, handed out a piece at a time. Only the unread part is kept. */
import { SctError } from "../errors";
import type { Dialect } from "../functions/definition";
import { MAX_STATEMENT_LENGTH, scanStatement } from "./scanner";
import type { Excerpt, Parameter, StatementText } from "./statement-text";

export class Script {
  private excerpt: Excerpt;
  private position = 0;
  private isComplete = false;

  /** `source` names the script in errors. `path` is the file that it comes from, if it does. */
  constructor(
    source: string,
    readonly path?: string,
    parameters: readonly Parameter[] = [],
  ) {
    this.excerpt = { source, text: "", firstLine: 1, firstColumn: 1, parameters };
  }

  static of(source: string, text: string, parameters?: readonly Parameter[]): Script {
    const script = new Script(source, undefined, parameters);
    script.append(text);
    script.end();
    return script;
  }

  /** What has arrived and is not yet part of a piece. */
  get unread(): string {
    return this.excerpt.text.slice(this.position);
  }

  append(more: string): void {
    const { text } = this.excerpt;
    let { firstLine, firstColumn } = this.excerpt;
    let lineStart = 0;
    for (let at = text.indexOf("\n"); at >= 0 && at < this.position; at = text.indexOf("\n", at + 1)) {
      [firstLine, firstColumn, lineStart] = [firstLine + 1, 1, at + 1];
    }
    this.excerpt = {
      ...this.excerpt,
      text: this.unread + more,
      firstLine,
      firstColumn: firstColumn + this.position - lineStart,
    };
    this.position = 0;
  }

  end(): void {
    this.isComplete = true;
  }

  /** Undefined at the end, or until more arrives. The dialect is given each time, since a statement may change it. */
  next(dialect: Dialect): StatementText | undefined {
    const { excerpt, position } = this;
    if (position >= excerpt.text.length) return undefined;
    const statementText = scanStatement(excerpt, position, dialect, this.isComplete);
    if ((statementText ? statementText.next - 1 : excerpt.text.length) - position > MAX_STATEMENT_LENGTH) {
      throw new SctError("limit", `a statement in ${excerpt.source} is longer than the limit of 256 MB`, {
        hint: "split it, look for an unclosed quote, or load the data from a file",
      });
    }
    if (statementText) this.position = Math.min(statementText.next, excerpt.text.length);
    return statementText;
  }
}
