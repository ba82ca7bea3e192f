/** The probe side of a join, as it streams past the hash table of the build side. The probe rows keep their order. */

import { gatherInto } from "../../columns/kernels/arrays";
import { eagerly } from "../../columns/kernels/jit-policy";
import { scratch, withScratch } from "../../columns/kernels/scratch";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { type Batch, gather, numbers } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import type { JoinType } from "../../plan/logical";
import { type Chunk, through } from "../pipeline/chunk";
import { type PairSink, Pairs } from "../pipeline/pairs";
import { compileFilter, type FilterStage, type Sink, type Transform } from "../pipeline/stages";
import { compileSearch, type JoinHashTable, type Search } from "./hash-table";
import type { Hits, Matches } from "./matches";
import { pairWithinRanges, type RangeSearch } from "./range-search";

export interface ProbeStage {
  readonly kind: "probe";
  readonly type: JoinType;
  readonly search: Search;
  readonly hashTable: JoinHashTable;
  readonly ranges?: RangeSearch;
  /** What a pair of rows with equal keys must also meet. */
  readonly residual: FilterStage | null;
  /** In an outer join its columns have one more row than it says, which is NULL. */
  readonly build: Batch;
  /** Where the build side's columns go. A mark goes after them. */
  readonly position: number;
  /** For a full join: 1 for each build row that has been matched. */
  readonly matched: Uint8Array | null;
}

/** Drops, early, rows that a later join would. */
export interface RuntimeFilterStage {
  readonly kind: "runtimeFilter";
  readonly search: Search;
  readonly keys: JoinHashTable;
}

/** A filter that passes more than this share of the rows it has tried costs more than it saves. */
const USEFUL_SHARE = 0.6;
/** Such a filter is still tried on one chunk in this many, since the data may change. */
const RETRY_CHUNKS = 16;

export function compileRuntimeFilter({ search, keys }: RuntimeFilterStage): Transform {
  const find = compileSearch(search, keys, false);
  let resting = 0;
  return (chunk) => {
    if (resting-- > 0) return;
    const hits = find(chunk).rows;
    if (hits.length > chunk.count * USEFUL_SHARE) resting = RETRY_CHUNKS;
    if (hits.length < chunk.count) chunk.selection = hits;
  };
}

/** Lists hits' rows beside the places of their matches, until there is no more room. `place` is the hit and the match to go on from. */
function listPairs(
  { rows, found }: Hits,
  starts: Int32Array,
  from: number,
  to: number,
  place: Int32Array,
  firsts: Int32Array,
  seconds: Int32Array,
): number {
  let count = 0;
  for (let hit = place[0], done = place[1]; hit < found.length; hit++, done = from) {
    const start = starts[found[hit]];
    const end = Math.min(start + to, starts[found[hit] + 1]);
    for (let at = start + done; at < end; at++) {
      if (count === firsts.length) {
        place.set([hit, at - start]);
        return count;
      }
      firsts[count] = rows[hit];
      seconds[count++] = at;
    }
  }
  place[0] = found.length;
  return count;
}

/** Pairs each hit with the build rows of its key, from the `from`th up to the `to`th. */
function pairUp(hits: Hits, { starts, rows, fanOut }: Matches, consume: PairSink, from = 0, to = fanOut): void {
  const { found } = hits;
  if (!starts) {
    gatherInto(rows, found, found);
    if (found.length > 0) consume(hits.rows, found);
    return;
  }
  const [firsts, seconds] = [scratch(Int32Array, BATCH_ROWS), scratch(Int32Array, BATCH_ROWS)];
  for (const place = Int32Array.of(0, from); place[0] < found.length; ) {
    const count = eagerly(found.length, () => listPairs(hits, starts, from, to, place, firsts, seconds));
    const [probeRows, buildRows] = [firsts.subarray(0, count), seconds.subarray(0, count)];
    gatherInto(rows, buildRows, buildRows);
    if (count > 0) withScratch(() => consume(probeRows, buildRows));
  }
}

class Probe {
  private readonly search: (chunk: Chunk) => Hits;
  private readonly residual: Transform | null;

  constructor(
    private readonly stage: ProbeStage,
    private readonly next: Sink,
  ) {
    this.search = compileSearch(stage.search, stage.hashTable, stage.hashTable.matches !== undefined);
    this.residual = stage.residual && compileFilter(stage.residual);
  }

  inner(chunk: Chunk): void {
    this.pairUp(chunk, this.search(chunk), (probeRows, buildRows) =>
      this.next(this.matching(chunk, probeRows, buildRows)),
    );
  }

