/** One column of a load or a scan. Its type comes from all its blocks together, and each file settles its own notation. */

import { NULL, sameType, TEXT, type Type } from "../../columns/types/types";
import type { Header } from "../format";
import type { ColumnSummary } from "./block";
import { widest } from "./inference";
import { type ColumnRules, isGraver, NOTATIONS, type Signs } from "./notation";

export interface Doubt {
  readonly text: string;
  /** The file, line and column. */
  readonly place: string;
}

export class LoadColumn {
  type: Type;
  isInferred: boolean;
  /** These three are as in `ColumnSummary`. */
  culprit?: string;
  sawNullWord = false;
  isWide = false;
  /** Its values fit another type, but in a way that could not be trusted. */
  isKeptAsText = false;
  readonly fields: FileField[] = [];

  /** With `isChosen`, the user has said what its type is. */
  constructor(
    readonly id: number,
    readonly name: string,
    readonly given: ColumnRules,
    readonly isChosen = false,
  ) {
    this.type = given.type;
    this.isInferred = given.isInferred;
  }

  /** Files that declare different types for the column leave it to their values. */
  reconcile(declared: Type | undefined): void {
    if (this.isInferred || this.isChosen || (declared && sameType(declared, this.type))) return;
    this.type = this.type.kind === "text" || declared?.kind === "text" ? TEXT : NULL;
    this.isInferred = true;
  }
}

/** A column in one of its files. */
export class FileField {
  notation: number;
  isSettled: boolean;
  doubt?: Doubt;
  signs: Signs = {};
  /** By the block, since one may be read several times. */
  readonly oddNulls = new Map<number, number>();
  /** What its own values need. */
  private type = NULL;

  constructor(
    readonly column: LoadColumn,
    readonly header: Header,
  ) {
    this.notation = column.given.notation ?? NOTATIONS.first;
    this.isSettled = column.given.isSettled ?? false;
    column.fields.push(this);
  }

  /** For the next block. */
  get rules(): ColumnRules {
    const [{ given, type, isInferred }, { notation, isSettled }] = [this.column, this];
    return { ...given, type, isInferred, notation, isSettled };
  }

  /** Blocks must come in order, since the first value that fits only one notation settles it. */
  absorb(index: number, block: ColumnSummary, placeOf: (line: number) => string): void {
    const { column } = this;
    if (block.isInferred !== column.isInferred) return;
    if (!this.isSettled && block.notation > this.notation) this.restart(block.notation);
    if (block.notation === this.notation || block.type.kind === "text") {
      if (column.isInferred)
        [this.type, column.type] = [widest(this.type, block.type), widest(column.type, block.type)];
      this.isSettled ||= block.isSettled;
      this.signs = { ...block.signs, ...this.signs };
      column.culprit ??= block.culprit;
    }
    column.sawNullWord ||= block.sawNullWord;
    column.isWide ||= block.isWide ?? false;
    if (block.oddNulls) this.oddNulls.set(index, block.oddNulls);
    if (block.doubt && isGraver(block.doubt.text, this.doubt?.text))
      this.doubt = { text: block.doubt.text, place: placeOf(block.doubt.line) };
  }

  /** Every block that this makes a difference to will be read again. */
  restart(notation: number): void {
    const { column } = this;
    [this.notation, this.signs, this.type] = [notation, {}, NULL];
    if (column.isInferred && column.type.kind !== "text")
      column.type = column.fields.map(({ type }) => type).reduce(widest);
  }

  /** Says whether a block was read in a way that no longer holds. */
  outdates(block: ColumnSummary): boolean {
    const { type } = this.column;
    if (block.type.kind === "null") return block.sawNullWord && type.kind === "text";
    if (!sameType(block.type, type)) return true;
    const dependsOnNotation = block.doubt !== undefined || block.isSettled || block.notation === NOTATIONS.formatted;
    return block.type.kind !== "text" && block.notation !== this.notation && dependsOnNotation;
  }

  /** Says whether a later block could make that so. */
  mayOutdate(block: ColumnSummary): boolean {
    return this.column.isInferred || this.outdates(block) || (block.doubt !== undefined && !this.isSettled);
  }
}
