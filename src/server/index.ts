/** The network mode, as the command uses it. `docs/reference/protocol.md` says what is spoken. */
export { Client } from "./client";
export { DEFAULT_ADDRESS, noUsers, serverConfigurationOf } from "./configuration";
export { TLS_MODES } from "./dialling";
export { Server } from "./server";
