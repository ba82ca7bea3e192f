/** A hash set of texts, which gives each distinct one a code, in order of first appearance. */
import { hashBytes, sameBytes } from "../types/text";
import { resized, viewOf, withRoom } from "./arrays";
import { type Dictionary, TextList } from "./dictionary";
import { onLargePages } from "./large-pages";

/** A `TextSet` as plain data, for other threads to search. */
export interface FrozenTextSet {
  readonly slots: Int32Array;
  readonly dictionary: Dictionary;
}

/** The hash of the empty text is 0, so no search takes an empty entry that has this one for it. */
const HASH_OF_NULL = -1;

export class TextSet extends TextList {
  /** Open addressing. The low bits of a hash choose a slot, which holds its other bits and, in their place, the code plus one. */
  private slots: Int32Array = new Int32Array(32);
  private hashes: Int32Array = new Int32Array(16);

  /** A set that is only searched. */
  static of({ slots, dictionary: { offsets, bytes } }: FrozenTextSet): TextSet {
    const set = new TextSet();
    [set.slots, set.offsets, set.bytes, set.view] = [slots, offsets, bytes, viewOf(bytes)];
    return set;
  }

  frozen(): FrozenTextSet {
    return { slots: resized(this.slots, this.slots.length), dictionary: this.finish() };
  }

  /** The text's code, or -1. */
  find(source: DataView, start: number, end: number, hash = hashBytes(source, start, end)): number {
    const { slots } = this;
    return (slots[this.slotFor(hash, source, start, end)] & (slots.length - 1)) - 1;
  }

  intern(source: DataView, start: number, end: number, hash = hashBytes(source, start, end)): number {
    const { slots } = this;
    const slot = this.slotFor(hash, source, start, end);
    if (slots[slot] !== 0) return (slots[slot] & (slots.length - 1)) - 1;
    slots[slot] = (hash & -slots.length) | (this.count + 1);
    return this.add(source, start, end, hash);
  }

  /** An entry that no text finds. */
  addNull(): number {
    return this.add(this.view, 0, 0, HASH_OF_NULL);
  }

  /** The entries so far, with their hashes. They are good until the set is next added to. */
  borrow(): Dictionary {
    return { ...this.peek(), hashes: this.hashes.subarray(0, this.count), isBorrowed: true };
  }

  override clear(): void {
    super.clear();
    this.slots.fill(0);
  }

  private add(source: DataView, start: number, end: number, hash: number): number {
    const code = this.append(source, start, end);
    this.hashes[code] = hash;
    if (this.count === this.hashes.length) this.grow();
    return code;
  }

  /** The slot that holds the text, or the empty one where it belongs. */
  private slotFor(hash: number, source: DataView, start: number, end: number): number {
    const { slots, offsets } = this;
    const mask = slots.length - 1;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      if (((slots[slot] ^ hash) & ~mask) !== 0) continue;
      const code = (slots[slot] & mask) - 1;
      const offset = offsets[code];
      if (offsets[code + 1] - offset === end - start && sameBytes(source, start, this.view, offset, end - start)) break;
    }
    return slot;
  }

  /** At most half of the slots are ever in use. */
  private grow(): void {
    const hashes = withRoom(this.hashes, this.count * (this.count < 65_536 ? 4 : 2));
    const slots = onLargePages(new Int32Array(hashes.length * 2));
    const mask = slots.length - 1;
    for (let code = 0; code < this.count; code++) {
      let slot = hashes[code] & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = (hashes[code] & ~mask) | (code + 1);
    }
    [this.slots, this.hashes] = [slots, hashes];
  }
}
