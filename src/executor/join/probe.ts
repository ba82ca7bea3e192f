/** The probe side of a join, as it streams past the hash table of the build side. The probe rows keep their order. */
import { gatherInto } from "../../columns/kernels/arrays";
import { scratch, withScratch } from "../../columns/kernels/scratch";
import { type Batch, gather, numbers } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import type { JoinType } from "../../plan/logical";
import { type Chunk, through } from "../pipeline/chunk";
import { type PairSink, Pairs } from "../pipeline/pairs";
import { compileFilter, type FilterStage, type Sink, type Transform } from "../pipeline/stages";
import { compileSearch, type Hits, type JoinHashTable, type KeySet, type Search } from "./hash-table";
import { toNumbers } from "./key-numbers";

export interface ProbeStage {
  readonly kind: "probe";
  readonly type: JoinType;
  readonly search: Search;
  /** The keys alone will do if no build row is needed. */
  readonly hashTable: KeySet | JoinHashTable;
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
  readonly keys: KeySet;
}

/** A filter that passes more than this share of the rows it has tried costs more than it saves. */
const USEFUL_SHARE = 0.6;
/** Such a filter is still tried on one chunk in this many, since the data may change. */
const RETRY_CHUNKS = 16;

export function compileRuntimeFilter({ search, keys }: RuntimeFilterStage): Transform {
  const find = compileSearch(search, keys);
  let resting = 0;
  return (chunk) => {
    if (resting-- > 0) return;
    const hits = find(chunk).rows;
    if (hits.length > chunk.count * USEFUL_SHARE) resting = RETRY_CHUNKS;
    if (hits.length < chunk.count) chunk.selection = hits;
  };
}

/** Pairs each hit with the build rows of its key, from the `from`th up to the `to`th. */
function pairUp(hits: Hits, { starts, rows, fanOut }: JoinHashTable, consume: PairSink, from = 0, to = fanOut): void {
  const { found } = hits;
  if (!starts) {
    gatherInto(rows, found, found);
    if (found.length > 0) consume(hits.rows, found);
    return;
  }
  const pairs = new Pairs(consume);
  for (let hit = 0; hit < found.length; hit++) {
    const start = starts[found[hit]];
    const end = Math.min(start + to, starts[found[hit] + 1]);
    for (let at = start + from; at < end; at++) pairs.add(hits.rows[hit], rows[at]);
  }
  pairs.flush();
}

class Probe {
  private readonly search: (chunk: Chunk) => Hits;
  private readonly residual: Transform | null;

  constructor(
    private readonly stage: ProbeStage,
    private readonly next: Sink,
  ) {
    this.search = compileSearch(stage.search, stage.hashTable);
    this.residual = stage.residual && compileFilter(stage.residual);
  }

  inner(chunk: Chunk): void {
    pairUp(this.numberedHits(chunk), this.stage.hashTable as JoinHashTable, (probeRows, buildRows) =>
      this.next(this.matching(chunk, probeRows, buildRows)),
    );
  }

  /** A probe row with no match is paired with the NULL row. */
  outer(chunk: Chunk): void {
    const { type, hashTable, build, matched } = this.stage;
    const { selected } = chunk;
    const output = new Pairs((probeRows, buildRows) => this.next(this.paired(chunk, probeRows, buildRows)));
    let done = 0;
    pairUp(this.numberedHits(chunk), hashTable as JoinHashTable, (probeRows, buildRows) => {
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
    const hashTable = this.stage.hashTable as JoinHashTable;
    const mark: PairSink = (probeRows, buildRows) => {
      const pairs = this.matching(chunk, probeRows, buildRows).selected;
      for (let at = 0; at < pairs.length; at++) marks[probeRows[pairs[at]]] = 1;
    };
    // One match is enough, so rows try a few candidates, and only those still without one go on to more.
    let hits = this.numberedHits(chunk);
    for (let from = 0, to = 2; hits.rows.length > 0; from = to, to *= 4) {
      withScratch(() => pairUp(hits, hashTable, mark, from, to));
      if (!hashTable.starts || to >= hashTable.fanOut) break;
      let count = 0;
      for (let hit = 0; hit < hits.rows.length; hit++) {
        const key = hits.found[hit];
        if (marks[hits.rows[hit]] === 1 || hashTable.starts[key] + to >= hashTable.starts[key + 1]) continue;
        hits.rows[count] = hits.rows[hit];
        hits.found[count++] = key;
      }
      hits = { rows: hits.rows.subarray(0, count), found: hits.found.subarray(0, count) };
    }
    return marks;
  }

  private numberedHits(chunk: Chunk): Hits {
    const hits = this.search(chunk);
    toNumbers(this.stage.hashTable.numbers, hits.found);
    return hits;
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

function tooManyRows(): SctError {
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
