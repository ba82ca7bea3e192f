/** Makes what a statement throws fit to be shown. */
import { asLimitError, asReportable, type Notice, OutputClosed, SctError, type Span, SQL_STATES } from "../errors";
import type { StatementText } from "../syntax/statement-text";

export function located<Kind extends Notice>(notice: Kind, statementText: StatementText, fallback?: Span): Kind {
  const span = notice.span ?? fallback;
  if (span) notice.location ??= statementText.locate(span);
  return notice;
}

/** Anything but a user's error or an exhausted resource is a bug. That too fails only its own statement. */
export function asUserError(error: unknown): SctError {
  if (error instanceof SctError) return error;
  if (error instanceof OutputClosed) throw error;
  const known = asLimitError(error);
  return known instanceof SctError ? known : asReportable(error);
}

export function failedTransaction(): SctError {
  return new SctError("transaction", "the transaction has failed, so statements are refused until rollback", {
    sqlState: SQL_STATES.failedTransaction,
  });
}

export function unfinishedTransaction(): SctError {
  return new SctError("transaction", "the input ended before commit, so the transaction was rolled back", {
    hint: "end the block with commit",
  });
}

export function noDatabase(path: string): SctError {
  return new SctError("storage", `there is no database at ${path}`, { hint: "name its folder with --db" });
}
