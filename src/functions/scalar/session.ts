/** What a program may ask of its connection. The names are PostgreSQL's, since its clients call them. */

import { version } from "../../../package.json";
import { postgresTypeWith } from "../../columns/types/postgres-types";
import { BIGINT, TEXT } from "../../columns/types/types";
import { quote, SctError } from "../../errors";
import type { FunctionDefinition, MacroContext } from "../definition";
import { scalar } from "../definition";
import { constant, type Expression, isConstant, TRUE } from "../expression/expression";
import { about, macro, partial } from "../shorthand";

export const DATABASE_NAME = "sct";

function text(value: string): Expression {
  return constant(TEXT, value);
}

function versionFor(context: MacroContext): string {
  const spoken = context.setting("server_version");
  return spoken ? `PostgreSQL ${spoken}` : `sct ${version}`;
}

export function sessionFunctions(): FunctionDefinition[] {
  return [
    macro(
      about("version()", "The version of sct. On a server it follows that of PostgreSQL, for drivers.", [
        "left(version(), 3)",
        "sct",
      ]),
      [0],
      (_, context) => text(versionFor(context)),
    ),
    macro(
      about("current_setting(name)", "A setting's value, as show gives it.", [
        "current_setting('lock_timeout')",
        "30000",
      ]),
      [1],
      ([name], context) => {
        if (!isConstant(name) || name.type.kind !== "text") return undefined;
        const value = name.value === null ? null : context.setting(String(name.value));
        if (value !== undefined) return constant(TEXT, value);
        throw new SctError("name", `there is no setting ${quote(String(name.value))}`, { hint: "show all lists them" });
      },
    ),
    macro(
      about(
        "current_user()",
        "The name that logged in to the server, and otherwise sct.",
        ["current_user", "sct"],
        "session_user",
      ),
      [0],
      (_, context) => text(context.setting("session_authorization") ?? DATABASE_NAME),
    ),
    macro(about("current_database()", "Always sct.", ["current_database()", "sct"], "current_catalog"), [0], () =>
      text(DATABASE_NAME),
    ),
    macro(about("current_schema()", "Always public.", ["current_schema()", "public"]), [0], () => text("public")),
    macro(
      about("pg_get_userbyid(id)", "A table's owner, which is always sct.", ["pg_get_userbyid(10)", "sct"]),
      [1],
      () => text(DATABASE_NAME),
    ),
    macro(about("pg_table_is_visible(id)", "Always true.", ["pg_table_is_visible(16384)", "true"]), [1], () => TRUE),
    scalar(
      about("format_type(id, modifier)", "The name of a type of pg_type.", ["format_type(20, -1)", "bigint"]),
      partial([BIGINT, BIGINT], TEXT, (oid: number) => postgresTypeWith(oid)?.spelling ?? null),
    ),
  ];
}
