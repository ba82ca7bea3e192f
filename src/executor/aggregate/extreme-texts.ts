/** Each group's least or greatest text so far. It is copied, since a chunk's dictionary may not outlast the chunk. */
import { compareBytes } from "../../columns/types/text";
import { allocate, identity, viewOf, withRoom } from "../../columns/vector/arrays";
import { type Dictionary, TextList } from "../../columns/vector/dictionary";
import type { Vector } from "../../columns/vector/vector";

/** For each group: where its text starts, its length, and the room that it has there, which is 0 until it has a text. */
const WORDS = 3;

export class ExtremeTexts {
  private places: Int32Array = new Int32Array(0);
  private bytes: Uint8Array = new Uint8Array(0);
  usedBytes = 0;

  /** `sign` is 1 for the greatest. */
  constructor(private readonly sign: number) {}

  offer(group: number, { offsets, bytes }: Dictionary, code: number): void {
    const { places } = this;
    const at = group * WORDS;
    const isBeaten =
      at >= places.length ||
      places[at + 2] === 0 ||
      compareBytes(bytes, offsets[code], offsets[code + 1], this.bytes, places[at], places[at] + places[at + 1]) *
        this.sign >
        0;
    if (isBeaten) this.replace(at, bytes, offsets[code], offsets[code + 1]);
  }

  private replace(at: number, source: Uint8Array, start: number, end: number): void {
    this.places = withRoom(this.places, at + WORDS);
    const { places } = this;
    if (places[at + 2] === 0 || end - start > places[at + 2]) {
      [places[at], places[at + 2]] = [this.usedBytes, Math.max(1, end - start, places[at + 2] * 2)];
      this.usedBytes += places[at + 2];
      this.bytes = withRoom(this.bytes, this.usedBytes);
    }
    places[at + 1] = end - start;
    for (let { bytes } = this, from = start, to = places[at]; from < end; ) bytes[to++] = source[from++];
  }

  /** The texts of some groups. It then forgets them all. */
  take(groups: Int32Array): Vector {
    const [{ places }, view, list, nulls] = [
      this,
      viewOf(this.bytes),
      new TextList(),
      allocate(Uint8Array, groups.length),
    ];
    for (let row = 0; row < groups.length; row++) {
      const at = groups[row] * WORDS;
      nulls[row] = at < places.length && places[at + 2] > 0 ? 0 : 1;
      if (nulls[row]) list.append(view, 0, 0);
      else list.append(view, places[at], places[at] + places[at + 1]);
    }
    places.fill(0);
    this.usedBytes = 0;
    return { limbs: [identity(groups.length)], nulls: nulls.includes(1) ? nulls : null, dictionary: list.finish() };
  }
}
