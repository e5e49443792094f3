import { relative } from "node:path";
import { getEnvironmentData, threadId } from "node:worker_threads";
import { runFolder } from "../../protocol/channel.js";
import { isFailedOnly, TEST_VARIABLE } from "../../protocol/variables.js";
import { withSlashes } from "../../syntax/probes/places.js";

// What this process, or this worker thread, is within the run. It is read now, since a test may change the environment.

export const PROCESS_ID = `${process.pid}-${threadId}`;
export const ROOT = process.env.DBG_ROOT ?? process.cwd();
export const HOLDS_RECORDS = isFailedOnly();

export const displayed = (file: string): string => withSlashes(relative(ROOT, file));

/** The text of `DBG_TEST`: `test ID` for all that a test has started, or else `process ID` for the parent. */
export const inherited = runFolder()
  ? ((getEnvironmentData(TEST_VARIABLE) as { parent?: string } | undefined)?.parent ??
    process.env[TEST_VARIABLE])
  : undefined;

const [kind, id] = inherited?.split(" ") ?? [];

export const OUTER_TEST = kind === "test" ? id : undefined;
export const PARENT_PROCESS = kind === "process" ? id : undefined;
