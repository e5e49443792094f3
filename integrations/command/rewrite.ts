import { noteHost } from "../../protocol/channel.js";
import { withDriverHook } from "../../protocol/drivers.js";
import { MAP_COMMENT } from "../../syntax/maps/comment.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { withProbes, type Rewrite } from "../node/load-source.js";
import { currentRun } from "../run/current-run.js";
import { jest } from "./jest.js";
import { withCoverageHook } from "./vitest-coverage.js";
import { withNextHook } from "./next.js";
import { withReportHook } from "./vitest-worker.js";
import { withViteHook } from "./vite.js";

const LOADER = /[\\/]node_modules[\\/](jiti|esbuild|webpack|rollup|vm2|ts-blank-space)[\\/]/;
const RUNS_TEXT = /["'](?:node:)?(vm)["']|\b(eval|new Function)\(/;
const hasWorkerOfItsOwn = (text: string): boolean =>
  text
    .split("Worker(")
    .some(
      (rest, index) => index > 0 && /\b(?:env|execArgv)\b/.test(rest.slice(0, 200).split(")", 1)[0] ?? ""),
    );

/** Some code runs files without Node's loader, so that their silence proves nothing. */
function noteOwnLoader(text: string, file: string): void {
  const name = isInNodeModules(file)
    ? LOADER.exec(file)?.[1]
    : (RUNS_TEXT.exec(text)?.slice(1).find(Boolean) ?? (hasWorkerOfItsOwn(text) ? "Worker" : undefined));
  // Vite and tsx use bundlers themselves, and we see what they give.
  if (name && !(isInNodeModules(file) && /vite|tsx/.test(`${process.argv[1]} ${process.execArgv}`)))
    noteHost(name, "unseen");
}

const IS_UNDER_TSX = [...process.execArgv, ...(process.env.NODE_OPTIONS?.split(" ") ?? [])].some((word) =>
  /(?:^|=)tsx(?:\/|$)|^(?:--import=)?file:.{0,999}\/tsx\//.test(word),
);

/** tsx drops the comments that hide probes from `toString`. So they go into its output, which has a source map. */
const awaitsTsx = (text: string, file: string): boolean =>
  IS_UNDER_TSX && /\.(?:[cm]?ts|[jt]sx)$/.test(file) && !text.includes(MAP_COMMENT);

/** For a command under `dbg-scan --trace`: probes, and the ways into Vite and Next. */
export const forCommand: Rewrite = (text, file, format) => {
  if (!file.startsWith(__dirname)) noteOwnLoader(text, file);
  if (awaitsTsx(text, file)) return text;
  // What Node loads for Jest is the project's environment, transformers and reporters, which are no part of any test.
  if (jest.isRunning && currentRun().places.every(({ isImplied }) => isImplied)) return text;
  return withNextHook(
    withProbes(
      withCoverageHook(withViteHook(withReportHook(withDriverHook(text, file), file), file), file),
      file,
      format,
    ),
    file,
  );
};
