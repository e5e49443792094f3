import { realpathSync } from "node:fs";
import { relative } from "node:path";
import { getEnvironmentData, threadId } from "node:worker_threads";
import { runFolder } from "../../protocol/channel.js";
import { readConfig, TEST_VARIABLE } from "../../protocol/config.js";
import { withSlashes } from "../../syntax/probes/places.js";

/** The text of `DBG_TEST`: `test ID` for all that a test has started, or else `process ID` for the parent. */
const inherited = runFolder()
  ? ((getEnvironmentData(TEST_VARIABLE) as { parent?: string } | undefined)?.parent ??
    process.env[TEST_VARIABLE])
  : undefined;
const [kind, id] = inherited?.split(" ") ?? [];
const config = readConfig();

/** What this process, or this worker thread, is within the run. The environment is read now, since a test may change it. */
export const thisProcess = {
  id: `${process.pid}-${threadId}`,
  config,
  root: config.root ?? process.cwd(),
  outerTest: kind === "test" ? id : undefined,
  parent: kind === "process" ? id : undefined,
  /** Whether it is a test runner or one of its workers, whose status only repeats that of the tests. */
  isRunner: false,
  hasTests: false,
  hasFailures: false,
  hasServed: false,
};

const paths = new Map<string, string>();

/** A file's path as it is printed. A runner may name the file through a link, as macOS's `/tmp` is one. */
export function displayed(file: string): string {
  try {
    if (!paths.has(file)) paths.set(file, withSlashes(relative(thisProcess.root, realpathSync.native(file))));
  } catch {
    paths.set(file, withSlashes(relative(thisProcess.root, file)));
  }
  return paths.get(file) as string;
}
