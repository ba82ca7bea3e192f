/** The checks that the parser leaves out to start quickly, and that no word of a statement is lost. */
import { expect, test } from "bun:test";
import { readGrammars } from "../../scripts/grammars";
import { Script } from "../../src/database";
import { ACTIONS, Parser, parseStatements } from "../../src/syntax/parser";

test.each(Object.entries(readGrammars()))("each action of %s has a rule, and takes all its children", (_, grammar) => {
  expect(() => grammar.createSemantics().addOperation("tree", ACTIONS)).not.toThrow();
  expect(() => grammar.createSemantics().addOperation("tree", { ...ACTIONS, Where: () => null })).toThrow(
    "wrong arity",
  );
});

/** The parts that may vary and yet mean nothing, as `Rule.parameter`. Each needs a reason to be here. */
const MEANINGLESS = {
  "a word or a mark that may be left out": `Alone_deallocate.prepare Alone_end.transaction Backup.to Begin_begin.transaction
    ColumnChange_type.data ColumnChange_type.set ColumnRenaming.to Commit.transaction Described.table Help.end Insert.into
    JoinType_sided.outer LaterWindow_spelled.comma Modes.commas Offset.word Refinement_filter.where Rollback.transaction
    Set_value.equals Sync.from Sync.into TableFunction.comma TableFunction.star ValueRows.commas`,
  "spellings of one word":
    "Callbacks.word Exclusion.except LimitCount_fetch.first LimitCount_fetch.word Listing_verbose.word",
  "it names what is so anyway": "DefaultCollation.1 Primary_call.catalog Test_qualified.collation Type.catalog",
  "every transaction is serializable, which meets any level": "IsolationLevel_weaker.1 Mode_isolation.name",
  "advice on work that changes no result": `Cte_as.materialized Refreshed_dirty.kind Refreshed_named.kind
    Refreshed_part.part Tags_cache.word`,
  "the action of the rule around it reads it": "Extreme.1 Quantified.1",
  "it is looked up by its whole text": "ResultColumn_text.name ResultColumn_text.operands",
};

/** Rules that are only looked ahead for. */
const UNREAD = /Start$(?<!^(Select|Query)Start)|^ListStart|^BeforeKey$/;

/** For each child that an expression gives its action, the groups that decide what it matches. */
function choicesOf(expression, rules, around = []) {
  const { factors, terms, expr, ruleName, args } = expression;
  const kind = expression.constructor.name;
  if (kind === "Not") return [];
  if (kind === "Seq") return factors.flatMap((factor) => choicesOf(factor, rules, around));
  if (kind === "Lookahead") return choicesOf(expr, rules, around).map(() => []);
  if (expr) return choicesOf(expr, rules, [...around, expression]);
  if (terms?.length === 1) return choicesOf(terms[0], rules, around);
  if (terms) return Array.from({ length: expression.getArity() }, () => [...around, {}]);
  const isFixed =
    kind === "Terminal" ||
    ruleName === "kw" ||
    ruleName === "end" ||
    (args?.length === 0 &&
      ruleName !== "number" &&
      ruleName !== "text" &&
      choicesOf(rules[ruleName].body, rules).flat().length === 0);
  return [isFixed ? around : [...around, {}]];
}

/** An action names with `_` the children that it does not read, which the linter holds it to. */
function ignoredParts(grammar, actions) {
  const ignored = [];
  for (const rule in grammar.rules) {
    const { body, source } = grammar.rules[rule];
    if (!/^[A-Z]/.test(rule) || /ListOf$/.test(rule) || !source || UNREAD.test(rule)) continue;
    const choices = choicesOf(body, grammar.rules);
    // Without an action, a rule has the tree of its first child.
    const names = actions[rule]
      ? parametersOf(actions[rule])
      : choices.map((_, index) => (index === 0 ? "first" : `_${index}`));
    const read = choices.filter((_, index) => !names[index].startsWith("_")).flat();
    for (const [index, groups] of choices.entries())
      if (names[index].startsWith("_") && groups.some((group) => !read.includes(group)))
        ignored.push(`${rule}.${names[index].slice(1)}`);
  }
  return ignored.sort();
}

function parametersOf(action) {
  const [, list] = /\(([^)]*)\)/.exec(action.toString());
  return list.replace(/\{[^}]*\}/g, "read").split(/,\s*/);
}

test.each(Object.entries(readGrammars()))("no action of %s ignores a part of its rule that can vary", (_, grammar) => {
  expect(ignoredParts(grammar, ACTIONS)).toEqual(
    Object.values(MEANINGLESS)
      .flatMap((parts) => parts.split(/\s+/))
      .sort(),
  );
  expect(ignoredParts(grammar, { ...ACTIONS, Columnize: (word, _table) => word })).toContain("Columnize.table");
});

/** Between them they end in every way that a statement can, with each optional last part left out. */
const STATEMENTS =
  `select 1|select a|select * from t|select a from t u|select * from 'f'|select a from t where b|select f(a)
  select a from t group by a|select a from t order by a|select a from t limit 1|select a::int|select a from t first
  select a from t chart|select 1 export as csv path='f'|select a from t join u|values (1)|(select 1)|with w as (select 1) select 2
  show tables|show dialect|show columns|describe t|desc t|summarize t|rows_of t|cols_of t|fields_of t
  prepare a from t|analyze a from t window w on b|insert into t values (1)|insert into t select a from u|insert into t default values
  update t set a = 1|update t set a = b|delete from t|delete from t where a|truncate t|truncate table t|load t from csv path='f'
  import t from csv|sync into t select a from u|create table t (a int)|create table t as select 1|create view v as select a
  alter table t add a int|alter table t drop a|alter table t rename to u|alter table t rename a b|rename table t to u|drop table t
  drop view v|create index on t (a)|drop index i|reorder table t by a|explain select 1|begin|start transaction|atom_exec|commit
  rollback|vacuum|vacuum t|backup 'f'|set a = b|exec 'f'|help select|columnize t|decolumnize t|create col_type c as int
  drop col_type c|continue_on_error|stop_on_error|save|refresh|refresh dirty view|refresh view v|set_dirty v|refresh_online`
    .split(/\||\n/)
    .map((text) => text.trim());

function parsed(text) {
  const statementText = Script.of("test", text).next("sct");
  return parseStatements(statementText).map((statement) => ({
    kind: statement.kind,
    text: statementText.textOf(statement),
  }));
}

/** The pairs that are one statement too, by the language's own rules. */
function isOneStatement(first, second) {
  const isOrdered = /(order by|table t by) a$/.test(first);
  return (
    (isOrdered && second.startsWith("desc ")) ||
    // A bare word is an alias, and nothing is lost with a statement that has no work to do.
    (/^(save|refresh|refresh_online)$/.test(second) && first !== "delete from t")
  );
}

test("no statement runs on into the next: a pair with no semicolon is both of them, or an error", () => {
  const [swallowed, quick] = [[], new Parser("sct", true)];
  for (const first of STATEMENTS) {
    const [{ kind }] = parsed(first);
    for (const second of STATEMENTS.filter((each) => !isOneStatement(first, each))) {
      const statementText = Script.of("test", `${first}\n${second}`).next("sct");
      const [one, other, ...more] = quick.parse(statementText.shape, "Script", () => undefined) ?? [];
      if (
        one &&
        !(one.kind === kind && one.end <= first.length && other?.kind === parsed(second)[0].kind && more.length === 0)
      )
        swallowed.push(`${first} / ${second}`);
    }
  }
  expect(swallowed).toEqual([]);
});
