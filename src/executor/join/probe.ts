/** The left side of a join, as it streams past the index of the right side. The left rows keep their order. */
import { type Batch, gather, gatherInto, numbers } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import type { JoinType } from "../../plan/logical";
import { scratch, withScratch } from "../memory/scratch";
import { type Rows, through } from "../pipeline/chunk";
import { type PairSink, Pairs } from "../pipeline/pairs";
import { compileFilter, type FilterStage, type Sink, type Step } from "../pipeline/stages";
import { compileSearch, type Hits, type JoinIndex, type KeySet, type Search } from "./hash-table";
import { toNumbers } from "./key-numbers";

export interface JoinStage {
  readonly kind: "join";
  readonly type: JoinType;
  readonly search: Search;
  /** The keys alone will do if no right row is needed. */
  readonly index: KeySet | JoinIndex;
  /** What a pair of rows with equal keys must also meet. */
  readonly residual: FilterStage | null;
  /** In an outer join its columns have one more row than it says, which is NULL. */
  readonly right: Batch;
  /** Where the right side's columns go. A mark goes after them. */
  readonly position: number;
  /** For a full join: 1 for each right row that has been matched. */
  readonly matched: Uint8Array | null;
}

/** Drops, early, rows that a later join would. */
export interface KeyFilterStage {
  readonly kind: "keyFilter";
  readonly search: Search;
  readonly keys: KeySet;
}

/** A filter that passes more than this share of the rows it has tried costs more than it saves. */
const USEFUL_SHARE = 0.6;
/** Such a filter is still tried on one chunk in this many, since the data may change. */
const RETRY_CHUNKS = 16;

export function compileKeyFilter({ search, keys }: KeyFilterStage): Step {
  const find = compileSearch(search, keys);
  let resting = 0;
  return (rows) => {
    if (resting-- > 0) return;
    const hits = find(rows).rows;
    if (hits.length > rows.count * USEFUL_SHARE) resting = RETRY_CHUNKS;
    if (hits.length < rows.count) rows.selection = hits;
  };
}

/** Pairs each hit with the right rows of its key, from the `from`th up to the `to`th. */
function pairUp(hits: Hits, { starts, rows, fanOut }: JoinIndex, consume: PairSink, from = 0, to = fanOut): void {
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

class Joiner {
  private readonly search: (rows: Rows) => Hits;
  private readonly residual: Step | null;

  constructor(
    private readonly stage: JoinStage,
    private readonly next: Sink,
  ) {
    this.search = compileSearch(stage.search, stage.index);
    this.residual = stage.residual && compileFilter(stage.residual);
  }

  inner(rows: Rows): void {
    pairUp(this.numberedHits(rows), this.stage.index as JoinIndex, (lefts, rights) =>
      this.next(this.matching(rows, lefts, rights)),
    );
  }

  /** A left row with no match is paired with the NULL row. */
  outer(rows: Rows): void {
    const { type, index, right, matched } = this.stage;
    const { selected } = rows;
    const output = new Pairs((lefts, rights) => this.next(this.paired(rows, lefts, rights)));
    let done = 0;
    pairUp(this.numberedHits(rows), index as JoinIndex, (lefts, rights) => {
      const pairs = this.matching(rows, lefts, rights).selected;
      for (let at = 0; at < pairs.length; at++) {
        const left = lefts[pairs[at]];
        while (done < selected.length && selected[done] < left) output.add(selected[done++], right.rows);
        if (done < selected.length && selected[done] === left) done++;
        else if (type === "single") throw tooManyRows();
        if (matched) matched[rights[pairs[at]]] = 1;
        output.add(left, rights[pairs[at]]);
      }
    });
    while (done < selected.length) output.add(selected[done++], right.rows);
    output.flush();
  }

  /** For the joins that only ask whether a left row has a match. */
  existence(rows: Rows): void {
    const { type, position, right } = this.stage;
    const marks = this.marks(rows);
    if (type === "mark") rows.setColumn(position + right.columns.length, numbers(marks));
    else {
      const [{ selected }, kept, flip] = [rows, scratch(Int32Array, rows.count), type === "anti" ? 1 : 0];
      let count = 0;
      for (let at = 0; at < selected.length; at++) {
        kept[count] = selected[at];
        count += marks[selected[at]] ^ flip;
      }
      if (count < selected.length) rows.selection = kept.subarray(0, count);
    }
    this.next(rows);
  }

  private marks(rows: Rows): Uint8Array {
    const marks = scratch(Uint8Array, rows.length).fill(0);
    if (!this.residual) {
      const hits = this.search(rows).rows;
      for (let hit = 0; hit < hits.length; hit++) marks[hits[hit]] = 1;
      return marks;
    }
    const index = this.stage.index as JoinIndex;
    const mark: PairSink = (lefts, rights) => {
      const pairs = this.matching(rows, lefts, rights).selected;
      for (let at = 0; at < pairs.length; at++) marks[lefts[pairs[at]]] = 1;
    };
    // One match is enough, so rows try a few candidates, and only those still without one go on to more.
    let hits = this.numberedHits(rows);
    for (let from = 0, to = 2; hits.rows.length > 0; from = to, to *= 4) {
      withScratch(() => pairUp(hits, index, mark, from, to));
      if (!index.starts || to >= index.fanOut) break;
      let count = 0;
      for (let hit = 0; hit < hits.rows.length; hit++) {
        const key = hits.found[hit];
        if (marks[hits.rows[hit]] === 1 || index.starts[key] + to >= index.starts[key + 1]) continue;
        hits.rows[count] = hits.rows[hit];
        hits.found[count++] = key;
      }
      hits = { rows: hits.rows.subarray(0, count), found: hits.found.subarray(0, count) };
    }
    return marks;
  }

  private numberedHits(rows: Rows): Hits {
    const hits = this.search(rows);
    toNumbers(this.stage.index.numbers, hits.found);
    return hits;
  }

  private paired(rows: Rows, lefts: Int32Array, rights: Int32Array): Rows {
    const { position, right } = this.stage;
    const theirs = through(rights);
    return rows.repeated(lefts, position, (index, picks, allocator) =>
      gather(right.columns[index], theirs(picks), allocator),
    );
  }

  private matching(rows: Rows, lefts: Int32Array, rights: Int32Array): Rows {
    const pairs = this.paired(rows, lefts, rights);
    this.residual?.(pairs);
    return pairs;
  }
}

function tooManyRows(): SctError {
  return new SctError("value", "a subquery that stands for one value gave more than one row", {
    hint: "use an aggregate such as max, add limit 1, or compare with in, any or all",
  });
}

export function compileJoin(stage: JoinStage, next: Sink): Sink {
  const joiner = new Joiner(stage, next);
  if (stage.type === "inner") return (rows) => joiner.inner(rows);
  const isOuter = stage.type === "left" || stage.type === "full" || stage.type === "single";
  return isOuter ? (rows) => joiner.outer(rows) : (rows) => joiner.existence(rows);
}
