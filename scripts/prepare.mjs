// Mends `npm install -g GIT_URL`. npm prepares a clone by running `npm install` in it, which inherits -g, and so
// replaces the package's folder with a link to a clone that is about to be deleted. This puts a folder back.
//
// Dependencies unpacked meanwhile would be lost. package.json therefore names a bundled dependency (one for
// development, so nothing is bundled), which makes npm finish this package before it starts on them.
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";

const { _PACOTE_NO_PREPARE_: isGitInstall, npm_config_global_prefix: prefix, npm_package_name: name } = process.env;
const installed = isGitInstall && prefix ? join(prefix, "lib/node_modules", name) : "";

if (existsSync(installed) && lstatSync(installed).isSymbolicLink() && realpathSync(installed) === realpathSync(".")) {
  unlinkSync(installed);
  mkdirSync(installed);
}
