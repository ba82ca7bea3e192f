/** What planning one statement needs from outside, and the state that all its parts share. */
import type { Exact } from "../columns/exact";
import type { Type } from "../columns/types";
import type { Notice } from "../errors";
import { readClock } from "../functions/dates/clock";
import type { Dialect } from "../functions/definition";
import type { StoredExpression } from "../storage/schema";
import type { Table } from "../storage/table";
import type { Piece } from "../syntax/piece";
import type { ExpressionNode, Name } from "../syntax/tree";
import type { Column } from "./plan";

export interface Environment {
  /** Fails, with a hint, if there is no such table. */
  table(name: Name): Table;
  warn(notice: Notice): void;
  parseStored(stored: StoredExpression): { piece: Piece; node: ExpressionNode };
}

export class Context {
  readonly dialect: Dialect;

  constructor(
    readonly environment: Environment,
    /** The text whose tree is being planned. */
    readonly piece: Piece,
    private readonly ids = { next: 0 },
    private readonly clock: { now?: Exact } = {},
  ) {
    this.dialect = piece.dialect;
  }

  get now(): Exact {
    this.clock.now ??= readClock();
    return this.clock.now;
  }

  newColumn(type: Type): Column {
    return { id: this.ids.next++, type };
  }

  /** For planning other text, such as a column's default, as part of the same statement. */
  within(piece: Piece): Context {
    return new Context(this.environment, piece, this.ids, this.clock);
  }
}
