import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { PROBE_GLOBAL } from "../../syntax/find/names.js";
import { currentPlaces, isInDependency, withSlashes } from "../../syntax/probes/places.js";

/** Vitest ends a worker with no `exit` event, so what traces hold back is printed after each test file. */
const SET_UP = `import { afterAll } from "vitest";
afterAll(() => (globalThis.${PROBE_GLOBAL} ?? globalThis.process?.${PROBE_GLOBAL})?.().dbg.$flush());
`;

/** What Vitest's configuration needs for probes. `given` is its `test` field. */
export function vitestConfig(given: { pool?: unknown } | undefined): object {
  const folder = process.env.DBG_RUN;
  if (!folder || !process.env.VITEST) return {};
  const setUp = join(folder, `set-up-${process.pid}.mjs`);
  writeFileSync(setUp, SET_UP);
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
