// Installs and builds whatever is missing or out of date. It needs nothing but Node and npm.
// Arguments are further folders that have a lockfile of their own.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const SOURCES = ["syntax", "runtime", "babel-plugin", "cli", "integrations"];

const changedAt = (...path) => statSync(join(root, ...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command, folder) {
  const { status } = spawnSync(command, { cwd: join(root, folder), shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

for (const folder of [".", ...process.argv.slice(2)]) {
  if (changedAt(folder, "node_modules/.package-lock.json") < changedAt(folder, "package-lock.json")) {
    run("npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error", folder);
  }
}

const inputs = SOURCES.flatMap((folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
);
// The licences are the last thing that a build writes.
const builtAt = changedAt("dist/licences.txt");
if ([...inputs, "package.json", "scripts/build.js"].some((path) => changedAt(path) > builtAt))
  run("node scripts/build.js", ".");
