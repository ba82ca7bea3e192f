/** The settings that PostgreSQL's clients set, or ask for, when they connect. */
import { version } from "../../package.json";
import type { Setting } from "../database";
import { SctError, SQL_STATES } from "../errors";
import { malformed } from "./messages";
import type { Replies } from "./replies";

/** Clients choose their catalog queries by this. */
const POSTGRES_VERSION = 15;

/** A client is told these when it connects, and whenever they change. */
export const REPORTED = [
  "application_name",
  "client_encoding",
  "DateStyle",
  "dialect",
  "integer_datetimes",
  "IntervalStyle",
  "is_superuser",
  "server_encoding",
  "server_version",
  "session_authorization",
  "standard_conforming_strings",
  "TimeZone",
];

/** It can be set only to what it is, or to a spelling that `alike` matches. */
function fixed(name: string, value: string, alike?: RegExp): Setting {
  return {
    name,
    show: () => value,
    apply(given) {
      if (given !== value && !alike?.test(String(given)))
        throw new SctError("value", `${name} can only be ${value}`, { sqlState: SQL_STATES.notSupported });
    },
  };
}

/** It takes any value, and has no effect here. */
function remembered(name: string, first: string, onChange?: (value: string) => void): Setting {
  let value = first;
  return {
    name,
    show: () => value,
    apply(given) {
      value = String(given);
      onChange?.(value);
    },
  };
}

export function postgresSettings(user: string): Setting[] {
  return [
    fixed("server_version", `${POSTGRES_VERSION}.0 (sct ${version})`),
    fixed("server_version_num", `${POSTGRES_VERSION}0000`),
    fixed("server_encoding", "UTF8"),
    // SQL_ASCII asks for the server's bytes as they are.
    fixed("client_encoding", "UTF8", /^'?(utf-?8|unicode|sql_ascii)'?$/i),
    fixed("DateStyle", "ISO, MDY", /^iso\b/i),
    fixed("IntervalStyle", "postgres", /^postgres$/i),
    fixed("integer_datetimes", "on"),
    fixed("standard_conforming_strings", "on", /^(on|true)$/i),
    fixed("is_superuser", "off"),
    fixed("session_authorization", user),
    fixed("max_identifier_length", "256"),
    remembered("application_name", ""),
    remembered("TimeZone", "UTC"),
    remembered("extra_float_digits", "1"),
    remembered("search_path", "public"),
    remembered("client_min_messages", "notice"),
  ];
}

/** The settings of `sct connect`, such as `format`. A change is only passed back to it. */
export function clientSettings(json: string, replies: Replies): Setting[] {
  try {
    return Object.entries(JSON.parse(json) as object).map(([name, value]) =>
      remembered(name, String(value), (changed) => replies.setting(name, changed)),
    );
  } catch {
    throw malformed("the client's settings are not JSON");
  }
}

/** The start-up options, with those that `options` holds as `-c name=value` or `--name=value`. */
export function startingValues(options: ReadonlyMap<string, string>): [string, string][] {
  const switches = (options.get("options") ?? "").matchAll(/(?:-c\s*|--)([\w.]+)=((?:\\.|\S)*)/g);
  return [
    ...options,
    ...[...switches].map(([, name, value]): [string, string] => [name, value.replace(/\\(.)/g, "$1")]),
  ];
}
