import { realpathSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { PROBE_GLOBAL } from "../../syntax/find/names.js";
import { isFailedOnly } from "../../syntax/probes/failed.js";
import { currentPlaces, isInDependency, withSlashes } from "../../syntax/probes/places.js";

const HOOK = "dbg-scan/vitest";

/**
 * Vitest ends a worker with no `exit` event, so what traces hold back is printed after each test file. The name `vitest`
 * cannot be imported from our folder by every runner.
 */
function setUpText(): string {
  const vitest = "globalThis.__vitest_index__";
  if (!isFailedOnly())
    return `${vitest}?.afterAll(() => (globalThis.${PROBE_GLOBAL} ?? globalThis.process?.${PROBE_GLOBAL})?.().dbg.$flush());\n`;
  return `const older = ${JSON.stringify(runnersFile())};
globalThis.process?.[Symbol.for("${HOOK}")]?.(${vitest}?.TestRunner ?? (older && (await import(/* @vite-ignore */ older)).VitestTestRunner));\n`;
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

/** Gives our set-up file a way to the adapter for Vitest's tests. */
export function hookVitest(follow: unknown): void {
  if (follow) Reflect.defineProperty(process, Symbol.for(HOOK), { value: follow, configurable: true });
}

/** What Vitest's configuration needs for probes. `given` is its `test` field. */
export function vitestConfig(given: { pool?: unknown } | undefined): object {
  const folder = process.env.DBG_RUN;
  if (!folder || !process.env.VITEST) return {};
  const setUp = join(folder, `set-up-${process.pid}.mjs`);
  writeFileSync(setUp, setUpText());
  // These pools read dependencies themselves, so no hook of Node's sees them.
  const isInVm = /\bvm(?:Threads|Forks)/.test(`${given?.pool} ${process.argv}`);
  const inline = currentPlaces().flatMap(({ scope }) => {
    if (!isInVm || !isInDependency(scope)) return [];
    const part =
      scope.kind === "package"
        ? `/node_modules/${scope.name}/`
        : withSlashes(scope.kind === "file" ? scope.path : scope.folder);
    return new RegExp(part.replace(/[^\w/]/g, "\\$&"));
  });
  return { test: { setupFiles: [setUp], ...(inline.length > 0 && { server: { deps: { inline } } }) } };
}

/** For a test in jsdom, and in some versions for any test, Vite reads only the folders that it may serve. */
export function allowSetUpFile({ server }: { server: { fs: { allow: string[] } } }): void {
  if (process.env.DBG_RUN) server.fs.allow.push(withSlashes(process.env.DBG_RUN));
}
