/** Collects numbers piece by piece into the narrowest arrays that hold them. */
import { allocate, kindFor, kindLike, type NumberArray } from "./arrays";
import { extremesOf } from "./bounds";
import { withLaneCount } from "./limbs";

export class LaneBuilder {
  private lanes: NumberArray[] = [new Uint8Array(0)];
  private length = 0;

  constructor(private readonly expectedRows: number) {}

  /** Appends numbers of any kind in one lane, or whole numbers in several. */
  append(piece: NumberArray[], isFloat = false): void {
    if (piece.length > this.lanes.length) this.lanes = withLaneCount(this.finish(), piece.length);
    const end = this.length + piece[0].length;
    for (const [index, values] of withLaneCount(piece, this.lanes.length).entries()) {
      const lane = this.lanes[index];
      let kind = isFloat ? Float64Array : kindLike(lane);
      if (kind !== Float64Array) {
        const [min, max] = extremesOf(values, null);
        const needed = kindFor({ min, max });
        if (needed.BYTES_PER_ELEMENT > kind.BYTES_PER_ELEMENT) kind = needed;
      }
      if (end > lane.length || kind !== kindLike(lane)) {
        const capacity = end > lane.length ? Math.max(this.expectedRows, Math.ceil(end * 1.5)) : lane.length;
        this.lanes[index] = allocate(kind, capacity);
        this.lanes[index].set(lane.subarray(0, this.length));
      }
      this.lanes[index].set(values, this.length);
    }
    this.length = end;
  }

  finish(): NumberArray[] {
    return this.lanes.map((lane) => lane.subarray(0, this.length));
  }
}
