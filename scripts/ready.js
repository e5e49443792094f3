// Installs and builds whatever is missing or out of date. It needs nothing but Node and npm.
// Arguments are further folders that have a lockfile of their own.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const SOURCES = ["protocol", "report", "syntax", "runtime", "babel-plugin", "cli", "integrations"];

const changedAt = (...path) => statSync(join(root, ...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command, folder) {
  const { status } = spawnSync(command, { cwd: join(root, folder), shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function packagesIn(...path) {
  return changedAt(...path) ? JSON.parse(readFileSync(join(root, ...path), "utf8")).packages : {};
}

for (const folder of [".", ...process.argv.slice(2)]) {
  const installed = packagesIn(folder, "node_modules/.package-lock.json");
  const isMissing = ([path, { version, optional, devOptional }]) =>
    path && !optional && !devOptional && installed[path]?.version !== version;
  if (Object.entries(packagesIn(folder, "package-lock.json")).some(isMissing)) {
    run("npm ci --include=dev --ignore-scripts --no-dry-run --no-audit --no-fund --loglevel=error", folder);
  }
}

const inputs = SOURCES.flatMap((folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
);
// The licences are the last thing that a build writes.
const builtAt = changedAt("dist/licences.txt");
if ([...inputs, ...SOURCES, "package.json", "scripts/build.js"].some((path) => changedAt(path) > builtAt))
  run("node scripts/build.js", ".");
