/** One column of a load or a scan, whose type and notation come from all its blocks together. */
import { NULL, sameType, TEXT, type Type } from "../../columns/types/types";
import type { ColumnSummary } from "./block";
import { widest } from "./inference";
import { type ColumnRules, isGraver, NOTATIONS } from "./notation";

export interface Doubt {
  readonly text: string;
  /** The file, line and column. */
  readonly place: string;
}

export class LoadColumn {
  type: Type;
  isInferred: boolean;
  notation: number;
  isSettled: boolean;
  /** The next six are as in `ColumnSummary`. */
  doubt?: Doubt;
  example?: readonly [string, string];
  rounded?: string;
  culprit?: string;
  sawNullWord = false;
  isWide = false;

  constructor(
    readonly id: number,
    readonly name: string,
    private readonly given: ColumnRules,
  ) {
    this.type = given.type;
    this.isInferred = given.isInferred;
    this.notation = given.notation ?? NOTATIONS.first;
    this.isSettled = given.isSettled ?? false;
  }

  /** For the next block. */
  get rules(): ColumnRules {
    const { type, isInferred, notation, isSettled } = this;
    return { ...this.given, type, isInferred, notation, isSettled };
  }

  /** Blocks must come in order, since the first value that fits only one notation settles the column. */
  absorb(block: ColumnSummary, placeOf: (line: number) => string): void {
    if (block.isInferred !== this.isInferred) return;
    if (!this.isSettled && block.notation > this.notation) this.restart(block.notation);
    if (block.notation === this.notation || block.type.kind === "text") {
      if (this.isInferred) this.type = widest(this.type, block.type);
      this.isSettled ||= block.isSettled;
      this.example ??= block.example;
      this.rounded ??= block.rounded;
      this.culprit ??= block.culprit;
    }
    this.sawNullWord ||= block.sawNullWord;
    this.isWide ||= block.isWide ?? false;
    if (block.doubt && isGraver(block.doubt.text, this.doubt?.text))
      this.doubt = { text: block.doubt.text, place: placeOf(block.doubt.line) };
  }

  /** Every block that this makes a difference to will be read again. */
  restart(notation: number): void {
    this.notation = notation;
    this.example = this.rounded = undefined;
    if (this.isInferred && this.type.kind !== "text") this.type = NULL;
  }

  /** Files that declare different types for the column leave it to their values. */
  reconcile(declared: Type | undefined): void {
    if (this.isInferred || (declared && sameType(declared, this.type))) return;
    this.type = this.type.kind === "text" || declared?.kind === "text" ? TEXT : NULL;
    this.isInferred = true;
  }

  /** Says whether a block was read in a way that no longer holds. */
  outdates(block: ColumnSummary): boolean {
    if (block.type.kind === "null") return block.sawNullWord && this.type.kind === "text";
    if (!sameType(block.type, this.type)) return true;
    const dependsOnNotation = block.doubt !== undefined || block.isSettled || block.notation === NOTATIONS.formatted;
    return block.type.kind !== "text" && block.notation !== this.notation && dependsOnNotation;
  }

  /** Says whether a later block could make that so. */
  mayOutdate(block: ColumnSummary): boolean {
    return this.isInferred || this.outdates(block) || (block.doubt !== undefined && !this.isSettled);
  }
}
