/** What other systems accept and this one does not, so that a failed parse can say so, and what to write instead. */
import { type SctError, unsupported } from "../errors";

const NUMBERING = "give each row its number, or leave the column out: id() is a lasting number for every row";

const STORED_CODE = "keep it in a file, and exec that";
const LOOPS = "drive it from a program; insert ... for repeats rows";
const OUTSIDE = "export the data to a file, and load that";
const VARIABLE_TYPES = "int|integer|long|short|byte|double|float|boolean|string|char|object|table|list|map|set";

/** Each pattern is for a shape in lower case, where a space stands for any white space. */
const CONSTRUCTS: [pattern: string, name: string, hint: string][] = [
  ["check ?\\(", "a check constraint", "leave it out, and test the condition with a query"],
  ["foreign key ?\\(|references\\b", "a foreign key", "leave it out, and find strays with not exists"],
  ["auto_?increment|generated (always|by default) as identity", "a column that numbers itself", NUMBERING],
  ["generated always", "a generated column", "compute it in a view"],
  ["type \\w+ using", "a conversion with using", "update the values first, and then change the type"],
  ["returning\\b", "returning", "select the rows before or after, in the same transaction"],
  ["collate\\b", "collate", "text compares by code point; to ignore case use lower(x) or ilike"],
  ["(with|at) time zone", "a time zone", "timestamps have none, and text with an offset is read as UTC"],
  ["exclude (current|group|ties|no)", "exclude in a frame", "use one frame before the row and another after it"],
  ["fetch (first|next) rows?", "fetch without a number", "write fetch first 1 row only"],
  ["with ties", "with ties", "write qualify rank() over (order by ...) <= n"],
  ["(union|all|distinct) by name", "union by name", "select the columns in the same order on both sides"],
  ["asof (left )?join", "an as-of join", "write join ... on ... nearest a.time >= b.time"],
  ["positional join", "a positional join", "join on row_number() over ()"],
  ["array ?[[\x06]", "an array", "for a list of candidates write in (a, b)"],
  ["select top\\b", "top", "end the query with limit n"],
  ["tablesample|using sample", "sampling", "write order by random() limit n"],
  ["for (update|share)", "locking rows", "begin immediate makes a transaction the only writer"],
  ["(create|drop) materialized view", "a materialized view", "use create view, or create table ... as"],
  ["(create|drop) (or replace )?(trigger|function|procedure|macro|method|timer)", "stored code", STORED_CODE],
  ["^ ?(call|return|exec(ute)? ?[ (][\\w@[\x02])[^]*|insert [^;]* from call\\b[^]*", "a procedure", STORED_CODE],
  [
    "^ ?prepare \\w+ ?(\\([^)]*\\) ?)?as select",
    "prepare as a statement",
    "drivers and the library prepare statements",
  ],
  [
    `^ ?(declare @|set @|(${VARIABLE_TYPES}) \\w+ ?(=|$))[^]*|@\\w+`,
    "a variable",
    "use a subquery, or a temporary table",
  ],
  ["variable (tables?|columns|\\w+)", "the variable scope", "use a temporary table"],
  ["^ ?(while|loop|for|foreach|if|do|concurrent|\\{)(?!\\w)[^]*", "a loop or a block", LOOPS],
  ["(?<=select\\s*|, ?)\\{", "a lambda", "write an expression, with case for its choices"],
  ["use ds\\w* ?=|as (use|execute)\\b|^ ?(use|datasource|import \\S+ ?=)[^]*", "an outside data source", OUTSIDE],
  ["(cb|callback) (\\w+ ?\\([^)]*\\) ?)*(?!sort|limit)\\w+ ?\\(", "this callback", "the callbacks are sort and limit"],
  ["function (?!fn_)\\w+", "custom code", "help function lists the functions that may stand here"],
  ["^ ?(\\w+ )?(replication|replica|encrypt\\w*)\\b[^]*", "replication or encryption", "backup copies a database"],
  ["^ ?create table [^(]* as (use|execute)\\b|use persistengine[^]*", "an outside data source", OUTSIDE],
  ["^ ?explain sync\\b", "explain of sync", "explain its query"],
  ["sb_parallel\\b[^]*", "sb_parallel", "leave it out: every query uses all the threads"],
  ["^ ?(dbstats|bounce|shutdown)\\b", "this statement", "help lists the statements"],
  ["(create|drop) sequence", "a sequence", NUMBERING],
  ["(create|drop) (schema|database)", "a second schema", "a database is one folder of tables; --db chooses it"],
  ["^ ?replace into", "replace into", "write insert or replace into"],
  ["^ ?merge into", "merge", "write insert ... on conflict, or update ... from"],
  ["^ ?copy\\b", "copy", "load reads a file, and the step export writes one"],
  ["^ ?(savepoint|release|rollback to)\\b", "a savepoint", "a transaction commits or rolls back as a whole"],
  ["^ ?(declare|listen|notify|grant|revoke)\\b", "this statement", "help lists the statements"],
  ["^ ?pragma", "pragma", "set changes a setting, and describe lists a table's columns"],
  ["^ ?(from|table)\\b", "a query without select", "start it with select * from"],
];

/** The refusal of a construct that `offset`, where the parse failed, is in or just after. */
export function unsupportedAt(shape: string, offset: number): SctError | undefined {
  const from = Math.max(0, offset - 256);
  const text = shape.slice(from, offset + 256).replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  for (const [pattern, name, hint] of CONSTRUCTS) {
    const spaced = pattern.replaceAll(" ?", "\\s*").replaceAll(" ", "\\s+");
    for (const match of text.matchAll(new RegExp(`(?<![\\w$])(?:${spaced})`, "g"))) {
      const [start, end] = [from + match.index + match[0].search(/\S/), from + match.index + match[0].length];
      if (start <= offset && shape.slice(end, Math.max(end, offset)).trim() === "")
        return unsupported(name, hint, { start, end });
    }
  }
  return undefined;
}
