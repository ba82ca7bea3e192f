/** What planning one statement needs from outside, and the state that all its parts share. */

import type { ColumnTypeEntry, RelationEntry, ViewEntry } from "../catalog/entries";
import { readClock } from "../columns/types/calendar";
import type { Exact } from "../columns/types/exact";
import type { Type, Value } from "../columns/types/types";
import type { Notice } from "../errors";
import type { CallContext, Dialect } from "../functions/definition";
import type { IndexUse } from "../optimizer/index-selection";
import type { Column } from "../plan/logical";
import type { TableSource } from "../sources/table-source";
import type { FileSystem } from "../storage/io/file-system";
import type { StoredExpression } from "../storage/table/schema";
import type { CteNode, FileSource, Name, Query } from "../syntax/ast";
import type { StatementText } from "../syntax/statement-text";
import type { Extension } from "./extension";
import { matchName } from "./names";
import type { Field, Relation, Scope } from "./scope";

/** Some files as a table, with what `describe` says of each column's spelling and of the whole. */
export interface OpenedTable {
  readonly source: TableSource;
  /** It is known only if the statement asks for the ids of rows, which are their numbers. */
  readonly countedRows?: number;
  describe(): { readonly spellings: readonly (string | null)[]; readonly summary: string; readonly options: string };
}

export interface ListedRelation {
  readonly entry: RelationEntry;
  readonly isTemporary: boolean;
}

export interface Environment {
  readonly files: FileSystem;
  readonly extensions: readonly Extension[];
  /** Fails, with a hint, if there is no such table or view. */
  relation(name: Name): RelationEntry;
  hasTable(name: Name): boolean;
  /** Fails unless the connection may see tables' values. */
  checkReadable(): void;
  /** Fails if a plan of some size would pass the memory limit. */
  checkPlanSize(sizeBytes: number): void;
  /** The files that a statement names are opened before it is bound. */
  fileTable(context: BindContext, source: FileSource): OpenedTable;
  relations(): ListedRelation[];
  columnTypes(): ColumnTypeEntry[];
  /** The rows of the connection's query log: all of them, or those added since it was last read. */
  loggedQueries(onlyNew: boolean): Value[][];
  /** The connection's settings, as text. */
  settings(): { name: string; value: string }[];
  warn(notice: Notice): void;
  /** The key under which functions leave warnings for this statement as it runs. */
  warningKey(): string;
  parseView(name: string, stored: StoredExpression): { statementText: StatementText; query: Query };
}

/** A query that `with` has named. */
export interface CteBinding {
  readonly name: string;
  readonly fields: readonly Field[];
  readonly definition?: CteNode;
  relation(): Relation;
}

/** What the text around a query gives it. Each list has the nearest first. */
export interface Surroundings {
  readonly outerScopes: readonly Scope[];
  readonly ctes: readonly CteBinding[];
  /** The views whose definitions are being planned. */
  readonly views: readonly ViewEntry[];
  /** It is part of an update or a delete, where a doubt is an error. */
  readonly isChange?: boolean;
}

/** About what a plan takes for each of its columns, with the copies that rewrites make. */
const [BYTES_PER_ID, IDS_PER_CHECK] = [2048, 4096];

const NOTHING_AROUND: Surroundings = { outerScopes: [], ctes: [], views: [] };

export class BindContext implements Surroundings {
  readonly dialect: Dialect;
  readonly outerScopes: Surroundings["outerScopes"];
  readonly ctes: Surroundings["ctes"];
  readonly views: Surroundings["views"];
  readonly isChange?: boolean;

  constructor(
    readonly environment: Environment,
    /** The text whose tree is being planned. */
    readonly statementText: StatementText,
    private readonly statement: { nextId: number; now?: Exact; indexUse?: IndexUse } = { nextId: 0 },
    { outerScopes, ctes, views, isChange } = NOTHING_AROUND,
  ) {
    this.dialect = statementText.dialect;
    this.outerScopes = outerScopes;
    this.ctes = ctes;
    this.views = views;
    this.isChange = isChange;
  }

  get now(): Exact {
    this.statement.now ??= readClock();
    return this.statement.now;
  }

  get indexUse(): IndexUse | undefined {
    return this.statement.indexUse;
  }

  /** A tag on any select holds for the whole statement. */
  noteTag(tag: string): void {
    if (tag === "use_index" || tag === "no_index") this.statement.indexUse = tag;
  }

  setting(name: string): string | undefined {
    return matchName(name, this.environment.settings(), (each) => each.name)[0]?.value;
  }

  newId(): number {
    const id = this.statement.nextId++;
    // A view that uses another twice doubles the plan, and so may that one.
    if (id % IDS_PER_CHECK === IDS_PER_CHECK - 1) this.environment.checkPlanSize(id * BYTES_PER_ID);
    return id;
  }

  newColumn(type: Type): Column {
    return { id: this.newId(), type };
  }

  /** For planning other text, such as a view or a column's default, as part of the same statement. */
  within(statementText: StatementText, views = this.views): BindContext {
    return new BindContext(this.environment, statementText, this.statement, { ...NOTHING_AROUND, views });
  }

  /** For planning a subquery that may use the columns of `scope`. */
  inside(scope: Scope): BindContext {
    return this.surroundedBy({ outerScopes: [scope, ...this.outerScopes] });
  }

  /** What a function's definition is given: this, and the means that its kind of function has. */
  with<Means extends object>(means: Means): CallContext & Means {
    return { dialect: this.dialect, ...means };
  }

  changing(): BindContext {
    return this.surroundedBy({ isChange: true });
  }

  withCte(rows: CteBinding): BindContext {
    return this.surroundedBy({ ctes: [rows, ...this.ctes] });
  }

  private surroundedBy(changes: Partial<Surroundings>): BindContext {
    return new BindContext(this.environment, this.statementText, this.statement, { ...this, ...changes });
  }
}