  /** A probe row with no match is paired with the NULL row. */
  outer(chunk: Chunk): void {
    const { type, build, matched } = this.stage;
    const { selected } = chunk;
    const output = new Pairs((probeRows, buildRows) => this.next(this.paired(chunk, probeRows, buildRows)));
    let done = 0;
    this.pairUp(chunk, this.search(chunk), (probeRows, buildRows) => {
      const pairs = this.matching(chunk, probeRows, buildRows).selected;
      for (let at = 0; at < pairs.length; at++) {
        const probeRow = probeRows[pairs[at]];
        while (done < selected.length && selected[done] < probeRow) output.add(selected[done++], build.rows);
        if (done < selected.length && selected[done] === probeRow) done++;
        else if (type === "single") throw tooManyRows();
        if (matched) matched[buildRows[pairs[at]]] = 1;
        output.add(probeRow, buildRows[pairs[at]]);
      }
    });
    while (done < selected.length) output.add(selected[done++], build.rows);
    output.flush();
  }

  /** For the joins that only ask whether a probe row has a match. */
  existence(chunk: Chunk): void {
    const { type, position, build } = this.stage;
    const marks = this.marks(chunk);
    if (type === "mark") chunk.setColumn(position + build.columns.length, numbers(marks));
    else {
      const [{ selected }, kept, flip] = [chunk, scratch(Int32Array, chunk.count), type === "anti" ? 1 : 0];
      let count = 0;
      for (let at = 0; at < selected.length; at++) {
        kept[count] = selected[at];
        count += marks[selected[at]] ^ flip;
      }
      if (count < selected.length) chunk.selection = kept.subarray(0, count);
    }
    this.next(chunk);
  }

  private marks(chunk: Chunk): Uint8Array {
    const marks = scratch(Uint8Array, chunk.length).fill(0);
    if (!this.residual) {
      const hits = this.search(chunk).rows;
      for (let hit = 0; hit < hits.length; hit++) marks[hits[hit]] = 1;
      return marks;
    }
    const matches = this.stage.hashTable.matches as Matches;
    const mark: PairSink = (probeRows, buildRows) => {
      const pairs = this.matching(chunk, probeRows, buildRows).selected;
      for (let at = 0; at < pairs.length; at++) marks[probeRows[pairs[at]]] = 1;
    };
    // A column that is first read within a narrower scope would not outlast it.
    for (const position of this.stage.ranges?.ends.flatMap(({ least, most }) => [least ?? [], most ?? []].flat()) ?? [])
      chunk.column(position);
    // One match is enough, so rows try a few candidates, and only those still without one go on to more.
    let hits = this.search(chunk);
    for (let from = 0, to = 2; hits.rows.length > 0; from = to, to *= 4) {
      const count = withScratch(() => {
        const haveMore = this.pairUp(chunk, hits, mark, from, to);
        const { starts, fanOut } = matches;
        let kept = 0;
        for (let hit = 0; starts && to < fanOut && hit < hits.rows.length; hit++) {
          const key = hits.found[hit];
          if (marks[hits.rows[hit]] === 1 || haveMore?.[hit] === 0 || starts[key] + to >= starts[key + 1]) continue;
          hits.rows[kept] = hits.rows[hit];
          hits.found[kept++] = key;
        }
        return kept;
      });
      hits = { rows: hits.rows.subarray(0, count), found: hits.found.subarray(0, count) };
    }
    return marks;
  }

  /** With ranges, this marks the hits that have more than `to` build rows in theirs. */
  private pairUp(chunk: Chunk, hits: Hits, consume: PairSink, from = 0, to?: number): Uint8Array | undefined {
    const { ranges, hashTable } = this.stage;
    const matches = hashTable.matches as Matches;
    if (ranges) return pairWithinRanges(chunk, hits, ranges, matches, consume, from, to ?? Infinity);
    return void pairUp(hits, matches, consume, from, to);
  }

  private paired(chunk: Chunk, probeRows: Int32Array, buildRows: Int32Array): Chunk {
    const { position, build } = this.stage;
    const theirs = through(buildRows);
    return chunk.repeated(probeRows, position, (index, picks, allocator) =>
      gather(build.columns[index], theirs(picks), allocator),
    );
  }

  private matching(chunk: Chunk, probeRows: Int32Array, buildRows: Int32Array): Chunk {
    const pairs = this.paired(chunk, probeRows, buildRows);
    this.residual?.(pairs);
    return pairs;
  }
}

export function tooManyRows(): SctError {
  return new SctError("value", "a subquery that stands for one value gave more than one row", {
    hint: "use an aggregate such as max, add limit 1, or compare with in, any or all",
  });
}

export function compileProbe(stage: ProbeStage, next: Sink): Sink {
  const joiner = new Probe(stage, next);
  if (stage.type === "inner") return (chunk) => joiner.inner(chunk);
  const isOuter = stage.type === "left" || stage.type === "full" || stage.type === "single";
  return isOuter ? (chunk) => joiner.outer(chunk) : (chunk) => joiner.existence(chunk);
}
