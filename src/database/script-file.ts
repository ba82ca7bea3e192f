/** Feeds a script from a file or standard input, so that each statement can run as soon as it has arrived. */
import { existsSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { SctError } from "../errors";
import { type ByteSource, openByteSource, STANDARD_INPUT } from "../formats/io/byte-source";
import { Script } from "../syntax/script";

const READ_BYTES = 256 * 1024;

/** Windows programs save "Unicode" text as UTF-16, and say so with its first two bytes. */
function encodingOf([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  return first === 0xff && second === 0xfe ? "utf-16le" : first === 0xfe && second === 0xff ? "utf-16be" : "utf-8";
}

async function* textOf(source: ByteSource): AsyncGenerator<string> {
  const buffer = new Uint8Array(READ_BYTES);
  let decoder: TextDecoder | undefined;
  for (let count = -1; count !== 0; ) {
    count = await source.read(buffer, null);
    decoder ??= new TextDecoder(encodingOf(buffer) as "utf-8", { fatal: true });
    let text: string;
    try {
      text = decoder.decode(buffer.subarray(0, count), { stream: count > 0 });
    } catch {
      throw new SctError("file", `${source.name} is not UTF-8 text`, { hint: "save the script as UTF-8" });
    }
    yield text;
  }
}

/** The file that `exec` means: beside the calling script if it is there. `callers` are the running scripts, outermost first. */
export function resolveScript(written: string, callers: readonly Script[]): string {
  const caller = callers.at(-1)?.path;
  const beside = caller && !isAbsolute(written) ? join(dirname(caller), written) : undefined;
  const path = beside && existsSync(beside) ? beside : written === STANDARD_INPUT ? `./${written}` : written;
  const real = (each: string): string => (existsSync(each) ? realpathSync(each) : each);
  const paths = callers.flatMap((script) => script.path ?? []);
  const first = paths.map(real).indexOf(real(path));
  if (first < 0) return path;
  throw new SctError("file", `${path} runs itself: ${[...paths.slice(first), path].join(" runs ")}`, {
    hint: "remove one of these exec statements",
  });
}

/** Gives the same script each time that more of it can run. */
export async function* readScript(path: string): AsyncGenerator<Script> {
  const source = openByteSource(path);
  const script = path === STANDARD_INPUT ? new Script("stdin") : new Script(path, path);
  try {
    let pending = "";
    for await (const text of textOf(source)) {
      pending += text;
      // Each try scans the unfinished statement from its start, so a very long one is tried only as it doubles.
      if (
        !text.includes(";") ||
        (script.unread.length > 4 * READ_BYTES && pending.length < script.unread.length && text.length > READ_BYTES / 8)
      )
        continue;
      script.append(pending);
      pending = "";
      yield script;
    }
    script.append(pending);
    script.end();
    yield script;
  } finally {
    source.close();
  }
}
