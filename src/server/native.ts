/**
 * What `sct connect` and the server add to the protocol, so that results and errors print as they do locally: with our
 * types, to the nanosecond, and with a caret. `docs/reference/protocol.md` lists the additions.
 */
import {
  type Location,
  type Notice,
  normalize,
  type Outcome,
  type ResultColumn,
  SctError,
  type Type,
  type Value,
} from "../database";
import { type Message, textOf } from "./messages";
import { Replies, type Severity } from "./replies";
import type { Encoder } from "./values/results";

/** The start-up option that asks for all this. It holds the client's own settings, as a JSON object of texts. */
export const NATIVE_OPTION = "sct.client";
export const COLUMNS_SETTING = "sct.columns";

export class NativeReplies extends Replies {
  override encoderFor(): Encoder {
    return String;
  }

  override columns(columns: readonly ResultColumn[], isBinary: (column: number) => boolean): void {
    this.setting(COLUMNS_SETTING, JSON.stringify(columns));
    super.columns(columns, isBinary);
  }

  protected override tagOf({ command, rows }: Outcome): string {
    return rows === undefined ? command : `${command} ${rows}`;
  }

  protected override fieldsOf(severity: Severity, notice: Notice, query: string): Record<string, string | undefined> {
    return {
      ...super.fieldsOf(severity, notice, query),
      k: notice instanceof SctError ? notice.kind : undefined,
      l: notice.location && JSON.stringify(notice.location),
    };
  }
}

export function readValue({ kind }: Type, bytes: Buffer | null): Value {
  if (bytes === null) return null;
  if (kind === "text") return textOf(bytes);
  const text = bytes.toString("latin1");
  return kind === "float" || Number.isSafeInteger(Number(text)) ? Number(text) : normalize(BigInt(text));
}

export function readOutcome(message: Message): Outcome {
  const [, command, rows] = /^(.*?)(?: (\d+))?$/s.exec(message.text()) ?? [];
  return { command, rows: rows === undefined ? undefined : Number(rows) };
}

export function readNotice(message: Message): { error: SctError; isFatal: boolean } {
  const fields = new Map<string, string>();
  for (let letter = message.character(); letter !== "\0"; letter = message.character())
    fields.set(letter, message.text());
  const location = JSON.parse(fields.get("l") ?? "null") as Location | null;
  const error = new SctError((fields.get("k") ?? "network") as SctError["kind"], fields.get("M") ?? "", {
    hint: fields.get("H"),
    sqlState: fields.get("C"),
    location: location ?? undefined,
  });
  return { error, isFatal: fields.get("V") === "FATAL" };
}
