/** `sct connect`: finds out where to go and as whom, and logs in. */
import { openSync } from "node:fs";
import { isatty, ReadStream } from "node:tty";
import { interruption, oneOf, type Setting } from "../database";
import { quote } from "../errors";
import { Client, DEFAULT_ADDRESS, TLS_MODES } from "../server";
import { type Arguments, UsageError } from "./arguments";

/** Standard input may hold the statements, and then the keyboard is found another way. */
function openKeyboard(): NodeJS.ReadStream | ReadStream {
  try {
    return isatty(0) ? process.stdin : new ReadStream(openSync("/dev/tty", "r"));
  } catch {
    throw new UsageError("there is no terminal to ask for the password on; give it after the user, or in PGPASSWORD");
  }
}

async function askPassword(user: string): Promise<string> {
  const [{ password }, input] = [await import("@clack/prompts"), openKeyboard()];
  const answer = await password({ message: `Password for ${user}`, input, output: process.stderr });
  if (input !== process.stdin) input.destroy();
  if (typeof answer === "symbol") throw interruption();
  return answer ?? "";
}

export async function connect(
  args: Arguments,
  settings: readonly Setting[],
): Promise<{ client: Client; address: string }> {
  const [user, given, host = DEFAULT_ADDRESS.host, port = String(DEFAULT_ADDRESS.port), extra] = args.operands;
  if (!user || extra !== undefined) throw new UsageError("write sct connect USER [PASSWORD [HOST [PORT]]]");
  if (!/^\d+$/.test(port) || Number(port) < 1 || Number(port) >= 2 ** 16)
    throw new UsageError(`${quote(port)} is not a port`);
  if ([args.path, args.configPath, args.threads, args.memoryBytes].some((option) => option !== undefined))
    throw new UsageError("--db, --config, --threads and --memory-limit are options of the server, not of sct connect");
  const { PGPASSWORD, PGSSLMODE, PGSSLROOTCERT } = process.env;
  const tlsMode = oneOf("PGSSLMODE", PGSSLMODE || "prefer", TLS_MODES);
  const password = given || PGPASSWORD || (await askPassword(user));
  const client = await Client.connect(
    { host, port: Number(port), tlsMode, trustedPath: PGSSLROOTCERT },
    { user, password, dialect: args.dialect ?? "sct", isReadOnly: args.readOnly, settings },
  );
  return { client, address: `${host}:${port}` };
}
