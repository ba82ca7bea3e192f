/**
 * The syntax tree. One tree serves every statement of the same shape, so it holds no literal's value: a `literal`
 * node is only a position, at which the statement's `StatementText` has the value.
 */
export type * from "./ast/analytics";
export type * from "./ast/expressions";
export type * from "./ast/queries";
export type * from "./ast/statements";
