import { realpathSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { noteHost, runFolder } from "../../protocol/channel.js";
import { cachePath } from "../../protocol/run-cache.js";
import { PROBE_GLOBAL } from "../../syntax/find/names.js";
import { readConfig } from "../../protocol/config.js";
import { isInDependency, withSlashes } from "../../syntax/probes/places.js";
import { currentRun } from "../run/current-run.js";

export const HOOK = "dbg-scan/vitest";

/**
 * Vitest ends a worker with no `exit` event, so what traces hold back is printed after each test file. The name `vitest`
 * cannot be imported from our folder by every runner.
 */
function setUpText(): string {
  const vitest = "globalThis.__vitest_index__";
  const start = `const follow = globalThis.process?.[Symbol.for("${HOOK}")]?.(globalThis, Function.prototype);\n`;
  const { failed, watch } = readConfig();
  if (!failed && !watch)
    return `${start}${vitest}?.afterAll(() => globalThis.${PROBE_GLOBAL}?.().dbg.$flush());\n`;
  return `${start}const older = ${JSON.stringify(runnersFile())};
follow?.(${vitest}?.TestRunner ?? (older && (await import(/* @vite-ignore */ older)).VitestTestRunner));\n`;
}

/** Where the class of the runner is before Vitest 4.1. */
function runnersFile(): string | undefined {
  try {
    const manifest = createRequire(realpathSync(process.argv[1] ?? "")).resolve("vitest/package.json");
    return withSlashes(join(dirname(manifest), "dist/runners.js"));
  } catch {
    return undefined;
  }
}

/** Writes our set-up file, and gives its path. */
function setUpFile(): string {
  const path = cachePath(`set-up-${process.pid}.mjs`) as string;
  writeFileSync(path, setUpText());
  return withSlashes(path);
}

interface Project {
  config: { setupFiles: string[]; browser?: { enabled?: boolean } };
}

/** The inline `projects` of Vitest 5 take their configuration as it was before any plugin had changed it. */
export function configureProject({ config }: Project): void {
  if (!runFolder()) return;
  if (config.browser?.enabled) return noteHost("Vitest's browser mode", "started");
  const path = setUpFile();
  if (!config.setupFiles.includes(path)) config.setupFiles.unshift(path);
}

/** What Vitest's configuration needs for probes. `given` is its `test` field. */
export function vitestConfig(given: { pool?: unknown; setupFiles?: string | string[] } | undefined): object {
  if (!runFolder() || !process.env.VITEST) return {};
  // These pools read dependencies themselves, so no hook of Node's sees them.
  const isInVm = /\bvm(?:Threads|Forks)/.test(`${given?.pool} ${process.argv}`);
  const inline = currentRun().places.flatMap(({ scope }) => {
    if (!isInVm || !isInDependency(scope)) return [];
    const part =
      scope.kind === "package"
        ? `/node_modules/${scope.name}/`
        : withSlashes(scope.kind === "file" ? scope.path : scope.folder);
    return new RegExp(part.replace(/[^\w/]/g, "\\$&"));
  });
  // What we give is added after the project's set-up files, and ours must run even if one of those throws.
  const setupFiles = [setUpFile()];
  if (given?.setupFiles) given.setupFiles = [...setupFiles.splice(0), given.setupFiles].flat();
  return { test: { setupFiles, ...(inline.length > 0 && { server: { deps: { inline } } }) } };
}

/** For a test in jsdom, and in some versions for any test, Vite reads only the folders that it may serve. */
export function allowSetUpFile({ server }: { server: { fs: { allow: string[] } } }): void {
  if (process.env.DBG_RUN) server.fs.allow.push(withSlashes(process.env.DBG_RUN));
}
