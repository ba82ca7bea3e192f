/** Collects numbers piece by piece into the narrowest arrays that hold them, in task memory. */

import { extremesOf } from "../kernels/arrays";
import { taskMemory } from "../kernels/scratch";
import { kindFor, kindLike, type NumberArray } from "./arrays";
import { withLimbCount } from "./limbs";

export class LimbBuilder {
  private limbs: NumberArray[] = [new Uint8Array(0)];
  private length = 0;

  constructor(private readonly expectedRows: number) {}

  /** Appends numbers of any kind in one limb, or whole numbers in several. */
  append(piece: NumberArray[], isFloat = false): void {
    if (piece.length > this.limbs.length) this.limbs = withLimbCount(this.finish(), piece.length);
    const end = this.length + piece[0].length;
    for (const [index, values] of withLimbCount(piece, this.limbs.length).entries()) {
      const limb = this.limbs[index];
      let kind = isFloat ? Float64Array : kindLike(limb);
      if (kind !== Float64Array) {
        const [min, max] = extremesOf(values, null);
        const needed = kindFor({ min, max });
        if (needed.BYTES_PER_ELEMENT > kind.BYTES_PER_ELEMENT) kind = needed;
      }
      if (end > limb.length || kind !== kindLike(limb)) {
        const capacity = end > limb.length ? Math.max(this.expectedRows, Math.ceil(end * 1.5)) : limb.length;
        this.limbs[index] = taskMemory(kind, capacity);
        this.limbs[index].set(limb.subarray(0, this.length));
      }
      this.limbs[index].set(values, this.length);
    }
    this.length = end;
  }

  finish(): NumberArray[] {
    return this.limbs.map((limb) => limb.subarray(0, this.length));
  }
}
