/** `sct serve`. */
import { noUsers, Server, serverConfigurationOf } from "../server";
import type { Arguments } from "./arguments";
import { openDatabase, readConfiguration } from "./opening";
import type { Output } from "./output";

const USUAL_CONFIGURATION = "sct_rdb.toml";
/** Work that holds up the other clients for longer than this moves to a worker. */
const UNSHARED_MS = 50;
/** A statement that does not notice its interrupt by then is left as a crash would leave it, which loses no commit. */
const GRACE_MS = 5000;

export async function serve(args: Arguments, output: Output): Promise<void> {
  const [configuration, network] = readConfiguration(
    output,
    args.configPath,
    USUAL_CONFIGURATION,
    serverConfigurationOf,
  );
  if (network.users.size === 0) throw noUsers(args.configPath ?? USUAL_CONFIGURATION);
  const database = openDatabase(args, configuration, { unsharedMs: UNSHARED_MS });
  const stopping = new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  try {
    // A folder that is no database is refused now, and not to each client.
    database.store.release(database.store.snapshot());
    const server = await Server.start(database, network);
    output.tell(`serving ${database.path} on ${network.host}:${server.port}${network.tls ? ", with TLS" : ""}\n`);
    // Whatever is wrong with an index, the first statement that meets it will say.
    database.warm(configuration.warmedShare).catch(() => {});
    await stopping;
    await Promise.race([server.close(), Bun.sleep(GRACE_MS)]);
  } finally {
    database.close();
  }
}
