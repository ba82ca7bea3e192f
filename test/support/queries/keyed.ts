/** Joins of tables large enough for their sides to change places and for keys to filter scans, on keys of each type. */
import fc from "fast-check";

/** Each column spells one number in its own way. Those in one family can be compared with one another. */
export const KEYS: { name: string; type: string; family: string; spell(key: number): string }[] = [
  { name: "small", type: "smallint", family: "number", spell: (key) => `${key - 500}` },
  { name: "dense", type: "int", family: "number", spell: (key) => `${key}` },
  { name: "sparse", type: "bigint", family: "number", spell: (key) => `${key % 2 ? key * 1_000_003 : key}` },
  { name: "half", type: "double", family: "number", spell: (key) => `${key / 2}` },
  { name: "price", type: "decimal(9,2)", family: "number", spell: (key) => `${key / 4}` },
  { name: "wide", type: "bigint", family: "wide", spell: (key) => `${(key % 2 ? 1n : -1n) * 2n ** 62n + BigInt(key)}` },
  { name: "high", type: "bigint", family: "wide", spell: (key) => `${BigInt(key) << 40n}` },
  { name: "word", type: "text", family: "text", spell: (key) => `'é${key}'` },
  { name: "label", type: "text", family: "text", spell: (key) => `'é${key - (key % 8)}'` },
  {
    name: "day",
    type: "date",
    family: "date",
    spell: (key) => `'${new Date(key * 864e5).toISOString().slice(0, 10)}'`,
  },
];

const SIZES = { few: 40, some: 1100, many: 4600 };

export function keyedTables(seed: number): string {
  const definitions = KEYS.map(({ name, type }) => `${name} ${type}`).join(", ");
  return Object.entries(SIZES)
    .map(([name, size], index) => {
      const keys = fc.sample(fc.nat(3000), { seed: seed + index, numRuns: size, unbiased: true });
      // Sorted keys give chunks narrow bounds, so that a filter skips some.
      if (name === "many") keys.sort((one, other) => one - other);
      const rows = keys.map((key, id) => [id, ...KEYS.map(({ spell }, at) => ((id + at) % 37 ? spell(key) : "null"))]);
      return `create table ${name} (id int, ${definitions}); insert into ${name} values (${rows.join("), (")});`;
    })
    .join("");
}

function pairing(left: string, right: string): fc.Arbitrary<[string, string]> {
  return fc
    .constantFrom(...KEYS)
    .chain((key) =>
      fc
        .constantFrom(key, ...KEYS.filter(({ family }) => family === key.family))
        .map(({ name }): [string, string] => [`${left}.${key.name}`, `${right}.${name}`]),
    );
}

function condition(left: string, right: string): fc.Arbitrary<string> {
  const key = pairing(left, right).map((pair) => pair.join(" = "));
  const more = fc.constantFrom("", "", ` and ${left}.id < ${right}.id`, ` and ${right}.id % 3 = 0`);
  return fc
    .tuple(
      key,
      fc.oneof(
        more,
        more,
        key.map((sql) => ` and ${sql}`),
      ),
    )
    .map((parts) => parts.join(""));
}

/** Each query gives one row, which sums up the rows that were paired. */
export function keyedQuery(): fc.Arbitrary<string> {
  const table = fc.constantFrom(...Object.keys(SIZES));
  const join = fc.constantFrom("join", "join", "left join", "right join", "full join");
  const where = fc.constantFrom("true", "true", "a.id < 30", "a.dense between 900 and 1400", "a.word is null");
  return fc
    .tuple(table, table, table, join, join, condition("a", "b"), condition("b", "c"), pairing("a", "b"), where)
    .chain(([a, b, c, first, second, on, next, [key, candidate], test]) => {
      const pairs = `select count(*), sum(a.id), sum(b.id), sum((a.id + 1) * b.id), min(b.word) from ${a} a`;
      const rows = `select count(*), sum(a.id) from ${a} a where ${test} and`;
      return fc.constantFrom(
        `${pairs} ${first} ${b} b on ${on} where ${test}`,
        `${pairs} ${first} ${b} b on ${on} ${second} ${c} c on ${next} where ${test}`,
        `${pairs}, ${c} c, ${b} b where ${on} and ${next} and ${test}`,
        `${rows} exists (select 1 from ${b} b where ${on})`,
        `${rows} not exists (select 1 from ${b} b where ${on})`,
        `${rows} ${key} in (select ${candidate} from ${b} b)`,
        `${rows} ${key} not in (select ${candidate} from ${b} b where ${candidate} is not null)`,
        `${rows} (${key} in (select ${candidate} from ${b} b)) is null`,
        `${rows} a.id % 3 = (select count(*) from ${b} b where ${on})`,
      );
    });
}

/** Without these SQLite would compare every pair of rows. */
export function keyedIndexes(): string {
  return Object.keys(SIZES)
    .flatMap((table) => KEYS.map(({ name }) => `create index ${table}_${name} on ${table} (${name});`))
    .join("");
}
