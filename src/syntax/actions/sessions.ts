/** Builds the trees of the statements that open and end transactions, and that change a connection's settings. */
import type { Name, Option, Statement } from "../ast";
import { type Actions, isPresent, list, spanOf, tree } from "./nodes";

export const SESSION_ACTIONS: Actions = {
  Begin_atomic: (word): Statement => ({ kind: "begin", immediate: true, ...spanOf(word) }),
  Begin_begin: (word, immediate, _transaction, modes): Statement => ({
    kind: "begin",
    immediate: isPresent(immediate),
    readOnly: tree(modes),
    ...spanOf(word),
  }),
  Begin_start: (start, transaction, modes): Statement => ({
    kind: "begin",
    immediate: false,
    readOnly: tree(modes),
    ...spanOf(start, transaction),
  }),
  // Every transaction is serializable, which meets any level, so all that counts is whether it may write.
  Modes: (_commas, modes) => list<boolean>(modes).at(-1),
  Mode_isolation: (_isolation, _level, _name) => [],
  Mode_access: (_read, word) => word.sourceString === "only",
  Commit: (word, _transaction): Statement => ({ kind: "commit", ...spanOf(word) }),
  Rollback: (word, _transaction): Statement => ({ kind: "rollback", ...spanOf(word) }),
  Alone_end: (word, _transaction): Statement => ({
    kind: word.sourceString === "end" ? "commit" : "rollback",
    ...spanOf(word),
  }),

  Set_modes(_set, characteristics, _transaction, _mode, modes): Statement {
    const [span, readOnly] = [spanOf(this), tree<boolean | undefined>(modes)];
    const prefix = isPresent(characteristics) ? "default_" : "";
    const [name, value] =
      readOnly === undefined
        ? ["transaction_isolation", "serializable"]
        : [`${prefix}transaction_read_only`, `${readOnly}`];
    return { kind: "set", name: { text: name, ...span }, values: [{ text: value, ...span }], ...span };
  },
  Set_value(_set, lasting, name, _equals, values): Statement {
    const isLocal = lasting.sourceString.trim() === "local";
    return { kind: "set", name: tree(name), values: list<Option["value"]>(values), isLocal, ...spanOf(this) };
  },
  Alone_reset(_reset, name): Statement {
    return { kind: "set", name: tree(name), values: [], ...spanOf(this) };
  },
  Alone_deallocate(_deallocate, _prepare, name): Statement {
    return { kind: "deallocate", name: name.sourceString === "all" ? undefined : tree<Name>(name), ...spanOf(this) };
  },
  Alone_discard(_discard, _all): Statement {
    return { kind: "discard", ...spanOf(this) };
  },
};
