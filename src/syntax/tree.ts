/**
 * The syntax tree. One tree serves every statement of the same shape, so it holds no literal's value: a `literal`
 * node is only a position, at which the statement's `Piece` has the value.
 */
export type * from "./trees/analytics";
export type * from "./trees/expressions";
export type * from "./trees/queries";
export type * from "./trees/statements";
